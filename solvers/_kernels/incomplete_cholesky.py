"""A ≈ UᴴDU for a unit upper triangular U that keeps only the largest entries of each row.

This is the factorisation with limited memory of Lin and Moré (SIAM J. Sci. Comput. 21(1), 1999).
The values may be real or complex.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .csr import Csr, column_at, row_of
from .heap import Heap, drop_top, push
from .jit import jitable, kernel
from .types import Indices, Vector

_NONE = _BREAKDOWN = -1
_FILL = 5  # entries that a row of U may have beyond those of A
_DROPPED = 1e-3  # an entry of D^½·U that is not worth its place, beside a unit diagonal
_SMALLEST_PIVOT = 1e-12  # likewise; a smaller one is mostly rounding error
_BATCH = 5_000_000  # entries to read before asking whether to go on


class CholeskyFactors(NamedTuple):
    upper: Csr  # U without its diagonal
    pivots: Vector  # D


class _Elimination(NamedTuple):
    """The row in the making, and for each column a list of the rows whose next entry is in it."""

    row: NDArray[Any]
    pattern: Indices  # the columns of `row` that are in use
    used_by: Indices  # for each column, the last row that had it in its pattern
    first_row: Indices
    next_row: Indices
    next_entry: Indices


def incomplete_cholesky(
    upper: Csr, diagonal: Vector, may_continue: Callable[[], bool]
) -> CholeskyFactors | None:
    """Of the Hermitian matrix with this strict upper triangle and a diagonal of about 1.

    None if a pivot is not positive, or if `may_continue` refuses.
    """
    n, room = upper.rows, len(upper.values) + _FILL * upper.rows
    index = upper.indices.dtype if room < 2**31 else np.int64
    values, row = np.empty(room, upper.values.dtype), np.empty(n, upper.values.dtype)
    U = Csr(np.zeros(n + 1, index), np.empty(room, index), values, n, n)
    factors, work = CholeskyFactors(U, diagonal.copy()), _Elimination(row, *np.full((5, n), _NONE))
    heap, done = Heap(np.empty(n + 1), np.empty(n + 1, np.int64)), 0
    while done < n:
        if not may_continue():
            return None
        done = _factorise_batch(upper, factors, work, heap, done)
        if done == _BREAKDOWN:
            return None
    return factors


@kernel
def _factorise_batch(
    A: Csr, factors: CholeskyFactors, work: _Elimination, heap: Heap, i: int
) -> int:
    """Make rows from the ith on, for one batch of work. Returns the next row."""
    (U, pivots), read = factors, 0
    while i < A.rows and read < _BATCH:
        if not pivots[i] > _SMALLEST_PIVOT:
            return _BREAKDOWN
        count, updates = _eliminate(A, factors, work, i)
        most = A.starts[i + 1] - A.starts[i] + _FILL
        kept = _choose_largest(work, count, most, _DROPPED**2 * pivots[i], heap)
        U.starts[i + 1] = U.starts[i] + kept
        for k in row_of(U, i):
            j = heap.items[0]
            kept = drop_top(heap, kept)
            U.indices[k], U.values[k] = j, work.row[j] / pivots[i]
            pivots[j] -= (U.values[k].conjugate() * work.row[j]).real
        _enlist(U, work, i, U.starts[i])
        i, read = i + 1, read + count + updates
    return i


@jitable
def _eliminate(A: Csr, factors: CholeskyFactors, work: _Elimination, i: int) -> tuple[int, int]:
    """Row i of A, less its share of each earlier row. Returns its length, and the entries read."""
    (U, pivots), count, read = factors, 0, 0
    row, pattern, used_by = work.row, work.pattern, work.used_by
    for k in row_of(A, i):
        j = column_at(A, k)
        row[j], used_by[j], pattern[count] = A.values[k], i, j
        count += 1
    earlier = work.first_row[i]
    while earlier != _NONE:
        first, end = work.next_entry[earlier], U.starts[earlier + 1]
        multiplier = pivots[earlier] * U.values[first].conjugate()
        for k in range(np.uint64(first + 1), np.uint64(end)):
            j = column_at(U, k)
            if used_by[j] != i:
                row[j], used_by[j], pattern[count] = 0.0, i, j
                count += 1
            row[j] -= multiplier * U.values[k]
        following, read = work.next_row[earlier], read + end - first
        _enlist(U, work, earlier, first + 1)
        earlier = following
    return count, read


@jitable
def _enlist(U: Csr, work: _Elimination, i: int, entry: int) -> None:
    """Put row i on the list of this entry's column, unless the row has ended."""
    if entry < U.starts[i + 1]:
        j = U.indices[entry]
        work.next_entry[i], work.next_row[i], work.first_row[j] = entry, work.first_row[j], i


@jitable
def _choose_largest(work: _Elimination, count: int, most: int, least: float, heap: Heap) -> int:
    """Heap up, by column, the `most` entries with the largest squares above `least`."""
    size = 0
    for place in range(count):
        j = work.pattern[place]
        square = (work.row[j].conjugate() * work.row[j]).real
        if square > least:
            size = push(heap, size, square, j)
            if size > most:
                least, size = heap.keys[0], drop_top(heap, size)
    for place in range(size):  # a push writes only to places that have been read
        push(heap, place, float(heap.items[place]), heap.items[place])
    return size
