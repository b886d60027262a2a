"""A maximum matching of rows to columns, by depth-first search with look-ahead.

This is the method of Pothen and Fan (ACM TOMS 16(4), 1990), with the alternating direction of
Duff, Kaya and Uçar (ACM TOMS 38(2), 2011). SciPy's `structural_rank` takes exponential time on
layered graphs, and cannot be interrupted.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .csr import Csr
from .jit import jitable, kernel
from .types import Indices

_NONE = -1


class _Search(NamedTuple):
    column_of_row: Indices
    row_of_column: Indices
    lookahead: Indices  # for each row, its first entry that may lie in an unmatched column
    visited: Indices  # for each column, the last phase that went through it
    tried: Indices  # for each row on the path, how many of its entries have been followed
    path: Indices


@jitable
def _unmatched_column(A: Csr, search: _Search, i: int) -> int:
    while search.lookahead[i] < A.starts[i + 1]:
        k = search.lookahead[i]
        search.lookahead[i] += 1
        if A.values[k] != 0 and search.row_of_column[A.indices[k]] == _NONE:
            return int(A.indices[k])
    return _NONE


@jitable
def _next_row(A: Csr, search: _Search, i: int, phase: int) -> int:
    """The row matched to the next of row i's columns that this phase has not been through."""
    while search.tried[i] < A.starts[i + 1] - A.starts[i]:
        k = A.starts[i] + search.tried[i] if phase % 2 else A.starts[i + 1] - 1 - search.tried[i]
        search.tried[i] += 1
        if A.values[k] != 0 and search.visited[A.indices[k]] != phase:
            search.visited[A.indices[k]] = phase
            return int(search.row_of_column[A.indices[k]])
    return _NONE


@kernel
def _augment(A: Csr, search: _Search, phase: int) -> int:
    """Follow disjoint augmenting paths, reading each entry at most twice. Returns their number."""
    found = 0
    for root in range(A.rows):
        depth = 0 if search.column_of_row[root] == _NONE else -1
        search.path[0], search.tried[root] = root, 0
        while depth >= 0:
            j = _unmatched_column(A, search, search.path[depth])
            if j != _NONE:
                for place in range(depth, -1, -1):
                    i = search.path[place]
                    search.row_of_column[j] = i
                    search.column_of_row[i], j = j, search.column_of_row[i]
                found += 1
                break
            i = _next_row(A, search, search.path[depth], phase)
            depth += -1 if i == _NONE else 1
            if i != _NONE:
                search.path[depth], search.tried[i] = i, 0
    return found


def structural_rank(A: Csr, may_continue: Callable[[], bool]) -> int:
    """The most nonzeros that a permutation can put on the diagonal.

    `may_continue` is asked between passes over A. If it refuses, the result is a lower bound.
    """
    column_of_row, tried, path = np.full((3, A.rows), _NONE)
    row_of_column, visited = np.full((2, A.columns), _NONE)
    search = _Search(column_of_row, row_of_column, A.starts.astype(np.int64), visited, tried, path)
    rank = phase = 0
    while rank < min(A.rows, A.columns) and may_continue():
        phase += 1
        found = _augment(A, search, phase)
        if not found:
            break
        rank += found
    return rank
