"""Threads for large problems.

With more than one thread, a loop runs uncompiled and each of its passes is divided among the
team. The shares are fixed and their sums are added in order, so results repeat exactly for a
given number of threads.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from .jit import jitable

T = TypeVar("T")

_GRAIN = 64  # a multiple of every tile, so that no tile is shared between threads

_team: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("team", default=None)


@contextmanager
def team_of(threads: int) -> Iterator[None]:
    """Divide the passes made within this block among `threads` threads."""
    if threads == 1:
        yield
        return
    with ThreadPoolExecutor(threads - 1) as helpers:
        token = _team.set((helpers, threads))
        try:
            yield
        finally:
            _team.reset(token)


def is_alone() -> bool:
    return _team.get() is None


def in_parts(work: Callable[[int, int], T]) -> list[T]:
    """The results of work(part, parts) for each member of the team."""
    team = _team.get()
    if team is None:
        return [work(0, 1)]
    helpers, parts = team
    others = [helpers.submit(work, part, parts) for part in range(1, parts)]
    return [work(0, parts), *(other.result() for other in others)]


@jitable
def share(length: int, part: int, parts: int) -> tuple[int, int]:
    """The range of indices that falls to one part."""
    if parts == 1:
        return 0, length
    size = (length // (parts * _GRAIN) + 1) * _GRAIN
    return min(part * size, length), min((part + 1) * size, length)
