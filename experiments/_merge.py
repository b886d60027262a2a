"""Joining run folders: the shards of a run, runs on other machines, or further solvers."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from .._common.amounts import counted
from ._config.joining import join_configs
from ._config.model import Config
from ._store.keys import changed_parts, why_different
from ._store.origins import machine_of
from ._store.reading import StoredRun, read_histories, read_run
from ._store.row import Row
from ._store.statuses import CRASHES
from ._store.writing import CONFLICTS, RunFolder, open_folder

_MOST_SHOWN = 10


class _SourcedRow(NamedTuple):
    """A row, and the run that it comes from."""

    row: Row
    run: StoredRun

    @property
    def system(self) -> tuple[str, str, float | None]:
        return self.row.problem, self.row.rhs, self.row.rtol

    @property
    def machine(self) -> str:
        return machine_of(self.run.origins.get(self.row.origin, {}))

    def __str__(self) -> str:
        rtol = "" if self.row.rtol is None else f", rtol {self.row.rtol:g}"
        return f"{self.row.solver} on {self.row.problem} ({self.row.rhs}{rtol})"


class _Conflict(NamedTuple):
    kept: _SourcedRow
    other: _SourcedRow
    cause: str

    def __str__(self) -> str:
        return f"{self.kept}, in {self.kept.run.folder} and {self.other.run.folder}: {self.cause}"


@dataclass(frozen=True)
class Merged:
    """What to tell of a merge, and the text of its report."""

    notices: list[str]
    conflicts: int
    report: str


def merge_folders(
    folders: Sequence[Path], out: Path, report: Callable[[Path], str] | None = None
) -> Merged:
    """Write the rows of all `folders` to `out`, which may be one of them. No other is changed.

    Of several rows for one case, the first with a result is kept.

    Raises:
        InputError: A folder holds no run, or the configs cannot share a report.
    """
    distinct = list({folder.resolve(): folder for folder in folders}.values())
    runs = [read_run(folder) for folder in distinct]
    config = join_configs({str(run.folder): run.config for run in runs})
    with open_folder(out) as target:
        # It may have gained rows before we had its lock.
        runs = [read_run(out) if run.folder.samefile(out) else run for run in runs]
        kept, conflicts, duplicates = _choose(runs)
        conflicts += _unequal_terms(kept)
        planned = len(kept) + _missing(runs)
        _write(target, config, runs, _in_plan_order(kept, config), planned, conflicts)
        notices = [f"Merged {counted(len(kept), 'row')} from {counted(len(runs), 'folder')}"]
        if duplicates:
            notices[0] += f", and left out {counted(duplicates, 'duplicate')}"
        notices += [*_gaps(runs, planned - len(kept)), *_machines(kept), *_listed(conflicts, out)]
        return Merged(notices, len(conflicts), report(out) if report else "")


def _choose(runs: list[StoredRun]) -> tuple[list[_SourcedRow], list[_Conflict], int]:
    """A row for each case, the conflicts with the rest, and the number of mere duplicates."""
    rivals = defaultdict(list)
    for entry in (_SourcedRow(row, run) for run in runs for row in run.records):
        rivals[entry.system, entry.row.solver].append(entry)
    kept, conflicts, duplicates = [], [], 0
    for entries in rivals.values():
        best, *others = sorted(entries, key=lambda one: _lacks(one.row))
        kept.append(best)
        for other in others:
            if cause := _disagreement(best.row, other.row):
                conflicts.append(_Conflict(best, other, cause))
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
    return f"{kept.status} against {other.status}" if kept.status != other.status else ""


def _unequal_terms(kept: list[_SourcedRow]) -> Iterator[_Conflict]:
    """Solvers from two folders that meet in a table, but had other matrices or other limits."""
    by_system: dict[object, dict[Path, _SourcedRow]] = defaultdict(dict)
    for entry in kept:
        if entry.row.key:
            by_system[entry.system].setdefault(entry.run.folder, entry)
    for entries in by_system.values():
        for one, other in combinations(entries.values(), 2):
            changed = changed_parts(one.row.key, other.row.key) or {}
            if one.run.config == other.run.config:  # it may give solvers unequal limits on purpose
                changed.pop("limits", None)
            if cause := changed.get("matrix") or changed.get("limits"):
                yield _Conflict(
                    one, other, f"beside {other.row.solver}, whose row is kept too, {cause}"
                )


def _missing(runs: list[StoredRun]) -> int:
    """How many planned cases no folder has. Where configs overlap, some may count twice."""
    problems, missing = {run: _problems_of(run.config) for run in runs}, 0
    for run in {_plan_of(run): run for run in runs}.values():
        labels = {solver.label for solver in run.config.solvers}
        stored = {
            (row.problem, row.rhs, row.rtol, row.solver)
            for other in runs
            if problems[other] == problems[run]
            for row in other.records
            if row.solver in labels
        }
        missing += max(run.planned - len(stored), 0)
    return missing


def _problems_of(config: Config) -> str:
    return config.model_dump_json(include={"problems", "rhs", "rtol"})


def _plan_of(run: StoredRun) -> tuple[str, int]:
    return run.config.model_dump_json(include={"problems", "solvers", "rhs", "rtol"}), run.planned


def _in_plan_order(kept: list[_SourcedRow], config: Config) -> list[_SourcedRow]:
    """The parts of one plan keep their case numbers. Rows of several plans get new ones."""
    plans = {run: _plan_of(run) for run in dict.fromkeys(entry.run for entry in kept)}
    order = list(dict.fromkeys(plans.values()))
    kept = sorted(kept, key=lambda entry: (order.index(plans[entry.run]), entry.row.case))
    if len(order) == 1 and len({entry.row.case for entry in kept}) == len(kept):
        return kept
    systems = {system: place for place, system in enumerate(dict.fromkeys(e.system for e in kept))}
    solvers = {solver.label: place for place, solver in enumerate(config.solvers)}
    kept.sort(key=lambda entry: (systems[entry.system], solvers.get(entry.row.solver, 0)))
    return [_SourcedRow(replace(row, case=case), run) for case, (row, run) in enumerate(kept)]


def _write(
    target: RunFolder,
    config: Config,
    runs: list[StoredRun],
    kept: list[_SourcedRow],
    planned: int,
    conflicts: list[_Conflict],
) -> None:
    used = {(e.run, e.row.origin) for e in (*kept, *(c.other for c in conflicts)) if e.row.key}
    used &= {(run, origin) for run in runs for origin in run.origins}
    # The first folder's records go last, so that one of them is the folder's own provenance.
    numbers = {
        (run, origin): target.origins.begin_run(record)
        for run in reversed(runs)
        for origin, record in run.origins.items()
        if (run, origin) in used or not used
    }

    def renumbered(entry: _SourcedRow) -> Row:
        origin = numbers.get((entry.run, entry.row.origin)) if entry.row.key else None
        return replace(entry.row, origin=origin)

    histories = {run: read_histories(run.folder) for run in runs}
    target.begin(config, planned)
    target.add([*map(renumbered, kept)], (histories[run].get(row.key, "") for row, run in kept))
    target.add_conflicts([renumbered(conflict.other) for conflict in conflicts])
    target.end()


def _gaps(runs: list[StoredRun], missing: int) -> Iterator[str]:
    if not missing:
        return
    yield f"Unfinished: {counted(missing, 'case')} of the plan can be found in no folder"
    shares = [run.share for run in runs if run.share]
    for count in {share.of for share in shares}:
        given = {share.shard for share in shares if share.of == count}
        if absent := [str(shard) for shard in range(1, count + 1) if shard not in given]:
            more = " and more" * (len(absent) > _MOST_SHOWN)
            yield f"  not given, of {count} shards: {', '.join(absent[:_MOST_SHOWN])}{more}"
    for run in runs:
        if len(run.records) < (cases := run.share.cases if run.share else run.planned):
            yield f"  {run.folder} has {len(run.records):,} of its {cases:,}"


def _machines(kept: list[_SourcedRow]) -> Iterator[str]:
    by_system = defaultdict(set)
    for entry in kept:
        if entry.row.seconds is not None:
            by_system[entry.system].add(entry.machine)
    if len(machines := sorted(set().union(*by_system.values()))) > 1:
        mixed = sum(len(own) > 1 for own in by_system.values())
        yield (
            f"Times are from {len(machines)} kinds of machine ({'; '.join(machines)}). On "
            f"{counted(mixed, 'problem')} the solvers did not share one, and their times do not "
            "compare. The report says so under each table of times."
        )


def _listed(conflicts: list[_Conflict], out: Path) -> Iterator[str]:
    if conflicts:
        yield (
            f"{counted(len(conflicts), 'conflict')}. The row of the folder named first is kept, "
            f"and the other is in {out / CONFLICTS}:"
        )
        yield from (f"  {conflict}" for conflict in conflicts[:_MOST_SHOWN])
    if len(conflicts) > _MOST_SHOWN:
        yield f"  and {len(conflicts) - _MOST_SHOWN:,} more"
