"""Holds a factorisation to the time limit, by making it in a process that can be killed."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from .driver import Driver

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
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child == 0:
        ours.close()
        _serve(work, theirs)
    try:
        theirs.close()
        yield lambda argument: _ask(ours, argument, driver)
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


def _ask(connection: Connection, argument: Any, driver: Driver) -> Any:
    try:
        connection.send(argument)
        while not connection.poll(min(driver.budget.seconds_left(), _LONGEST_WAIT)):
            driver.budget.look_at_clock()
            if driver.budget.timed_out:
                return None
        answer = connection.recv()
    except (EOFError, ConnectionError):
        raise MemoryError(
            "the factorisation's process died, most likely for want of memory"
        ) from None
    if isinstance(answer, Exception):
        raise answer
    return answer
