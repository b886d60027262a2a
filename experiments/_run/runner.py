"""Running an experiment from start to end: plan, resume, solve and store."""

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue

from ..._common.amounts import counted
from ..._common.errors import InputError
from .._config.load import Experiment
from .._store.records import Share
from .._store.row import Row
from .._store.statuses import CRASHES
from .._store.writing import RunFolder, open_folder
from .calibration import NOMINAL, measure_rates
from .cost import describe_cost, describe_left_out, is_long, seconds_by_case
from .forecast import Forecast
from .job import Finished
from .plan import plan
from .pool import Done, Event, Events, LocalPool, Pool
from .progress import ProgressDisplay, say, tally
from .provenance import describe_run
from .resuming import describe_resumption
from .schedule import Schedule
from .scope import Scope
from .supervisor import ACCELERATE_THREADS, require_posix

_OUTLOOK_SECONDS = 2.0
_MOST_LISTED = 5


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. The message says what was kept."""


def default_folder(experiment: Experiment, scope: Scope) -> Path:
    shard = "-shard-{}-of-{}".format(*scope.shard) if scope.shard else ""
    return Path("results", experiment.config.name + shard)


def run_experiment(
    experiment: Experiment, out: Path, scope: Scope, *, jobs: int = 1, scheduler: str | None = None
) -> None:
    with finished_run(experiment, out, scope, jobs, scheduler):
        pass


@contextlib.contextmanager
def finished_run(
    experiment: Experiment, out: Path, scope: Scope, jobs: int, scheduler: str | None
) -> Iterator[None]:
    """Bring the run folder `out` up to date with an experiment, and keep it locked for the block.

    Args:
        jobs: How many cases run at once on this machine.
        scheduler: The address of a Dask scheduler to use instead.

    Raises:
        Interrupted: On Ctrl-C or SIGTERM, with the finished rows stored.
    """
    require_posix()
    config, problems = experiment.config, plan(experiment)
    planned = sum(len(problem.solvers) for problem in problems)
    if len(config.seed) > 1 and all(problem.seed is None for problem in problems):
        say("No problem depends on the seed, so each runs once; `rhs: random-solution` would")
    threads = {entry.threads or config.threads for entry in config.solvers}
    cautions: list[str] = []
    if len(threads) > 1 and sys.platform == "darwin":
        cautions.append(
            "Apple's BLAS cannot change its threads between solvers, so where NumPy or SciPy use "
            f"it, it has {min(threads)} for all. Run each count of threads apart, and merge them."
        )
        say(cautions[0])
    local_jobs = None if scheduler else jobs
    events: Events = SimpleQueue()
    with open_folder(out) as folder:
        schedule = Schedule(problems, folder.finished, scope)
        # Rows that need no work stay under the provenance that they were made with.
        if not (schedule.is_done and folder.finished):
            folder.origins.begin_run(describe_run(config, local_jobs))
        with _signals_as_events(events), contextlib.ExitStack() as cleanup:
            pool = _open_pool(jobs, scheduler, min(threads, default=1), events)
            cleanup.callback(pool.close)
            share = scope.shard and Share(*scope.shard, schedule.cases)
            folder.begin(config, planned, share, cautions)
            folder.add(schedule.settled_at_start)
            name = f"{config.name}, {share}" if share else config.name
            run = _RunUnderWay(name, schedule, pool, folder, local_jobs)
            try:
                is_complete = run.drive(events)
            finally:
                cleanup.close()
                run.end(_drain(events))
        if not is_complete:
            raise Interrupted(
                f"Interrupted: {len(folder.rows):,} of {share.cases if share else planned:,} rows "
                f"are kept in {out}. To resume, run the same command again"
                f"{' without --force' if scope.force else ''}."
            )
        say(f"{name}: {tally(list(folder.rows.values()))}")
        yield


class _RunUnderWay:
    """Stores rows as they arrive, and tells of its progress."""

    def __init__(
        self, name: str, schedule: Schedule, pool: Pool, folder: RunFolder, jobs: int | None
    ) -> None:
        self._schedule, self._pool, self._folder = schedule, pool, folder
        wanted, pending = schedule.cases, list(schedule.pending.values())
        say(f"{name}: {counted(wanted, 'case')}, {len(pending):,} to run")
        notices = [*describe_resumption(schedule, folder.stored)]
        notices += describe_left_out(schedule.wanted, _MOST_LISTED)
        rates = NOMINAL
        if is_long(pending):
            notices += describe_cost(pending, folder.path, jobs)
            rates = measure_rates()
        for line in notices:
            say(line)
        estimates = seconds_by_case(pending, rates)
        self._forecast = Forecast(dict(zip(schedule.pending, estimates, strict=True)))
        self._progress = ProgressDisplay(wanted, wanted - len(pending))
        self._told_at = -math.inf

    def drive(self, events: Events) -> bool:
        """Returns False if interrupted."""
        schedule = self._schedule
        schedule.feed(self._pool)
        while not schedule.is_done:
            if time.monotonic() - self._told_at > _OUTLOOK_SECONDS:
                self._look_ahead()
            try:
                # With a timeout, a signal that the system gave to another thread is still handled.
                batch = [events.get(timeout=0.2), *_drain(events)]
            except Empty:
                continue
            if any(isinstance(event, KeyboardInterrupt) for event in batch):
                self._store(_without_crashes(batch))
                return False
            self._store(batch)
            settled: list[Row] = []
            for done in (event for event in batch if isinstance(event, Done)):
                settled += schedule.complete(done, self._folder.rows)
            schedule.feed(self._pool)
            self._store(map(Finished, settled))
        return True

    def end(self, late_events: Iterable[Event]) -> None:
        self._store(_without_crashes(late_events))
        self._progress.close()
        self._folder.end()
        outlook = self._forecast.outlook(self._pool.workers())
        self._folder.tell(outlook if outlook.cases_left else None)

    def _look_ahead(self) -> None:
        outlook = self._forecast.outlook(self._pool.workers())
        self._folder.tell(outlook)
        self._progress.foresee(outlook)
        self._told_at = time.monotonic()

    def _store(self, events: Iterable[Event]) -> None:
        new: dict[int, Finished] = {}
        for event in events:
            # A cluster may deliver a row twice, or run a problem again after losing a worker.
            if isinstance(event, Finished) and event.row.case not in self._folder.rows:
                new.setdefault(event.row.case, event)
        rows = [self._with_origin(finished) for finished in new.values()]
        self._folder.add(rows, [finished.history for finished in new.values()])
        self._forecast.advance(rows)
        self._progress.advance(rows)

    def _with_origin(self, finished: Finished) -> Row:
        row = finished.row
        if row.origin or not row.key:  # it is reused, or nothing was run
            return row
        return replace(row, origin=self._folder.origins.number_for(finished.machine))


def _open_pool(jobs: int, scheduler: str | None, threads: int, events: Events) -> Pool:
    # A cluster's worker takes these unless it has its own.
    environment = {
        name: value for name, value in os.environ.items() if name.startswith("TRIBENCH_")
    }
    environment[ACCELERATE_THREADS] = str(threads)
    if scheduler is None:
        return LocalPool(jobs, environment, events)
    try:
        from .cluster import DaskPool
    except ImportError:
        raise InputError("--scheduler needs Dask: install tribench's `cluster` extra") from None
    return DaskPool(scheduler, environment, events)


def _drain(events: Events) -> Iterator[Event]:
    for _ in range(events.qsize()):
        yield events.get()


def _without_crashes(events: Iterable[Event]) -> list[Event]:
    """As a run ends: a library may have trapped the same signal, and made an exception of it."""
    return [one for one in events if isinstance(one, Finished) and one.row.status not in CRASHES]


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
