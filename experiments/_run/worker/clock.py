"""The worker's side of the time limit: it tells the supervisor each phase and its deadline."""

import os
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

import psutil
from numba.core import event

from ..messages import COMPILING, SETUP_SECONDS, Phase

_RENEWAL_SHARE = 0.01  # progress comes for every block, and the supervisor need not hear of each


class Clock(event.Listener):
    """Announces phases, and stops a phase's deadline while Numba compiles or loads a kernel."""

    def __init__(self, connection: Connection) -> None:
        self.compile_seconds = 0.0  # within the current phase
        self._connection, self._sending, self._pid = connection, threading.Lock(), os.getpid()
        self._phase, self._phase_began = Phase("starting", SETUP_SECONDS), time.perf_counter()
        self._depth, self._compile_began = 0, 0.0
        self._process, self._compiler_bytes, self._bytes_before = psutil.Process(), 0, 0
        event.register("numba:compiler_lock", self)

    @property
    def is_in_worker(self) -> bool:
        """False in a process that a solver has forked."""
        return os.getpid() == self._pid

    def send(self, message: Any) -> None:
        if self.is_in_worker:
            with self._sending:
                self._connection.send(message)

    def begin(self, doing: str, seconds: float) -> None:
        self._phase, self._phase_began = Phase(doing, seconds), time.perf_counter()
        self.compile_seconds = 0.0
        self._announce(doing, seconds)

    def renew(self, *_: object) -> None:
        """At a sign of progress, give the current phase its whole time again."""
        if time.perf_counter() - self._phase_began > _RENEWAL_SHARE * self._phase.seconds:
            self.begin(self._phase.doing, self._phase.seconds)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._compile_began = time.perf_counter()
            self._bytes_before = self._process.memory_info().rss
            self._announce(COMPILING, SETUP_SECONDS - self.compile_seconds)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            now = time.perf_counter()
            self.compile_seconds += now - self._compile_began
            spent = now - self._phase_began - self.compile_seconds
            self._compiler_bytes += max(self._process.memory_info().rss - self._bytes_before, 0)
            self._announce(self._phase.doing, self._phase.seconds - spent)

    def _announce(self, doing: str, seconds: float) -> None:
        self.send(Phase(doing, seconds, self._compiler_bytes))
