"""Hiding a library's warnings from the caller, whichever threads are at work."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def without_warnings(message: str = "", module: str = "") -> Iterator[None]:
    """Ignore those whose message and module begin with these patterns.

    `catch_warnings` puts back the filters that it found, which may be another thread's. This takes
    out its own and no other.
    """
    filters: Any = warnings.filters
    ours = ("ignore", re.compile(message), Warning, re.compile(module), 0)
    filters.insert(0, ours)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(ours)
