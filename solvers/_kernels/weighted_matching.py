"""The permutation that gives the diagonal its largest product, and the scaling that proves it.

This is the assignment problem for the costs c = −log|a|, solved by shortest augmenting paths as in
Duff and Koster (SIAM J. Matrix Anal. Appl. 22(4), 2001). Its dual variables keep every slack
c[i, j] − u[i] − v[j] at least 0, and those of the matching at 0, so exp(u) and exp(v) are scales.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .csr import Csr, column_at, row_of
from .heap import Heap, drop_top, push
from .jit import jitable, kernel
from .matching import structural_rank
from .types import Indices, Vector

_NONE = -1
_GRID = 2.0**-30  # costs are multiples of this, so that their sums are exact and ties stay ties
_TIE = 64 * _GRID  # a slack that rounding to the grid may have caused
_BATCHES_ON_TRUST = 4  # before making sure that there is a matching at all
_LARGEST_SCALE = 1e150  # so that the product of two is finite
_EXTRA_SPREAD = math.log(1e8)  # of the scales, beyond what the spread of the entries explains


class Matching(NamedTuple):
    """In diag(row_scale)·A·diag(column_scale), no entry is larger than 1, to seven digits.

    The entries (i, column_of_row[i]) have modulus 1, unless A is graded. A long bidiagonal would
    need scales that grow exponentially along it, so it gets those that bring the largest entry of
    each row and column to 1.
    """

    column_of_row: Indices
    row_scale: Vector
    column_scale: Vector


class _Assignment(NamedTuple):
    column_of_row: Indices
    row_of_column: Indices
    u: Vector
    v: Vector


class _Paths(NamedTuple):
    """Dijkstra's tree, by column. Marks are the root's number, so they are never cleared."""

    distance: Vector
    parent: Indices  # the row before it
    reached: Indices
    settled: Indices
    queue: Indices  # the settled columns, in order


def large_diagonal(A: Csr, may_continue: Callable[[], bool]) -> Matching | None:
    """For a square A. None if it is structurally singular, or if `may_continue` refuses.

    Among equal products, entries that are on the diagonal already are preferred.
    """
    n, diagonal = A.rows, np.zeros(A.rows)
    share = _share_of_rows(A, diagonal)
    if share >= 0:
        return Matching(np.arange(n), diagonal**-share, diagonal ** (share - 1))
    with np.errstate(divide="ignore"):  # a stored zero has an infinite cost
        costs = A._replace(values=np.rint(np.log(np.abs(A.values)) / -_GRID) * _GRID)
    u, v = np.full((2, n), math.inf)
    assignment = _Assignment(np.full(n, _NONE), np.full(n, _NONE), u, v)
    cost_spread = _match_greedily(costs, assignment)
    first_duals = u.copy(), v.copy()
    has_empty_line = max(u.max(), v.max()) == math.inf
    if has_empty_line or not _match_the_rest(A, costs, assignment, may_continue):
        return None
    _restore_diagonal(costs, assignment, np.empty(n, bool))

    widest = min(2 * cost_spread + _EXTRA_SPREAD, math.log(_LARGEST_SCALE))
    is_graded = np.ptp(v - first_duals[1]) > widest
    return Matching(assignment.column_of_row, *_scales(*(first_duals if is_graded else (u, v))))


def _match_the_rest(
    A: Csr, costs: Csr, assignment: _Assignment, may_continue: Callable[[], bool]
) -> bool:
    """Returns whether every row has been matched."""
    n, entries = A.rows, len(A.values)
    paths = _Paths(np.empty(n), *np.full((4, n), _NONE))
    heap = Heap(np.empty(entries + 1), np.empty(entries + 1, np.int64))
    row = batches = 0
    while row not in (n, _NONE) and may_continue():
        # The row without a path may be among the last, and a search without costs is cheaper.
        if batches == _BATCHES_ON_TRUST and structural_rank(A, may_continue) < n:
            break
        row, batches = _match_batch(costs, assignment, paths, heap, row), batches + 1
    return row == n


def _scales(u: Vector, v: Vector) -> tuple[Vector, Vector]:
    shift, most = (u.max() - v.max()) / 2, math.log(_LARGEST_SCALE)
    return np.exp(np.minimum(u - shift, most)), np.exp(np.minimum(v + shift, most))


@kernel
def _share_of_rows(A: Csr, diagonal: Vector) -> float:
    """The s for which dividing rows by |diagonal|ˢ, and columns by the rest, leaves nothing over 1.

    It is ½ for any definite A, and 1 or 0 if the diagonal leads its rows or its columns. Returns
    −1 if none of these will do. Fills in |diagonal|.
    """
    is_usable = True
    for i in range(A.rows):
        for k in row_of(A, i):
            if A.indices[k] == i:
                diagonal[i] = abs(A.values[k])
        is_usable &= diagonal[i] * _LARGEST_SCALE > 1
    by_both = by_rows = by_columns = is_usable
    for i in range(A.rows):
        if not (by_both or by_rows or by_columns):
            break
        for k in row_of(A, i):
            size, of_column = abs(A.values[k]), diagonal[column_at(A, k)]
            by_both &= size * size <= diagonal[i] * of_column
            by_rows &= size <= diagonal[i]
            by_columns &= size <= of_column
    return 0.5 if by_both else 1.0 if by_rows else 0.0 if by_columns else -1.0


@kernel
def _match_greedily(C: Csr, assignment: _Assignment) -> float:
    """Set the first duals, and match entries without slack. Returns the spread of the costs."""
    column_of_row, row_of_column, u, v = assignment
    least, most = math.inf, -math.inf
    for i in range(C.rows):
        for k in row_of(C, i):
            u[i] = min(u[i], C.values[k])
            most = max(most, C.values[k] if C.values[k] < math.inf else most)
        if u[i] == math.inf:
            return math.inf
        least = min(least, u[i])
        for k in row_of(C, i):
            v[column_at(C, k)] = min(v[column_at(C, k)], C.values[k] - u[i])
    for takes_any in (False, True):  # the diagonal has first choice
        for i in range(C.rows):
            for k in row_of(C, i):
                j = C.indices[k]
                is_free = column_of_row[i] == _NONE and row_of_column[j] == _NONE
                if is_free and (takes_any or j == i) and C.values[k] - u[i] == v[j]:
                    column_of_row[i], row_of_column[j] = j, i
    return most - least


@kernel
def _match_batch(C: Csr, assignment: _Assignment, paths: _Paths, heap: Heap, row: int) -> int:
    """Match the free rows from this one on, for about one pass over C.

    Returns the next row, or none if one has no path to a free column.
    """
    work = 0
    while row < C.rows and work < len(C.values):
        if assignment.column_of_row[row] == _NONE:
            end, count, read = _shortest_path(C, assignment, paths, heap, row)
            if end == _NONE:
                return _NONE
            _augment(assignment, paths, row, end, count)
            work += read
        row += 1
    return row


@jitable
def _shortest_path(
    C: Csr, assignment: _Assignment, paths: _Paths, heap: Heap, root: int
) -> tuple[int, int, int]:
    """Returns the nearest free column, and how many columns were settled and entries read."""
    _, row_of_column, u, v = assignment
    distance, parent, reached, settled, queue = paths
    i, level, shortest, end = root, 0.0, math.inf, _NONE
    head = count = size = read = 0
    while True:
        read += C.starts[i + 1] - C.starts[i]
        for k in row_of(C, i):
            j = column_at(C, k)
            length = level + max(C.values[k] - u[i] - v[j], 0.0)
            if length >= shortest or (reached[j] == root and length >= distance[j]):
                continue
            distance[j], parent[j], reached[j] = length, i, root
            if row_of_column[j] == _NONE:
                shortest, end = length, C.indices[k]
            elif length == level:  # ties go breadth first, which moves the fewest rows
                settled[j], queue[count] = root, j
                count += 1
            else:
                size = push(heap, size, length, C.indices[k])
        while head == count and size and heap.keys[0] < shortest:
            nearest = heap.items[0]
            size = drop_top(heap, size)
            if settled[nearest] != root:
                settled[nearest], queue[count], level = root, nearest, distance[nearest]
                count += 1
        if head == count or shortest <= level:
            return end, count, read
        i = row_of_column[queue[head]]
        head += 1


@jitable
def _augment(assignment: _Assignment, paths: _Paths, root: int, end: int, count: int) -> None:
    """Move the duals so that the path to `end` has no slack, and exchange its entries."""
    column_of_row, row_of_column, u, v = assignment
    u[root] += paths.distance[end]
    for place in range(count):
        j = paths.queue[place]
        gain = paths.distance[end] - paths.distance[j]
        u[row_of_column[j]] += gain
        v[j] -= gain
    while end != _NONE:
        i = row_of_column[end] = paths.parent[end]
        column_of_row[i], end = end, column_of_row[i]


@kernel
def _restore_diagonal(C: Csr, assignment: _Assignment, is_open: NDArray[np.bool_]) -> None:
    """Undo each cycle of the permutation whose diagonal entries are as good as the matched ones."""
    column_of_row, _, u, v = assignment
    for i in range(C.rows):
        is_open[i] = False
        for k in row_of(C, i):
            is_open[i] |= C.indices[k] == i and C.values[k] - u[i] - v[i] <= _TIE
    for first in range(C.rows):
        i, steps = first, 0
        while is_open[i]:
            is_open[i], i, steps = False, column_of_row[i], steps + 1
        for _ in range(steps if i == first else 0):
            column_of_row[i], i = i, column_of_row[i]
