"""Timing a call, and telling whether it had the processor to itself."""

import resource
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..._store.row import DISTURBED, WAITED

_TOLERATED_SHARE = 0.1
_TOLERATED_SECONDS = 1e-4  # about what one interruption by the supervisor costs
_MOST_SPIN_SECONDS = 0.1


class Reading(NamedTuple):
    wall: float
    cpu: float  # of all threads, and of the children that have ended
    queued: float  # ready to run, while the processor did other work

    @property
    def idle(self) -> float:
        """The time in which the call neither ran nor asked to, if it is enough to matter."""
        idle = self.wall - self.cpu - self.queued
        return idle if idle > self._tolerated + _cpu_clock_step() else 0.0

    def mark(self, may_wait: bool) -> str:
        """Why `wall` is not the time of a solver at work, if it is not.

        Args:
            may_wait: The code may leave the processor of its own accord, as for another program.
        """
        if may_wait and self.idle > self.queued:
            return WAITED
        is_short_of_cpu = self.wall - self.cpu > self._tolerated + _cpu_clock_step()
        return DISTURBED if is_short_of_cpu or self.queued > self._tolerated else ""

    @property
    def _tolerated(self) -> float:
        return max(_TOLERATED_SHARE * self.wall, _TOLERATED_SECONDS)


class Stopwatch:
    """The clocks are read in mirrored order, so that the wall time holds nothing but the call."""

    def __init__(self) -> None:
        self._queued = _queued_seconds()
        self._cpu = _cpu_seconds()
        self._wall = time.perf_counter()

    def read(self) -> Reading:
        wall = time.perf_counter() - self._wall
        cpu = _cpu_seconds() - self._cpu
        return Reading(wall, cpu, _queued_seconds() - self._queued)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _queued_seconds() -> float:
    """Only Linux tells. It shows a busy machine even where other threads add to the CPU time."""
    with suppress(OSError, IndexError, ValueError):
        return int(Path("/proc/thread-self/schedstat").read_bytes().split()[1]) / 1e9
    return 0.0


@cache
def _cpu_clock_step() -> float:
    """Some systems advance the CPU time only at each tick, whatever resolution they state."""
    began, deadline = time.process_time(), time.monotonic() + _MOST_SPIN_SECONDS
    while (now := time.process_time()) == began and time.monotonic() < deadline:
        pass
    return now - began
