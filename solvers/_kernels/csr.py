"""Compressed sparse rows: the form in which set-up kernels read a sparse matrix."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .jit import jitable, kernel
from .types import Indices, Vector

ArrayT = TypeVar("ArrayT", bound=NDArray[Any])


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


def read_only(array: ArrayT) -> ArrayT:
    """A view that cannot be written, so that one compilation serves writable arrays too."""
    view = array.view()
    view.setflags(write=False)
    return view


def make_csr(starts: Indices, indices: Indices, values: Vector, shape: tuple[int, int]) -> Csr:
    arrays: list[Any] = [read_only(np.ascontiguousarray(a)) for a in (starts, indices, values)]
    return Csr(arrays[0], arrays[1], arrays[2], int(shape[0]), int(shape[1]))


@kernel
def _transpose_into(A: Csr, starts: Indices, indices: Indices, values: Vector) -> None:
    # Counts are kept two places up, so that filling moves each start into its own place.
    for column in A.indices:
        starts[column + 2] += 1
    for column in range(A.columns):
        starts[column + 2] += starts[column + 1]
    for i in range(A.rows):
        for k in row_of(A, i):
            place = starts[A.indices[k] + 1]
            starts[A.indices[k] + 1] = place + 1
            indices[place], values[place] = i, A.values[k]


def transpose(A: Csr) -> Csr:
    starts = np.zeros(A.columns + 2, A.starts.dtype)
    indices, values = np.empty_like(A.indices), np.empty_like(A.values)
    _transpose_into(A, starts, indices, values)
    return make_csr(starts[:-1], indices, values, (A.columns, A.rows))


@kernel
def transposed_product(A: Csr, u: Vector, out: Vector) -> None:
    """out ← out + Aᵀu, for the odd product that does not pay for a stored transpose."""
    for i in range(A.rows):
        for k in row_of(A, i):
            out[column_at(A, k)] += A.values[k] * u[i]


@kernel
def scale_entries(A: Csr, row_scale: Vector, column_scale: Vector, values: Vector) -> None:
    """The values of diag(row_scale)·A·diag(column_scale)."""
    for i in range(A.rows):
        for k in row_of(A, i):
            values[k] = row_scale[i] * column_scale[column_at(A, k)]
    # A pass of its own, so that no reordering of the three factors can spoil symmetry.
    for k in range(len(values)):
        values[k] *= A.values[k]
