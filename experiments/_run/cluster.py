"""Performing tasks on Dask. Each still runs in a supervised process, under the same limits."""

import contextlib
import logging
import math
import pickle
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker

from ..._common.errors import InputError
from .._errors import RunError
from . import dask_worker
from .job import Fetch, Finished
from .messages import CaseError
from .pool import Displaced, Done, Events, Task
from .supervisor import StoppedError

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 10
_CENSUS_SECONDS = 1.0
_MOST_TRIES = 4  # at a task, without a row to show for them
_GIVEN_UP = CaseError(
    "unavailable",
    f"{_MOST_TRIES} Dask workers in turn were lost before a case of this problem ended; give "
    "them a longer wall time or more memory",
)


@dataclass
class _Submitted:
    task: Task
    future: "Future[Any]"  # older releases of Dask cannot subscript it
    has_rows: bool = False

    @property
    def work(self) -> Hashable:
        """The same for every submission of the same cases."""
        task = self.task
        return task.source if isinstance(task, Fetch) else (task.problem.first_case, *task.keys)


class DaskPool:
    """Whatever waits for the scheduler does so in a daemon thread.

    Dask's own callback thread is joined when Python exits, so a call that waits there for a
    closed client would keep the process alive for ever.
    """

    capacity = math.inf  # the scheduler sees the whole load, and can scale a cluster to it

    def __init__(self, address: str, environment: Mapping[str, str], events: Events) -> None:
        self._environment, self._events = dict(environment), events
        self._run = f"tribench-{uuid.uuid4().hex}"
        self._submitted: dict[str, _Submitted] = {}
        self._submitting = threading.Lock()
        self._tries: Counter[Hashable] = Counter()
        self._chores: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._closed = threading.Event()
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what we report
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        except OSError:
            raise RunError(f"no Dask scheduler answers at {address}") from None
        self._client.subscribe_topic(self._run, self._hear)
        self._threads = sum(self._client.nthreads().values())
        for target in (self._do_chores, self._count_workers):
            threading.Thread(target=target, daemon=True).start()

    def workers(self) -> int:
        return int(self._threads)

    def submit(self, task: Task, rank: int) -> None:
        key = f"tribench-{uuid.uuid4().hex}"
        work = partial(dask_worker.perform, task, self._run, key, self._environment)
        with self._submitting:
            future = self._client.submit(work, key=key, priority=-rank)
            self._submitted[key] = _Submitted(task, future)
        future.add_done_callback(lambda _: self._chores.put(partial(self._collect, key)))

    def close(self) -> None:
        self._closed.set()
        self._chores.put(None)
        leaving = threading.Thread(target=self._leave, daemon=True)
        leaving.start()
        leaving.join(_CLOSE_SECONDS)

    def _leave(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.cancel([one.future for one in list(self._submitted.values())])
                self._client.run(
                    dask_worker.end_run, self._run, on_error="ignore", callback_timeout=5
                )
        with contextlib.suppress(Exception):
            self._client.close(timeout=5)

    def _count_workers(self) -> None:
        while not self._closed.wait(_CENSUS_SECONDS):
            with contextlib.suppress(Exception):  # the tasks will tell of a lost scheduler
                self._threads = sum(self._client.nthreads().values())

    def _do_chores(self) -> None:
        while (chore := self._chores.get()) and not self._closed.is_set():
            chore()

    def _hear(self, event: tuple[float, bytes]) -> None:
        """A worker has finished a row, or has started on a task."""
        key, finished = pickle.loads(event[1])
        if finished:
            self._events.put(finished)
        self._chores.put(partial(self._follow, key, finished))

    def _follow(self, key: str, finished: Finished | None) -> None:
        if (one := self._find(key)) is None:
            return
        if finished:
            one.has_rows = True
            return
        self._tries[one.work] += 1
        # Dask starts a lost task again from its first case, and one that is longer than a
        # worker's wall time would never end.
        if one.has_rows or self._tries[one.work] > _MOST_TRIES:
            self._end(key, self._after_loss(one))
            with contextlib.suppress(Exception):
                one.future.cancel()

    def _collect(self, key: str) -> None:
        if (one := self._find(key)) is None:
            return
        try:
            result, rows = one.future.result()
        except KilledWorker:  # which Dask says even of a task that was only waiting its turn
            self._tries[one.work] += 1
            result, rows = self._after_loss(one), []
        except BaseException as error:
            lost = one.future.cancelled() or self._client.status != "running"
            cause = "the connection to the scheduler was lost" if lost else repr(error)
            result, rows = RunError(f"the Dask cluster failed: {cause}"), []
        for finished in rows:  # their events may still be on the way
            self._events.put(finished)
        self._end(key, self._after_loss(one) if isinstance(result, StoppedError) else result)

    def _after_loss(self, one: _Submitted) -> Displaced | CaseError:
        return Displaced() if one.has_rows or self._tries[one.work] < _MOST_TRIES else _GIVEN_UP

    def _find(self, key: str) -> _Submitted | None:
        with self._submitting:
            return self._submitted.get(key)

    def _end(self, key: str, result: Any) -> None:
        self._events.put(Done(self._submitted.pop(key).task, result))
