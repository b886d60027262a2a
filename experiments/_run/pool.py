"""Where tasks are performed: on this machine, by default."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, Protocol

from .job import Fetch, Finished, Job
from .supervisor import Supervisor

Task = Fetch | Job


@dataclass(frozen=True)
class Done:
    """The end of a task: what it returned, or the exception that ended it."""

    task: Task
    result: Any


class Displaced:
    """The result of a task that lost its worker. What remains of it is to be submitted again."""


Event = Finished | Done | KeyboardInterrupt
Events = SimpleQueue[Event]


class Pool(Protocol):
    """Puts each row on the queue of events as it finishes, and a Done after a task's last."""

    capacity: float  # how many tasks it should hold at a time

    def workers(self) -> int:
        """How many tasks it can work on at once, just now."""

    def submit(self, task: Task, rank: int) -> None: ...

    def close(self) -> None:
        """Abandon what is running, and leave no process behind."""


class LocalPool:
    """A thread for each worker process. The threads only wait and watch."""

    def __init__(self, jobs: int, environment: Mapping[str, str], events: Events) -> None:
        self.capacity: float = jobs
        self._environment, self._events = environment, events
        self._threads = ThreadPoolExecutor(jobs)
        self._stop = threading.Event()
        self._idle: list[Supervisor] = []

    def workers(self) -> int:
        return int(self.capacity)

    def submit(self, task: Task, rank: int) -> None:
        self._threads.submit(self._perform, task)

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        for supervisor in self._idle:
            supervisor.close()

    def _perform(self, task: Task) -> None:
        try:
            supervisor = self._idle.pop()
        except IndexError:
            supervisor = Supervisor(self._environment)
            supervisor.should_stop = self._stop.is_set
        try:
            result: Any = task.perform(supervisor, self._events.put)
        except Exception as error:
            result = error
        self._idle.append(supervisor)
        self._events.put(Done(task, result))
