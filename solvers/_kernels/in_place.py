"""Products on the caller's own CSR arrays, for a matrix that is too large to copy freely.

Where the columns are scattered, the vector's entries are asked for well before they are needed.
Elsewhere the cost is the mispredicted branch at the end of each row, so neighbouring rows are taken
in order of length. The processor cannot follow that order, so the matrix itself is asked for ahead.
"""

from typing import Any, NamedTuple

import numpy as np

from .csr import Csr, column_at, row_of, sort_rows
from .jit import jitable, kernel
from .simd import prefetch
from .structure import is_scattered
from .types import Indices, Vector

_WINDOW_ENTRIES = 512  # of the rows that are sorted together
_LONG = 32  # a row of this many entries hardly feels the branch at its end
_LINE = 8  # values in a cache line
_VECTOR_AHEAD, _MATRIX_AHEAD = 48, 640  # entries


class CsrRows(NamedTuple):
    """A, and the order in which to take its rows. That is empty if the columns are scattered."""

    csr: Csr
    order: Indices


class CsrColumns(NamedTuple):
    """The transpose of such a matrix."""

    rows: CsrRows


@jitable
def _ask_for_vector(A: Csr, k: Any, vector: Vector) -> None:
    ahead: Any = min(k + np.uint64(_VECTOR_AHEAD), np.uint64(len(A.indices) - 1))
    prefetch(vector, column_at(A, ahead))


@jitable
def _ask_for_matrix(A: Csr, k: np.uint64) -> None:
    prefetch(A.values, k + np.uint64(_MATRIX_AHEAD))
    prefetch(A.indices, k + np.uint64(_MATRIX_AHEAD))


@jitable
def _row_at(A: CsrRows, h: int) -> tuple[Any, Any, Any]:
    """The h-th row to be taken, and where its entries start and end."""
    i = np.uint64(A.order[np.uint64(h)])
    return i, np.uint64(A.csr.starts[i]), np.uint64(A.csr.starts[i + np.uint64(1)])


@kernel
def csr_rows_product(A: CsrRows, v: Vector, out: Vector, part: int, parts: int) -> float:
    csr, squares = A.csr, 0.0
    first, last = csr.rows * part // parts, csr.rows * (part + 1) // parts
    if not len(A.order):
        for i in range(first, last):
            total = 0.0
            for k in row_of(csr, i):
                _ask_for_vector(csr, k, v)
                total += csr.values[k] * v[column_at(csr, k)]
            out[i] = total
            squares += total * total
        return squares
    passed = np.uint64(csr.starts[first])
    for h in range(first, last):
        row, start, end = _row_at(A, h)
        _ask_for_matrix(csr, passed)
        passed += end - start
        total = 0.0
        for k in range(start, end):
            total += csr.values[k] * v[column_at(csr, k)]
        out[row] = total
        squares += total * total
    return squares


@kernel
def csr_columns_product(A: CsrColumns, u: Vector, out: Vector, part: int, parts: int) -> float:
    """Any row may add to any entry of `out`, so one thread does it all."""
    if part:
        return 0.0
    csr, line, passed = A.rows.csr, np.uint64(_LINE), np.uint64(0)
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(0 if len(A.rows.order) else csr.rows):
        factor = u[i]
        for k in row_of(csr, i):
            _ask_for_vector(csr, k, out)
            out[column_at(csr, k)] += csr.values[k] * factor
    for h in range(len(A.rows.order)):
        row, start, end = _row_at(A.rows, h)
        _ask_for_matrix(csr, passed)
        factor = u[row]
        while start + line <= end:
            for lane in range(line):
                out[column_at(csr, start + lane)] += csr.values[start + lane] * factor
            start, passed = start + line, passed + line
            _ask_for_matrix(csr, passed)
        passed += end - start
        for k in range(start, end):
            out[column_at(csr, k)] += csr.values[k] * factor
    squares = 0.0
    for j in range(len(out)):
        squares += out[j] * out[j]
    return squares


def in_place(A: Csr) -> CsrRows:
    if is_scattered(A):
        return CsrRows(A, np.empty(0, np.uint32))
    window = max(_WINDOW_ENTRIES * A.rows // max(len(A.values), 1), 1)
    order: Any = np.empty(A.rows, np.uint32 if A.rows <= 2**32 else np.int64)
    sort_rows(A, window, order, np.empty(_LONG + 2, np.int64))
    return CsrRows(A, order)
