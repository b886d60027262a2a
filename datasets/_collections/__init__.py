"""The SuiteSparse and NIST Matrix Market collections: choosing, downloading and caching."""

from .entry import Entry
from .nist import without_repeats
from .query import resolve, select, select_named
from .retrieval import cached_digest, fetch, fetch_b, is_cached, load
from .sample import draw_sample
from .selection import Selection

__all__ = [
    "Entry",
    "Selection",
    "cached_digest",
    "draw_sample",
    "fetch",
    "fetch_b",
    "is_cached",
    "load",
    "resolve",
    "select",
    "select_named",
    "without_repeats",
]
