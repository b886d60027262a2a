"""Writing the rows of several run folders to one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ..._common.amounts import counted
from ..._common.errors import InputError
from .._config.joining import join_configs
from .._config.model import Config
from .._store.histories import read_histories
from .._store.reading import ROWS, StoredRun, read_run
from .._store.records import record_in
from .._store.row import DISTURBED, Row
from .._store.rows_csv import read_rows
from .._store.writing import RunFolder, open_folder
from .conflicts import Conflict, SourcedRow, choose, mixed_code, unequal_terms
from .notices import cautions_about, describe_conflicts, describe_gaps, describe_machines


@dataclass(frozen=True)
class Merged:
    """What to tell of a merge."""

    notices: list[str]
    conflicts: int


@contextmanager
def merged_folders(folders: Sequence[Path], out: Path) -> Iterator[Merged]:
    """Write the rows of all `folders` to `out`, which may be one of them. No other is changed.

    Of several rows for one case, the first with a result is kept. `out` is locked for the block.

    Raises:
        InputError: A folder holds no run, or the configs cannot share a report, or `out` would
            lose results.
    """
    distinct = list({folder.resolve(): folder for folder in folders}.values())
    runs = [read_run(folder) for folder in distinct]
    config = join_configs({str(run.folder): run.config for run in runs})
    if out.is_dir() and not record_in(out) and any(map(record_in, out.iterdir())):
        raise InputError(f"{out} is a folder of runs; give --out a folder inside it")
    with open_folder(out) as target:
        # It may have gained rows before we had its lock.
        runs = [read_run(out) if run.folder.samefile(out) else run for run in runs]
        _require_nothing_lost(out, runs)
        kept, conflicts, duplicates = choose(runs)
        conflicts += [*unequal_terms(kept), *mixed_code(kept)]
        planned = len(kept) + _missing(runs)
        _write(target, config, runs, _in_plan_order(kept, config), planned, conflicts)
        notices = [f"Merged {counted(len(kept), 'row')} from {counted(len(runs), 'folder')}"]
        if duplicates:
            notices[0] += f", and left out {counted(duplicates, 'duplicate')}"
        notices += [*describe_gaps(runs, planned - len(kept)), *describe_machines(kept)]
        notices += describe_conflicts(conflicts, out)
        yield Merged(notices, len(conflicts))


def _require_nothing_lost(out: Path, runs: list[StoredRun]) -> None:
    """An earlier merge of the same folders may be replaced, even after --retry or --retime."""
    given = {(row.key, row.seconds) for run in runs for row in run.records}
    own = [row for row in read_rows(out / ROWS) if row.seconds and row.timing != DISTURBED]
    if lost := sum((row.key, row.seconds) not in given for row in own):
        raise InputError(
            f"{out} has {counted(lost, 'result')} that the merge would replace; name it among the "
            "folders to merge, or choose another with --out"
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


def _in_plan_order(kept: list[SourcedRow], config: Config) -> list[SourcedRow]:
    """The parts of one plan keep their case numbers. Rows of several plans get new ones."""
    plans = {run: _plan_of(run) for run in dict.fromkeys(entry.run for entry in kept)}
    order = list(dict.fromkeys(plans.values()))
    kept = sorted(kept, key=lambda entry: (order.index(plans[entry.run]), entry.row.case))
    if len(order) == 1 and len({entry.row.case for entry in kept}) == len(kept):
        return kept
    systems = {system: place for place, system in enumerate(dict.fromkeys(e.system for e in kept))}
    solvers = {solver.label: place for place, solver in enumerate(config.solvers)}
    kept.sort(key=lambda entry: (systems[entry.system], solvers.get(entry.row.solver, 0)))
    return [SourcedRow(replace(row, case=case), run) for case, (row, run) in enumerate(kept)]


def _write(
    target: RunFolder,
    config: Config,
    runs: list[StoredRun],
    kept: list[SourcedRow],
    planned: int,
    conflicts: list[Conflict],
) -> None:
    dropped = [conflict.other for conflict in conflicts if not conflict.keeps_both]
    used = {(e.run, e.row.origin) for e in (*kept, *dropped) if e.row.key}
    used &= {(run, origin) for run in runs for origin in run.origins}
    # The first folder's records go last, so that one of them is the folder's own provenance.
    numbers = {
        (run, origin): target.origins.begin_run(record)
        for run in reversed(runs)
        for origin, record in run.origins.items()
        if (run, origin) in used or not used
    }

    def renumbered(entry: SourcedRow) -> Row:
        origin = numbers.get((entry.run, entry.row.origin)) if entry.row.key else None
        return replace(entry.row, origin=origin)

    histories = {run: read_histories(run.folder) for run in runs}
    cautions = [*(caution for run in runs for caution in run.cautions), *cautions_about(conflicts)]
    target.begin(config, planned, cautions=list(dict.fromkeys(cautions)))
    target.add([*map(renumbered, kept)], (histories[run].get(row.key, "") for row, run in kept))
    target.add_conflicts([*map(renumbered, dropped)])
    target.end()
