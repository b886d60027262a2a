"""What a solver can leave behind in the worker, to slow whichever solver comes next."""

import ctypes
import gc
import os
import signal
import sys
import time
import tracemalloc
from contextlib import suppress
from typing import Any

import psutil
from scipy import sparse

_QUIET_SECONDS = 0.01  # longer than a tick, at which the time of other threads is counted
_MOST_SPIN_SECONDS = 1.0  # the threads of BLAS and OpenMP spin for a while before they sleep
_PR_SET_CHILD_SUBREAPER = 36
_TIMERS = (signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF)
_VARIABLES = ("OMP_", "OPENBLAS_", "MKL_", "VECLIB_", "NUMBA_", "TRIBENCH_")
_SHARED_PACKAGES = (
    "builtins", "time", "numpy", "numpy.linalg", "scipy.linalg", "scipy.sparse",
    "scipy.sparse.linalg", "tribench.baselines", "tribench.solvers",
)  # fmt: skip


def adopt_orphans() -> None:
    """On Linux, so that what a shell starts in the background is still among our children."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


class Snapshot:
    """The worker before a user's solver is imported or called."""

    def __init__(self) -> None:
        self._threads, self._children = set(sys._current_frames()), _children()
        self._settings = _settings()
        modules = [vars(sys.modules[name]) for name in _SHARED_PACKAGES if name in sys.modules]
        self._functions = [
            (names, name, value)
            for names in modules
            for name, value in names.items()
            if callable(value)
        ]
        self._methods = _sparse_methods()

    def leftover(self) -> str:
        """What has been left since, in words. A thread that sleeps now may wake at any time."""
        gc.collect()  # or the solver's garbage would be collected in another's time
        if sys._current_frames().keys() - self._threads or not wait_for_quiet():
            return "a thread"
        if _children() - self._children:
            return "a process"
        for name, value in _settings().items():
            if value != self._settings[name]:
                return f"a change to {name}"
        for names, name, value in self._functions:
            if names.get(name) is not value:
                return f"its own {name}"
        for name, value in _sparse_methods().items():
            if self._methods.get(name, value) is not value:
                return f"its own {name}"
        return ""


def wait_for_quiet() -> bool:
    """Whether the threads of compiled libraries, if there are any, come to rest."""
    deadline = time.monotonic() + _MOST_SPIN_SECONDS
    while psutil.Process().num_threads() > 1:
        before = time.process_time() - time.thread_time()
        time.sleep(_QUIET_SECONDS)
        spent = time.process_time() - time.thread_time() - before
        if spent < 0.05 * _QUIET_SECONDS and not _has_waiting_thread():
            break
        if time.monotonic() > deadline:
            return False
    return True


def _has_waiting_thread() -> bool:
    """On a busy machine it may have had no turn while we slept. Only Linux tells."""
    with suppress(psutil.Error):
        others = (one.id for one in psutil.Process().threads() if one.id != os.getpid())
        return sys.platform == "linux" and any(
            psutil.Process(number).status() == psutil.STATUS_RUNNING for number in others
        )
    return False


def _sparse_methods() -> dict[str, Any]:
    classes = reversed(sparse.csr_array.__mro__)
    return {name: value for one in classes for name, value in vars(one).items() if callable(value)}


def _children() -> set[int]:
    if sys.platform == "linux":  # which can tell that there are none without listing every process
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return set()
    alive = set()
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if child.status() != psutil.STATUS_ZOMBIE:
                alive.add(child.pid)
    return alive


def _settings() -> dict[str, Any]:
    """The limits on threads are not among them, since they are set anew for each call."""
    tiny, nudge = sys.float_info.min, sys.float_info.epsilon / 8
    return {
        "garbage collection": (gc.isenabled(), gc.get_threshold(), gc.get_debug()),
        "tracing": (sys.gettrace(), sys.getprofile(), tracemalloc.is_tracing(), _monitors()),
        "a timer": [any(signal.getitimer(timer)) for timer in _TIMERS],
        "the scheduling of the process": (
            os.getpriority(os.PRIO_PROCESS, 0),
            os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None,
            sys.getswitchinterval(),
        ),
        "the environment": {k: v for k, v in os.environ.items() if k.startswith(_VARIABLES)},
        "the rounding mode": (tiny / 2 > 0, 1 + nudge == 1, 1 - nudge == 1),
    }


def _monitors() -> list[str | None]:
    """From Python 3.12, cProfile is one of these."""
    monitoring = getattr(sys, "monitoring", None)
    return [monitoring.get_tool(number) for number in range(6)] if monitoring else []
