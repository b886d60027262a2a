"""How far a run has come, read from its folder without locking or changing it."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from .._common.amounts import counted
from ._store.outlook import Outlook, read_outlook
from ._store.reading import read_run
from ._store.row import DISTURBED, Row
from ._store.statuses import CRASHES, FAILURES
from ._store.writing import writer_of

_MOST_FAILURES_SHOWN = 10


class Failure(BaseModel):
    """The rows with one cause. `solver` is blank where it is the matrix that could not be had."""

    status: str
    solver: str
    message: str
    first_problem: str
    count: int = 0


class RunStatus(BaseModel):
    """`planned` and `done` count cases, and are those of the shard if the run is one."""

    folder: str
    name: str
    shard: str | None
    state: Literal["running", "stopped", "finished"]
    process: str | None
    planned: int
    done: int
    statuses: dict[str, int]
    disturbed: int
    failures: list[Failure]
    workers: int | None
    seconds_left: float | None
    seconds_left_at_most: float | None


def read_status(folder: Path) -> tuple[RunStatus, str]:
    """As data, and as text."""
    process, outlook = writer_of(folder), read_outlook(folder)
    run = read_run(folder)
    rows, planned = run.records, run.own_cases
    done = min(len(rows), planned)
    if outlook and len(rows) >= planned:  # a shard's folder may hold other shards' rows too
        done -= outlook.cases_left * bool(run.share)
    is_complete = done == planned
    no_time = 0.0 if is_complete else None
    status = RunStatus(
        folder=str(folder),
        name=run.config.name,
        shard=run.share and f"{run.share.shard}/{run.share.of}",
        state="running" if process else "finished" if is_complete else "stopped",
        process=process,
        planned=planned,
        done=done,
        statuses=dict(Counter(row.status for row in rows).most_common()),
        disturbed=sum(row.timing == DISTURBED for row in rows),
        failures=_failures(rows),
        workers=outlook.workers if outlook and process else None,
        seconds_left=outlook.seconds_left if outlook else no_time,
        seconds_left_at_most=outlook.seconds_left_at_most if outlook else no_time,
    )
    return status, "\n".join(_lines(status, outlook))


def _failures(rows: list[Row]) -> list[Failure]:
    """Crashes first, and then the commonest."""
    found: dict[tuple[str, str, str], Failure] = {}
    for row in rows:
        if row.status in FAILURES:
            solver = row.solver if row.key else ""
            # Messages that differ only in their figures or their matrix have one cause.
            cause = re.sub(r"[\d.,]+( [kMGT]B)?", "", row.message.replace(row.problem, ""))
            key = (row.status, solver, cause)
            if key not in found:
                found[key] = Failure(
                    status=row.status, solver=solver, message=row.message, first_problem=row.problem
                )
            found[key].count += 1
    return sorted(found.values(), key=lambda one: (one.status not in CRASHES, -one.count))


def _lines(status: RunStatus, outlook: Outlook | None) -> Iterator[str]:
    shard = f", shard {status.shard}" if status.shard else ""
    state = f"running in {status.process}" if status.process else status.state
    yield f"{status.folder}: {status.name}{shard}, {state}"
    share = f" ({100 * status.done // status.planned}%)" if status.planned else ""
    yield f"  {status.done:,} of {counted(status.planned, 'case')}{share}"
    if status.statuses:
        yield "  " + ", ".join(f"{count:,} {name}" for name, count in status.statuses.items())
    if status.workers == 0:
        yield "  No workers: it is waiting for the cluster to supply one"
    if outlook and status.done < status.planned:
        workers = counted(max(outlook.workers, 1), "worker")
        yield f"  Time left{'' if status.process else ' once resumed'}, with {workers}: {outlook}"
    if status.disturbed:
        yield f"  {counted(status.disturbed, 'disturbed timing')}; --retime runs them again"
    for one in status.failures[:_MOST_FAILURES_SHOWN]:
        where = f"{one.solver} on " * bool(one.solver) + one.first_problem
        more = f", and {counted(one.count - 1, 'more case')}" * (one.count > 1)
        yield f"  {one.status}: {where}{more}: {one.message}"
    if (hidden := len(status.failures) - _MOST_FAILURES_SHOWN) > 0:
        yield f"  and {counted(hidden, 'further cause')}, which --json lists"
    if any(one.status in CRASHES for one in status.failures):
        yield "  --retry runs the error and killed cases again"
