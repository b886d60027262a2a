"""Threads for large problems.

With more than one thread, a loop runs uncompiled and each of its passes is divided among the
pool. The shares are fixed and their sums are added in order, so results repeat exactly for a
given number of threads.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

from .jit import jitable

T = TypeVar("T")

_GRAIN = 64  # a multiple of every tile, so that no tile is shared between threads


class ThreadPool:
    """The calling thread and its helpers, among which passes are divided within a `with` block."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.helpers = ThreadPoolExecutor(size - 1) if size > 1 else None

    def __enter__(self) -> None:
        self._token = _at_work.set(self if self.helpers else None)

    def __exit__(self, *_: object) -> None:
        _at_work.reset(self._token)
        if self.helpers:
            self.helpers.shutdown()


_at_work: ContextVar[ThreadPool | None] = ContextVar("pool", default=None)


def is_alone() -> bool:
    return _at_work.get() is None


def in_parts(work: Callable[[int, int], T]) -> list[T]:
    """The results of work(part, parts) for each member of the pool."""
    pool = _at_work.get()
    if pool is None or pool.helpers is None:
        return [work(0, 1)]
    others = [pool.helpers.submit(work, part, pool.size) for part in range(1, pool.size)]
    return [work(0, pool.size), *(other.result() for other in others)]


@jitable
def share(length: int, part: int, parts: int) -> tuple[int, int]:
    """The range of indices that falls to one part."""
    if parts == 1:
        return 0, length
    size = (length // (parts * _GRAIN) + 1) * _GRAIN
    return min(part * size, length), min((part + 1) * size, length)
