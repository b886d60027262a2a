"""What a merge tells of gaps, machines and conflicts."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from ..._common.amounts import counted
from .._store.reading import StoredRun
from .._store.writing import CONFLICTS
from .conflicts import Conflict, SourcedRow

_MOST_SHOWN = 10


def describe_gaps(runs: list[StoredRun], missing: int) -> Iterator[str]:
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
        if len(run.records) < run.own_cases:
            yield f"  {run.folder} has {len(run.records):,} of its {run.own_cases:,}"


def describe_machines(kept: list[SourcedRow]) -> Iterator[str]:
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


def describe_conflicts(conflicts: list[Conflict], out: Path) -> Iterator[str]:
    if conflicts:
        yield f"{counted(len(conflicts), 'conflict')}:"
        yield from (f"  {conflict}" for conflict in conflicts[:_MOST_SHOWN])
    if len(conflicts) > _MOST_SHOWN:
        yield f"  and {len(conflicts) - _MOST_SHOWN:,} more"
    if not all(conflict.keeps_both for conflict in conflicts):
        yield f"The rows that were not taken are in {out / CONFLICTS}"


def cautions_about(conflicts: list[Conflict]) -> Iterator[str]:
    """For the head of the report, which outlives the terminal."""
    firsts = {conflict.cause: conflict for conflict in reversed(conflicts) if conflict.keeps_both}
    counts = Counter(conflict.cause for conflict in conflicts if conflict.keeps_both)
    for cause, first in firsts.items():
        more = f", and {counted(counts[cause] - 1, 'more pair')}" * (counts[cause] > 1)
        yield (
            f"This report merges rows that do not compare, since {cause}: "
            f"{first.one} and {first.other}{more}."
        )
    if dropped := sum(not conflict.keeps_both for conflict in conflicts):
        yield f"The merged folders disagreed on {counted(dropped, 'row')}; see {CONFLICTS}."
