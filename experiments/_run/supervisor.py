"""A warm worker process, held to limits of time and memory from outside."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import psutil

from .._errors import RunError
from .messages import COMPILING, IMPORTING, SETUP_SECONDS, CaseError, Phase, Reply

_POLL_SECONDS = 0.02
_CHILDREN_SECONDS = 0.25  # finding children means reading the whole process table

# The guard waits on a pipe that closes when we die, even by SIGKILL, and then kills its process
# group: the worker and whatever that started. A thread in the worker could be starved by C code.
_GUARD = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
ACCELERATE_THREADS = "VECLIB_MAXIMUM_THREADS"  # Apple's BLAS, which threadpoolctl cannot change

# At its wall time a batch system signals every process of a job, and the worker may be the first.
# That is no fault of its case, so we wait a moment to see whether the whole run is ending.
_ENDINGS_FROM_OUTSIDE = ("SIGTERM", "SIGKILL", "SIGINT", "SIGHUP")  # by name, for Windows
_ENDING_SECONDS = 1.5


class StoppedError(Exception):
    """The run was interrupted."""


def require_posix() -> None:
    if not (hasattr(os, "killpg") and hasattr(signal, "SIGKILL")):
        raise RunError(
            "running an experiment needs Linux or macOS, to hold solvers to their limits; on "
            "Windows, use WSL"
        )


class Supervisor:
    """Starts a worker when one is needed, and another after it has died or been killed."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.environment = environment
        self.should_stop: Callable[[], bool] = lambda: False
        self._worker: _Process | None = None
        self._failed_imports: dict[str, CaseError] = {}

    @property
    def leftover(self) -> str:
        """What a solver has left in the worker, which is then unfit to time any other."""
        return self._worker.leftover if self._worker else ""

    def ask(
        self,
        request: str,
        *arguments: Any,
        memory_gb: float,
        source: str = "",
        is_second_try: bool = False,
    ) -> Any:
        """Call a method of the worker. `source` identifies the solver's code, if there is any.

        Raises:
            CaseError: The request failed, or broke a limit.
        """
        if source in self._failed_imports:
            raise self._failed_imports[source].with_traceback(None)
        if self.should_stop():
            raise StoppedError
        worker = self._ready_worker()
        crowded = worker.memory() > 0.25e9 * memory_gb
        innocent = crowded and not worker.sources <= {"", source}
        worker.sources.add(source)
        again = partial(self.ask, request, *arguments, memory_gb=memory_gb, source=source)
        try:
            value = worker.exchange((request, arguments), memory_gb, self.should_stop)
        except BaseException as error:
            self.close()
            if not isinstance(error, CaseError):
                raise
            if innocent and isinstance(error, _MemoryLimitError):
                # What another solver left behind must not count against this one.
                return again()
            if worker.process.returncode == -signal.SIGTERM and not is_second_try:
                # Someone ended the worker, which says nothing of its case.
                return again(is_second_try=True)
            value = error
        if not isinstance(value, CaseError):
            return value
        if worker.phase.doing == IMPORTING and not isinstance(value, _MemoryLimitError):
            self._failed_imports[source] = value
        raise value

    def close(self) -> None:
        if self._worker:
            self._worker.kill()
            self._worker = None

    def _ready_worker(self) -> "_Process":
        if self._worker and self._worker.process.poll() is not None:
            self.close()
        if self._worker is None:
            self._worker = worker = _Process(self.environment)
            try:
                worker.exchange(("start", ()), float("inf"), self.should_stop)
            except CaseError as error:
                self.close()
                raise RunError(f"a worker process could not start: {error.message}") from None
            worker.idle_bytes = worker.memory()
        return self._worker


class _MemoryLimitError(CaseError):
    pass


class _Process:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self.guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
        threads = _ONE_THREAD | {ACCELERATE_THREADS: environment.get(ACCELERATE_THREADS, "1")}
        ours, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", f"{__package__}.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=2,  # what a solver prints stays out of the report's text
                pass_fds=[theirs.fileno()],
                process_group=self.guard.pid,
                env={**environment, **_inherited_environment(), **threads},
            )
        self.connection = Connection(ours.detach())
        self.handle = psutil.Process(self.process.pid)
        self.phase = Phase("starting", SETUP_SECONDS)
        self.sources: set[str] = set()
        self.idle_bytes, self.leftover = 0, ""
        self._children_bytes = 0
        self._children_seen_at = time.monotonic()

    def exchange(self, request: Any, memory_gb: float, should_stop: Callable[[], bool]) -> Any:
        self.phase = Phase("starting", SETUP_SECONDS, self.phase.compiler_bytes)
        since = checked = time.monotonic()
        try:
            self.connection.send(request)
            while True:
                if self.connection.poll(_POLL_SECONDS):
                    message = self.connection.recv()
                    if isinstance(message, Reply):
                        self._check_memory(message.peak_bytes - self.idle_bytes, memory_gb)
                        self.leftover = self.leftover or message.leftover
                        return message.value
                    self.phase, since = message, time.monotonic()
                elif self.process.poll() is not None:  # a child of its may hold the socket open
                    raise EOFError
                elif time.monotonic() - since > self.phase.seconds:
                    raise CaseError("killed", f"over the time limit while {self.phase.doing}")
                if time.monotonic() - checked >= _POLL_SECONDS:
                    checked = time.monotonic()
                    if should_stop():
                        raise StoppedError
                    self._check_memory(self.memory(), memory_gb)
        except (EOFError, OSError):
            cause = self._cause_of_death()
            endings = [-getattr(signal, name) for name in _ENDINGS_FROM_OUTSIDE]
            if self.process.returncode in endings and _comes_true(should_stop):
                raise StoppedError from None
            raise CaseError("killed", f"{cause} while {self.phase.doing}") from None

    def memory(self) -> int:
        """Resident bytes of the worker and its children, beyond those of an idle worker."""
        try:
            if time.monotonic() - self._children_seen_at > _CHILDREN_SECONDS:
                self._children_seen_at = time.monotonic()
                children = self.handle.children(recursive=True)
                self._children_bytes = sum(map(_unshared_bytes, children))
            return int(self.handle.memory_info().rss) + self._children_bytes - self.idle_bytes
        except psutil.Error:
            return 0

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            for child in self.handle.children(recursive=True):  # some leave the process group
                with contextlib.suppress(psutil.Error):
                    child.kill()
        with contextlib.suppress(ProcessLookupError, PermissionError):  # all have ended already
            os.killpg(self.guard.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self.guard.communicate()
        self.connection.close()

    def _check_memory(self, used: int, memory_gb: float) -> None:
        if used - self.phase.compiler_bytes > memory_gb * 1e9 and self.phase.doing != COMPILING:
            message = f"over the memory limit of {memory_gb:g} GB while {self.phase.doing}"
            raise _MemoryLimitError("killed", message)

    def _cause_of_death(self) -> str:
        try:
            code = self.process.wait(timeout=2)
        except subprocess.TimeoutExpired:
            return "the process closed its connection"
        if code < 0:
            return f"the process died of signal {-code} ({signal.strsignal(-code)})"
        return f"the process exited with status {code}"


def _comes_true(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _ENDING_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return condition()


def _unshared_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_full_info().uss)
    except psutil.Error:
        return 0


def _inherited_environment() -> dict[str, str]:
    # Dask sets MALLOC_TRIM_THRESHOLD_. Under it, and under glibc's like settings, large vectors
    # are mapped afresh each time, which slows SciPy's loops threefold and ours not at all.
    return {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}
