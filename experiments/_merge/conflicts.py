"""Which of several rows for a case is kept, and which rows are at odds."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from .._store.keys import changed_parts, system_difference, why_different
from .._store.origins import machine_of
from .._store.reading import StoredRun
from .._store.row import Row
from .._store.statuses import CRASHES


class SourcedRow(NamedTuple):
    """A row, and the run that it comes from."""

    row: Row
    run: StoredRun

    @property
    def system(self) -> tuple[str, str, float | None]:
        return self.row.problem, self.row.rhs, self.row.rtol

    @property
    def case(self) -> tuple[object, str]:
        return self.system, self.row.solver

    @property
    def machine(self) -> str:
        return machine_of(self.run.origins.get(self.row.origin, {}))

    def __str__(self) -> str:
        rtol = "" if self.row.rtol is None else f", rtol {self.row.rtol:g}"
        return f"{self.row.solver} on {self.row.problem} ({self.row.rhs}{rtol})"


class Conflict(NamedTuple):
    """`one` is in the merged folder. So is `other`, unless both are rows for the same case."""

    one: SourcedRow
    other: SourcedRow
    cause: str

    @property
    def keeps_both(self) -> bool:
        return self.one.case != self.other.case

    def __str__(self) -> str:
        one, other = self.one, self.other
        if self.keeps_both:
            rows = f"{one} from {one.run.folder} is kept beside {other} from {other.run.folder}"
        else:
            rows = f"{one} is taken from {one.run.folder}, not {other.run.folder}"
        return f"{rows}: {self.cause}"


def choose(runs: list[StoredRun]) -> tuple[list[SourcedRow], list[Conflict], int]:
    """A row for each case, the conflicts with the rest, and the number of mere duplicates."""
    rivals = defaultdict(list)
    for entry in (SourcedRow(row, run) for run in runs for row in run.records):
        rivals[entry.case].append(entry)
    kept, conflicts, duplicates = [], [], 0
    for entries in rivals.values():
        best, *others = sorted(entries, key=lambda one: _lacks(one.row))
        kept.append(best)
        for other in others:
            if cause := _disagreement(best.row, other.row):
                conflicts.append(Conflict(best, other, cause))
            else:
                duplicates += 1
    return kept, conflicts, duplicates


def _lacks(row: Row) -> tuple[bool, bool]:
    return row.status == "unavailable", row.status in CRASHES


def _disagreement(kept: Row, other: Row) -> str:
    if other.status == "unavailable":
        return ""
    if kept.key and other.key and kept.key != other.key:
        return why_different(other.key, kept.key)
    statuses = f"{kept.status} against {other.status}" * (kept.status != other.status)
    return system_difference(kept, other) or statuses


def unequal_terms(kept: list[SourcedRow]) -> Iterator[Conflict]:
    """Solvers from two folders that meet on a problem, but had other systems or other limits."""
    by_system: dict[object, dict[object, SourcedRow]] = defaultdict(dict)
    for entry in kept:
        if (row := entry.row).key and row.status != "unavailable":
            by_system[entry.system].setdefault((entry.run.folder, row.system), entry)
    for entries in by_system.values():
        for one, other in combinations(entries.values(), 2):
            changed = changed_parts(one.row.key, other.row.key)
            if one.row.budget != other.row.budget:
                changed["limits"] = "the budgets differ"
            if one.run.config == other.run.config:  # it may give solvers unequal limits on purpose
                changed.pop("limits", None)
            # The digest of a system does not see an edit of our own generators.
            if one.row.system and other.row.system and one.row.size is None:
                changed.pop("matrix", None)
            systems = system_difference(one.row, other.row) or changed.get("matrix")
            if cause := systems or changed.get("limits"):
                yield Conflict(one, other, cause)


def mixed_code(kept: list[SourcedRow]) -> Iterator[Conflict]:
    """Labels whose rows were made by different code, as when it was edited between two shards."""
    firsts: dict[object, dict[Path, SourcedRow]] = defaultdict(dict)
    for entry in kept:
        if (row := entry.row).key and row.status != "unavailable":
            # The readers are part of the key only where a matrix is not generated.
            firsts[row.solver, row.size is None].setdefault(entry.run.folder, entry)
    for entries in firsts.values():
        first, *others = entries.values()
        for other in others:
            changed = changed_parts(first.row.key, other.row.key)
            if cause := changed.get("tribench") or changed.get("solver"):
                yield Conflict(first, other, cause)
                break
