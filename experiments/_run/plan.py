"""From a config to its cases: each solver on each problem."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .._config import user_code
from .._config.load import Experiment
from .._config.model import Config, ProblemEntry, SolverEntry
from .._config.registry import BUILT_IN
from .._store.keys import KeyParts, digest_of, key_of
from .._store.row import Row
from . import digests
from .matrices import NamedMatrix, matrices_of
from .memory_need import refusal
from .messages import CaseError
from .provenance import package_versions
from .solver import Solver, source_digest
from .sources import Generated, Recipe


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One system at one tolerance, with the solvers that are to run on it."""

    name: str
    series: str
    kind: str
    size: int | None
    weight: float | None
    recipe: Recipe
    rtol: float
    products: int
    seconds: float
    memory_gb: float
    repeats: int
    repeat_failures: bool
    history: bool
    solvers: dict[str, Solver]
    match: str | None
    distance_from: str | None
    first_case: int = 0

    @cached_property
    def cases(self) -> dict[str, int]:
        """The place in the plan of each solver's row."""
        return {label: self.first_case + place for place, label in enumerate(self.solvers)}

    @cached_property
    def refusals(self) -> dict[str, CaseError]:
        """By label, the cases that a collection's index shows to be past the memory limit."""
        source, limit = self.recipe.source, self.recipe.max_bytes
        errors = {label: refusal(source, solver, limit) for label, solver in self.solvers.items()}
        return {label: error for label, error in errors.items() if error}

    def keys(self, matrix_digest: str) -> dict[str, str]:
        """For each solver, a digest of all that determines its row. Names play no part."""
        recipe, references = self.recipe, (self.match, self.distance_from)
        readers = () if isinstance(recipe.source, Generated) else digests.READERS
        harness = digests.of_source(*digests.JUDGE, *digests.RIGHT_HAND_SIDES, *readers)
        limits = (self.products, self.seconds, self.memory_gb)
        return {
            label: key_of(
                KeyParts(
                    tribench=(harness, solver.built_in and digests.of_source("baselines")),
                    matrix=matrix_digest,
                    problem=(recipe.transpose, recipe.bounds, recipe.rhs, recipe.seed, self.rtol),
                    limits=(limits, self.history, self.repeats, self.repeat_failures),
                    solver=solver.digest,
                    references=[one and self.solvers[one].digest for one in references],
                )
            )
            for label, solver in self.solvers.items()
        }

    def row(self, label: str, **cells: Any) -> Row:
        """A row with these cells, under the names that the present config gives."""
        solver = self.solvers[label]
        names = {
            "problem": self.name,
            "series": self.series,
            "kind": self.kind,
            "size": self.size,
            "weight": self.weight,
            "rhs": self.recipe.rhs,
            "rtol": self.rtol,
            "budget": self.products,
            "solver": label,
            "method": solver.method,
            "threads": solver.threads,
            "case": self.cases[label],
        }
        columns: dict[str, Any] = {**self.recipe.listed_shape(), **cells, **names}
        return Row(**columns)

    def failed_row(self, label: str, error: CaseError, key: str = "") -> Row:
        return self.row(label, status=error.status, message=error.message, key=key)

    def unfetched_row(self, label: str, error: CaseError) -> Row:
        """Kept bare, since a partial mirror leaves tens of thousands of these."""
        return replace(self.failed_row(label, error), series="", kind="", budget=None, method="")


def plan(experiment: Experiment) -> list[Problem]:
    """The problems in the config's order. Needs a collection's index, but none of its matrices."""
    config = experiment.config
    solvers = [_solver(entry, experiment) for entry in config.solvers]
    candidates = (
        problem
        for entry, matrices in zip(config.problems, matrices_of(experiment), strict=True)
        for matrix in matrices
        for problem in _problems(config, entry, matrix, solvers)
    )
    problems, cases = [], 0
    for problem in _named_uniquely(candidates):
        problems.append(replace(problem, first_case=cases))
        cases += len(problem.solvers)
    return problems


def _solver(entry: SolverEntry, experiment: Experiment) -> Solver:
    code = None if entry.use in BUILT_IN else user_code.locate(entry.use, experiment.folder)
    source = source_digest(entry.use, code)
    threads = entry.threads or experiment.config.threads
    libraries = () if code else BUILT_IN[entry.use].libraries_with(entry.options)
    versions = package_versions(libraries)
    return Solver(
        label=entry.label,
        method=entry.method,
        code=code,
        source_digest=source,
        options=entry.options,
        equilibrate=entry.equilibrate,
        threads=threads,
        digest=digest_of(source, entry.options, entry.equilibrate, threads, versions),
    )


def _problems(
    config: Config, entry: ProblemEntry, matrix: NamedMatrix, solvers: list[Solver]
) -> Iterator[Problem]:
    products, seconds, memory_gb = config.limits_of(entry)
    chosen = {one.label: one for one in solvers if not entry.solvers or one.label in entry.solvers}
    for rhs, rtol in itertools.product(entry.rhs or config.rhs, entry.rtol or config.rtol):
        yield Problem(
            name=matrix.name + " (transposed)" * entry.transpose,
            series=entry.series or matrix.series,
            kind=matrix.kind,
            size=matrix.size,
            weight=matrix.weight,
            recipe=Recipe(
                source=matrix.source,
                transpose=entry.transpose,
                bounds=entry.bounds,
                rhs=rhs,
                seed=config.seed,
                max_bytes=int(memory_gb * 1e9),
            ),
            rtol=rtol,
            products=products,
            seconds=seconds,
            memory_gb=memory_gb,
            repeats=config.repeats,
            repeat_failures=_either(entry.repeat_failures, config.repeat_failures),
            history=_either(entry.history, config.history),
            solvers=chosen,
            match=config.match if config.match in chosen else None,
            distance_from=config.distance_from if config.distance_from in chosen else None,
        )


def _either(own: bool | None, usual: bool) -> bool:
    return usual if own is None else own


def _named_uniquely(problems: Iterator[Problem]) -> Iterator[Problem]:
    """Drop a problem that is listed twice, and number different ones that have the same name.

    Entries that give one system to different solvers, say under different limits, share its name.
    """
    holders: dict[tuple[str, str, float], list[Problem]] = {}
    for problem in problems:
        for number in itertools.count(1):
            name = problem.name if number == 1 else f"{problem.name} #{number}"
            others = holders.setdefault((name, problem.recipe.rhs, problem.rtol), [])
            if problem in others:
                break
            if all(_may_share_a_name(problem, other) for other in others):
                others.append(problem)
                yield replace(problem, name=name)
                break


def _may_share_a_name(one: Problem, other: Problem) -> bool:
    is_same_system = replace(one.recipe, max_bytes=0) == replace(other.recipe, max_bytes=0)
    is_same_series = one.series == other.series
    return is_same_system and is_same_series and one.solvers.keys().isdisjoint(other.solvers)
