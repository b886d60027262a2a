"""Compressed sparse rows: the form in which set-up kernels read a sparse matrix."""

from typing import Any, NamedTuple

import numpy as np

from .jit import jitable, kernel
from .types import Indices, Vector


class Csr(NamedTuple):
    """Row i has values[k] in column indices[k], for starts[i] ≤ k < starts[i + 1], in order."""

    starts: Indices
    indices: Indices
    values: Vector
    rows: int
    columns: int


@jitable
def row_of(A: Csr, i: int) -> range:
    """The places of row i's entries. Unsigned indices skip Numba's test for negative ones."""
    return range(np.uint64(A.starts[i]), np.uint64(A.starts[i + 1]))


@jitable
def column_at(A: Csr, k: int) -> np.uint64:
    return np.uint64(A.indices[k])


def make_csr(matrix: Any) -> Csr:
    """A view of SciPy's CSR matrix. Kernels are compiled for writable, contiguous arrays only."""
    arrays = (matrix.indptr, matrix.indices, matrix.data)
    starts, indices, values = (a if a.flags.carray else a.copy() for a in arrays)
    return Csr(starts, indices, values, int(matrix.shape[0]), int(matrix.shape[1]))


@kernel
def sort_rows(A: Csr, window: int, rows: Indices, places: Indices) -> None:
    """A counting sort by length within each window. Rows too long for `places` come last."""
    long = len(places) - 2
    for first in range(0, A.rows, window):
        last = min(first + window, A.rows)
        for length in range(len(places)):
            places[length] = 0
        for i in range(first, last):
            places[min(A.starts[i + 1] - A.starts[i], long) + 1] += 1
        for length in range(long):
            places[length + 1] += places[length]
        for i in range(first, last):
            length = min(A.starts[i + 1] - A.starts[i], long)
            rows[first + places[length]] = i
            places[length] += 1


@kernel
def _transpose_into(A: Csr, starts: Indices, indices: Indices, values: Vector) -> None:
    # Counts are kept two places up, so that filling moves each start into its own place.
    counts, places = starts[2:], starts[1:]
    for k in range(len(A.indices)):
        counts[column_at(A, k)] += 1
    for column in range(A.columns):
        starts[column + 2] += starts[column + 1]
    for i in range(A.rows):
        for k in row_of(A, i):
            place = np.uint64(places[column_at(A, k)])
            places[column_at(A, k)] += 1
            indices[place], values[place] = i, A.values[k]


def transpose(A: Csr) -> Csr:
    starts = np.zeros(A.columns + 2, A.starts.dtype)
    indices, values = np.empty_like(A.indices), np.empty_like(A.values)
    _transpose_into(A, starts, indices, values)
    return Csr(starts[:-1], indices, values, A.columns, A.rows)


@kernel
def transposed_product(A: Csr, u: Vector, divisor: float, out: Vector) -> None:
    """out ← out + Aᵀ(u/divisor), for the odd product that does not pay for a stored transpose."""
    for i in range(A.rows):
        factor = u[i] / divisor
        if factor != 0:  # which also keeps the compiler from moving the division into the loop
            for k in row_of(A, i):
                out[column_at(A, k)] += A.values[k] * factor


@kernel
def scale_entries(A: Csr, row_scale: Vector, column_scale: Vector, values: Vector) -> None:
    """The values of diag(row_scale)·A·diag(column_scale)."""
    for i in range(A.rows):
        for k in row_of(A, i):
            values[k] = row_scale[i] * column_scale[column_at(A, k)]
    # A pass of its own, so that no reordering of the three factors can spoil symmetry.
    for k in range(len(values)):
        values[k] *= A.values[k]
