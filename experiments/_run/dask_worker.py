"""What runs inside a Dask worker: a task, under a supervisor that is kept warm for the next."""

import pickle
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from distributed import Status, get_worker

from .._errors import RunError
from .job import Finished
from .pool import Task
from .provenance import describe_machine
from .supervisor import StoppedError, Supervisor

_IDLE_SECONDS = 10.0  # after which a warm process is given up, in case its client has died


class _WarmProcesses:
    """The supervisors in one Dask worker. They are never shared between runs, whose code may
    differ."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[Supervisor, tuple[str, threading.Timer]] = {}
        self.ended: set[str] = set()

    def take(self, run: str, environment: Mapping[str, str]) -> Supervisor:
        with self._lock:
            for supervisor, (owner, timer) in self._idle.items():
                if owner == run:
                    timer.cancel()
                    del self._idle[supervisor]
                    return supervisor
        return Supervisor(environment)

    def put_back(self, run: str, supervisor: Supervisor) -> None:
        timer = threading.Timer(0 if run in self.ended else _IDLE_SECONDS, self._drop, [supervisor])
        timer.daemon = True
        with self._lock:
            self._idle[supervisor] = (run, timer)
        timer.start()

    def end_run(self, run: str) -> None:
        with self._lock:
            self.ended.add(run)
            ours = [supervisor for supervisor, (owner, _) in self._idle.items() if owner == run]
        for supervisor in ours:
            self._drop(supervisor)

    def _drop(self, supervisor: Supervisor) -> None:
        with self._lock:
            if self._idle.pop(supervisor, None):
                supervisor.close()


_warm = _WarmProcesses()


def end_run(run: str) -> None:
    _warm.end_run(run)


def perform(
    task: Task, run: str, key: str, environment: Mapping[str, str]
) -> tuple[Any, list[Finished]]:
    """Tells the client that it has begun, and then of each row."""
    worker, rows = get_worker(), []

    def emit(finished: Finished) -> None:
        rows.append(replace(finished, machine=describe_machine()))
        worker.log_event(run, pickle.dumps((key, rows[-1])))

    def should_stop() -> bool:
        # Dask cannot interrupt a thread, but marks its task once no client wants the result.
        state = worker.state.tasks.get(key)
        is_unwanted = run in _warm.ended or state is None or state.state == "cancelled"
        return is_unwanted or worker.status in (Status.closing, Status.closed)

    worker.log_event(run, pickle.dumps((key, None)))
    supervisor = _warm.take(run, environment)
    supervisor.should_stop = should_stop
    try:
        result: Any = task.perform(supervisor, emit)
    except (StoppedError, RunError) as error:
        supervisor.close()
        result = error
    finally:
        _warm.put_back(run, supervisor)
    return result, rows
