"""From a config to its cases: each solver on each problem."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..._common.errors import InputError
from .._config.load import Experiment
from .._config.model import Config, ProblemEntry, RightHandSide, SolverEntry
from .._config.registry import BUILT_IN
from .._config.user_code import UserCode
from .._store.keys import KeyParts, digest_of, key_of
from .._store.row import Row
from . import digests
from .matrices import NamedMatrix, matrices_of
from .memory_need import refusal
from .messages import CaseError
from .provenance import package_versions
from .solver import Solver, source_digest
from .sources import RANDOM_RIGHT_HAND_SIDES, Generated, Recipe

MOST_CASES = 100_000  # where sweeps, seeds or the columns of a b multiply them


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One system at one tolerance, with the solvers that are to run on it."""

    name: str
    series: str
    kind: str
    size: int | None
    weight: float | None
    seed: int | None  # if it is one of several
    recipe: Recipe
    rtol: float
    products: int
    seconds: float
    memory_gb: float
    repeats: int
    repeat_seconds: float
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
        repeats = (self.repeats, self.repeat_seconds, self.repeat_failures)
        provided = recipe.b_file and recipe.b_file.digest, recipe.column
        system = (recipe.transpose, recipe.bounds, recipe.rhs, recipe.seed, provided)
        return {
            label: key_of(
                KeyParts(
                    tribench=(harness, solver.built_in and digests.of_source("baselines")),
                    matrix=matrix_digest,
                    problem=(system, self.rtol),
                    limits=(limits, self.history, repeats),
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
            "seed": self.seed,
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
    uses = {entry.use for entry in config.solvers}  # of which a sweep has one for many entries
    codes = {use: None if use in BUILT_IN else experiment.finder.locate(use) for use in uses}
    sources = {use: source_digest(use, code) for use, code in codes.items()}
    solvers = [_solver(one, codes[one.use], sources[one.use], config) for one in config.solvers]
    matrices = [
        (entry, matrix)
        for entry, listed in zip(config.problems, matrices_of(experiment), strict=True)
        for matrix in listed
    ]
    if experiment.is_swept or len(config.seed) > 1 or any(m.b_columns > 1 for _, m in matrices):
        _refuse_too_many(config, matrices)
    candidates = (one for pair in matrices for one in _problems(config, *pair, solvers))
    problems, cases = [], 0
    for problem in _named_uniquely(candidates):
        problems.append(replace(problem, first_case=cases))
        cases += len(problem.solvers)
    return problems


def _refuse_too_many(config: Config, matrices: list[tuple[ProblemEntry, NamedMatrix]]) -> None:
    cases = sum(
        len(seeds)
        * len(columns)
        * len(entry.rtol or config.rtol)
        * len(entry.solvers or config.solvers)
        for entry, matrix in matrices
        for _, seeds, columns in _systems(config, entry, matrix)
    )
    if cases > MOST_CASES:
        raise InputError(
            f"with its sweeps, seeds and right-hand sides this config has {cases:,} cases, and the "
            f"most is {MOST_CASES:,}; take fewer values, or divide them among configs"
        )


def _systems(
    config: Config, entry: ProblemEntry, matrix: NamedMatrix
) -> Iterator[tuple[RightHandSide, tuple[int, ...], range]]:
    """Each kind of b, with the seeds that make a difference to the system, and its columns."""
    for rhs in entry.rhs or config.rhs:
        is_random = matrix.is_seeded or rhs in RANDOM_RIGHT_HAND_SIDES
        columns = range(matrix.b_columns if rhs == "provided" else 1)
        yield rhs, config.seed if is_random else config.seed[:1], columns


def _solver(entry: SolverEntry, code: UserCode | None, source: str, config: Config) -> Solver:
    threads = entry.threads or config.threads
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
    is_rhs_chosen = bool(entry.rhs) or "rhs" in config.model_fields_set
    variants = (
        (rhs, rtol, seed, len(seeds) > 1, column, len(columns) > 1)
        for rhs, seeds, columns in _systems(config, entry, matrix)
        for rtol, seed, column in itertools.product(entry.rtol or config.rtol, seeds, columns)
    )
    for rhs, rtol, seed, has_seeds, column, has_columns in variants:
        name = matrix.name + " (transposed)" * entry.transpose
        yield Problem(
            name=name + f", b {column + 1}" * has_columns + f", seed {seed}" * has_seeds,
            series=entry.series or matrix.series,
            kind=matrix.kind,
            size=matrix.size,
            weight=matrix.weight,
            seed=seed if has_seeds else None,
            recipe=Recipe(
                source=matrix.source_for(seed),
                transpose=entry.transpose,
                bounds=entry.bounds,
                rhs=rhs,
                seed=seed,
                max_bytes=int(memory_gb * 1e9),
                b_file=matrix.b_file if rhs == "provided" else None,
                column=column,
                is_rhs_chosen=is_rhs_chosen,
            ),
            rtol=rtol,
            products=products,
            seconds=seconds,
            memory_gb=memory_gb,
            repeats=config.repeats,
            repeat_seconds=config.repeat_seconds,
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
