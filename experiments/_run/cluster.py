"""Performing tasks on Dask. Each still runs in a supervised process, under the same limits."""

import contextlib
import logging
import math
import pickle
import threading
import uuid
from collections.abc import Mapping
from functools import partial
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker

from ..._common.errors import InputError
from .._errors import RunError
from .job import Finished
from .messages import CaseError
from .pool import Done, Events, Task
from .provenance import describe_machine
from .supervisor import StoppedError, Supervisor

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 10.0  # after which a warm process is given up, in case its client has died


class DaskPool:
    capacity = math.inf  # the scheduler sees the whole load, and can scale a cluster to it

    def __init__(self, address: str, environment: Mapping[str, str], events: Events) -> None:
        self._environment, self._events = dict(environment), events
        self._run = f"tribench-{uuid.uuid4().hex}"
        self._futures: dict[str, Future[Any]] = {}
        self._machines: list[dict[str, Any]] = []
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what we report
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        except OSError:
            raise RunError(f"no Dask scheduler answers at {address}") from None
        self._client.subscribe_topic(self._run, lambda event: events.put(pickle.loads(event[1])))

    def has_workers(self) -> bool:
        return bool(self._client.nthreads())

    def submit(self, task: Task, rank: int) -> None:
        key = f"tribench-{uuid.uuid4().hex}"
        work = partial(_perform, task, self._run, key, self._environment)
        self._futures[key] = self._client.submit(work, key=key, priority=-rank)
        self._futures[key].add_done_callback(partial(self._collect, task))

    def machines(self) -> list[dict[str, Any]]:
        return self._machines

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.cancel(list(self._futures.values()))
                self._client.run(_warm.end_run, self._run, on_error="ignore", callback_timeout=5)
        self._client.close(timeout=5)

    def _collect(self, task: Task, future: Future[Any]) -> None:
        try:
            result, rows, machine = future.result()
        except KilledWorker:
            result = CaseError("unavailable", "the Dask workers that tried this problem all died")
        except BaseException as error:
            lost = future.cancelled() or self._client.status != "running"
            cause = "the connection to the scheduler was lost" if lost else repr(error)
            result = RunError(f"the Dask cluster failed: {cause}")
        else:
            for finished in rows:  # their events may still be on the way
                self._events.put(finished)
            if machine not in self._machines:
                self._machines.append(machine)
        self._futures.pop(str(future.key), None)
        self._events.put(Done(task, result))


class _WarmProcesses:
    """The supervisors in one Dask worker. They are never shared between runs, whose code may
    differ."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[Supervisor, tuple[str, threading.Timer]] = {}
        self.ended: set[str] = set()

    def __reduce__(self) -> str:
        return "_warm"  # in another process, stands for that process's own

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


def _perform(
    task: Task, run: str, key: str, environment: Mapping[str, str]
) -> tuple[Any, list[Finished], dict[str, Any]]:
    """Runs in a thread of a Dask worker."""
    worker, rows = get_worker(), []

    def emit(finished: Finished) -> None:
        rows.append(finished)
        worker.log_event(run, pickle.dumps(finished))

    def should_stop() -> bool:
        # Dask cannot interrupt a thread, but marks its task once no client wants the result.
        state = worker.state.tasks.get(key)
        return run in _warm.ended or state is None or state.state == "cancelled"

    supervisor = _warm.take(run, environment)
    supervisor.should_stop = should_stop
    try:
        result: Any = task.perform(supervisor, emit)
    except (StoppedError, RunError) as error:
        supervisor.close()
        result = error
    finally:
        _warm.put_back(run, supervisor)
    return result, rows, describe_machine()
