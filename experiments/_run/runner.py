"""Running an experiment from start to end: plan, resume, solve and store."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from queue import Empty, SimpleQueue

from ..._common.errors import InputError
from .._config.load import Experiment
from .._store.row import Row
from .._store.writing import RunFolder, open_folder
from .job import Finished
from .plan import plan
from .pool import Done, Events, LocalPool, Pool
from .progress import ProgressDisplay, tally
from .provenance import describe_run
from .schedule import Schedule


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. The message says what was kept."""


def default_folder(experiment: Experiment) -> Path:
    return Path("results", experiment.config.name)


def run_experiment(
    experiment: Experiment,
    out: Path,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    series: Sequence[str] = (),
    force: bool = False,
    report: Callable[[Path], str] | None = None,
) -> str:
    """Bring the run folder `out` up to date with an experiment, and return the text to print.

    Args:
        jobs: How many cases run at once on this machine.
        scheduler: The address of a Dask scheduler to use instead.
        series: Work only on the problems of these series, if any are named.
        force: Run even the cases whose rows are stored.
        report: Is given the finished folder while it is still locked, and returns the text.

    Raises:
        Interrupted: On Ctrl-C or SIGTERM, with the finished rows stored.
    """
    config, problems = experiment.config, plan(experiment)
    planned = sum(len(problem.solvers) for problem in problems)
    events: Events = SimpleQueue()
    with open_folder(out) as folder:
        schedule = Schedule(problems, folder.finished, series=series, force=force)
        # Rows that need no work stay under the provenance that they were made with.
        keeps_provenance = schedule.is_done and bool(folder.finished)
        provenance = describe_run(config, None if scheduler else jobs)
        pool = _open_pool(jobs, scheduler, events)
        with _signals_as_events(events), contextlib.ExitStack() as cleanup:
            cleanup.callback(pool.close)
            folder.begin(config, planned, None if keeps_provenance else provenance)
            folder.add(schedule.settled_at_start)
            wanted = {case for problem in schedule.wanted for case in problem.cases.values()}
            progress = ProgressDisplay(config.name, len(wanted), len(wanted & folder.rows.keys()))
            if not pool.has_workers():
                progress.say("waiting for the cluster's first worker")
            try:
                is_complete = _drive(schedule, pool, events, folder, progress)
            finally:
                cleanup.close()
                late = [event for event in _drain(events) if isinstance(event, Finished)]
                _store(late, folder, progress)
                progress.close()
                folder.end(pool.machines())
        if not is_complete:
            raise Interrupted(
                f"Interrupted: {len(folder.rows):,} of {planned:,} rows are kept in {out}. "
                f"To resume, run the same command again{' without --force' if force else ''}."
            )
        progress.say(f"{config.name}: {tally(list(folder.rows.values()))}")
        return report(out) if report else ""


def _open_pool(jobs: int, scheduler: str | None, events: Events) -> Pool:
    # A cluster's worker takes these unless it has its own.
    environment = {
        name: value for name, value in os.environ.items() if name.startswith("TRIBENCH_")
    }
    if scheduler is None:
        return LocalPool(jobs, environment, events)
    try:
        from .cluster import DaskPool
    except ImportError:
        raise InputError("--scheduler needs Dask: install tribench's `cluster` extra") from None
    return DaskPool(scheduler, environment, events)


def _drive(
    schedule: Schedule, pool: Pool, events: Events, folder: RunFolder, progress: ProgressDisplay
) -> bool:
    """Store rows as they arrive. Returns False if interrupted."""
    schedule.feed(pool)
    while not schedule.is_done:
        try:
            # With a timeout, a signal that the system gave to another thread is still handled.
            batch = [events.get(timeout=0.2), *_drain(events)]
        except Empty:
            continue
        _store([event for event in batch if isinstance(event, Finished)], folder, progress)
        if any(isinstance(event, KeyboardInterrupt) for event in batch):
            return False
        settled: list[Row] = []
        for event in batch:
            settled += schedule.complete(event) if isinstance(event, Done) else []
        schedule.feed(pool)
        _store([Finished(row) for row in settled], folder, progress)
    return True


def _store(finished: list[Finished], folder: RunFolder, progress: ProgressDisplay) -> None:
    # A cluster may deliver a row twice, or run a problem again after losing a worker.
    new = {one.row.case: one for one in reversed(finished) if one.row.case not in folder.rows}
    rows = [one.row for one in reversed(new.values())]
    folder.add(rows, [one.history for one in new.values()])
    progress.advance(rows)


def _drain(events: Events) -> Iterator[Finished | Done | KeyboardInterrupt]:
    for _ in range(events.qsize()):
        yield events.get()


@contextlib.contextmanager
def _signals_as_events(events: Events) -> Iterator[None]:
    """An exception could strike in the middle of a write; an event waits its turn."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, lambda *_: events.put(KeyboardInterrupt()))
        for number in ((signal.SIGINT, signal.SIGTERM) if is_main else ())
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
