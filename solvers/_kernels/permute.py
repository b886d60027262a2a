"""A sparse matrix with its rows and columns in another order, in the forms that libraries take."""

import numpy as np

from .csr import Csr, column_at, row_of
from .graph import places_in
from .jit import kernel
from .types import Indices, Table, Vector


@kernel
def _gather(A: Csr, rows: Indices, places: Indices, out: Csr) -> None:
    count = 0
    for i in range(A.rows):
        for k in row_of(A, rows[i]):
            out.indices[count], out.values[count] = places[column_at(A, k)], A.values[k]
            count += A.values[k] != 0
        out.starts[i + 1] = count


def permuted(A: Csr, rows: Indices, columns: Indices) -> Csr:
    """A[rows][:, columns] without stored zeros. Its rows are unsorted, which a transpose mends."""
    room = len(A.values) + 1
    out = Csr(np.zeros(A.rows + 1, np.int32), np.empty(room, np.int32), np.empty(room), *A[3:])
    _gather(A, np.ascontiguousarray(rows, np.int32), places_in(columns), out)
    return out._replace(indices=out.indices[: out.starts[-1]], values=out.values[: out.starts[-1]])


@kernel
def bandwidths(A: Csr, places: Indices) -> tuple[int, int]:
    """The diagonals below and above the main one, once unknown i has moved to places[i]."""
    lower = upper = 0
    for i in range(A.rows):
        for k in row_of(A, i):
            offset = places[column_at(A, k)] - places[i]
            lower, upper = max(lower, -offset), max(upper, offset)
    return lower, upper


@kernel
def fill_band(A: Csr, places: Indices, row_scale: Vector, main: int, band: Table) -> None:
    """LAPACK's band storage, transposed: entry (i, j) goes to band[j, main + i − j], if it fits."""
    for i in range(A.rows):
        for k in row_of(A, i):
            j = places[column_at(A, k)]
            if main + places[i] - j >= 0:
                band[j, main + places[i] - j] = row_scale[i] * A.values[k]
