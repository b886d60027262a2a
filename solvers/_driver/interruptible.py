"""Holds a factorisation to the time limit, by making it in a process that can be killed."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from ..._common.quiet import without_warnings
from .driver import Driver
from .result import LibraryError

Work = Callable[[Any], Any]  # whose argument and result can be pickled

_FLOPS_PER_SECOND = 1e9  # a slow factorisation's
_LONGEST_WAIT = 3600.0  # seconds that one call of `poll` is asked for


@contextmanager
def interruptible(work: Work, driver: Driver) -> Iterator[Work]:
    """A form of `work` that gives None when the time is up.

    Forking takes milliseconds, so it is done only if a dense factorisation of this shape could
    outlast the limit. Only on Linux may a forked process use BLAS.
    """
    shorter, longer = sorted(driver.system.A.shape)
    seconds = driver.budget.seconds_left()
    if sys.platform != "linux" or not 0 < seconds < shorter**2 * longer / _FLOPS_PER_SECOND:
        yield work
        return
    ours, theirs = Pipe()
    # Python warns of forking beside threads, which here are BLAS's own and are ready for it.
    with without_warnings(".* is multi-threaded"):
        try:
            child = os.fork()
        except OSError as error:
            raise LibraryError(
                f"no process could be made for the factorisation ({error})"
            ) from None
    if child == 0:
        ours.close()
        _serve(work, theirs)
    try:
        theirs.close()
        yield lambda argument: _ask(ours, child, argument, driver)
    finally:
        with suppress(ProcessLookupError, ChildProcessError):  # where the caller reaps children
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        ours.close()


def within_time_limit(driver: Driver, work: Callable[[], Any]) -> Any:
    """The result of one such piece of work."""
    with interruptible(lambda _: work(), driver) as run:
        return run(None)


def _serve(work: Work, connection: Connection) -> NoReturn:
    try:
        while True:
            argument = connection.recv()
            try:
                connection.send(work(argument))
            except Exception as error:
                connection.send(error)
    finally:
        os._exit(0)


def _ask(connection: Connection, child: int, argument: Any, driver: Driver) -> Any:
    try:
        connection.send(argument)
        while not connection.poll(min(driver.budget.seconds_left(), _LONGEST_WAIT)):
            driver.budget.look_at_clock()
            if driver.budget.timed_out:
                return None
        answer = connection.recv()
    except (EOFError, ConnectionError):
        raise _cause_of_death(child) from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _cause_of_death(child: int) -> Exception:
    with suppress(ChildProcessError):
        end = os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
        if end is not None and end.si_code == os.CLD_EXITED:
            return LibraryError(f"the factorisation's process exited with status {end.si_status}")
        if end is not None and end.si_status != signal.SIGKILL:
            cause = f"signal {end.si_status} ({signal.strsignal(end.si_status)})"
            return LibraryError(f"the factorisation's process died of {cause}")
    return MemoryError("the factorisation's process was killed, most likely for want of memory")
