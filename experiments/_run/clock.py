"""The worker's side of the time limit: it tells the supervisor each phase and its deadline."""

import os
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

from numba.core import event

from .messages import SETUP_SECONDS, Phase


class Clock(event.Listener):
    """Announces phases, and stops a phase's deadline while Numba compiles or loads a kernel."""

    def __init__(self, connection: Connection) -> None:
        self.compile_seconds = 0.0  # within the current phase
        self._connection, self._sending, self._pid = connection, threading.Lock(), os.getpid()
        self._phase, self._phase_began = Phase("starting", SETUP_SECONDS), time.perf_counter()
        self._depth, self._compile_began = 0, 0.0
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
        self.send(self._phase)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._compile_began = time.perf_counter()
            self.send(Phase("compiling", SETUP_SECONDS - self.compile_seconds))

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            now = time.perf_counter()
            self.compile_seconds += now - self._compile_began
            spent = now - self._phase_began - self.compile_seconds
            self.send(Phase(self._phase.doing, self._phase.seconds - spent))
