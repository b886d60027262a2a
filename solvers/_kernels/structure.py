"""Whether a matrix is well formed, whether it is symmetric, and whether it has locality."""

import math
from typing import Any

import numpy as np

from .csr import Csr, column_at, row_of
from .jit import jitable, kernel
from .types import EPS, Indices, Table, Vector

# A product such as QDQᵀ is symmetric only to rounding, relative to the rows that meet there.
_ASYMMETRY = 64 * EPS
_BLOCK = 64

_CACHE_LINES, _LINE = 2**14, 8  # a megabyte, which is about what a core has to itself
_SAMPLES, _SAMPLE_ENTRIES = 16, 2**17
_MOST_MISSES = 0.25  # a share of the reads, past which waiting for memory is most of a product


@kernel
def check_indices(A: Csr) -> tuple[bool, bool]:
    """Whether all are in range, on which the unchecked products rely; and whether they increase."""
    fits = len(A.starts) == A.rows + 1 and A.starts[0] == 0
    fits = fits and A.starts[A.rows] == len(A.indices) == len(A.values)
    for i in range(A.rows if fits else 0):
        fits &= A.starts[i] <= A.starts[i + 1]
    falls = 0
    for k in range(len(A.indices)):
        fits &= (A.indices[k] >= 0) & (A.indices[k] < A.columns)
    for k in range(len(A.indices) - 1):
        falls += A.indices[k + 1] <= A.indices[k]
    for i in range(A.rows if fits else 0):
        if 0 < A.starts[i] < A.starts[i + 1]:  # a fall from one row to the next is in order
            falls -= A.indices[A.starts[i]] <= A.indices[A.starts[i] - 1]
    return bool(fits), falls == 0


@jitable
def _differ(a: float, b: float, row_squares: Vector, i: int, j: Any) -> bool:
    return a != b and abs(a - b) > _ASYMMETRY * math.sqrt(min(row_squares[i], row_squares[j]))


@kernel
def is_sparse_symmetric(A: Csr, row_squares: Vector, cursors: Indices) -> bool:
    """`cursors` starts as a copy of the row starts: column i of each row is then met in order."""
    for i in range(A.rows):
        for k in row_of(A, i):
            j, mirrored = column_at(A, k), 0.0
            for place in range(np.uint64(cursors[j]), np.uint64(A.starts[A.indices[k] + 1])):
                if A.indices[place] > i:
                    break
                cursors[j] += 1
                if A.indices[place] == i:
                    mirrored = A.values[place]
                    break
            if _differ(A.values[k], mirrored, row_squares, i, j):
                return False
    return True


@kernel
def is_dense_symmetric(A: Table, row_squares: Vector) -> bool:
    for first in range(0, len(A), _BLOCK):
        for i in range(first, len(A)):
            for j in range(first, min(first + _BLOCK, i)):
                if _differ(A[i, j], A[j, i], row_squares, i, j):
                    return False
    return True


@kernel
def _share_of_misses(indices: Indices, held: Indices) -> float:
    """In a direct-mapped cache, over evenly spaced runs of the indices."""
    spacing, misses = len(indices) // _SAMPLES, 0
    length = min(spacing, _SAMPLE_ENTRIES)
    for sample in range(_SAMPLES):
        for k in range(sample * spacing, sample * spacing + length):
            line = indices[k] // _LINE
            misses += held[line % _CACHE_LINES] != line
            held[line % _CACHE_LINES] = line
    return misses / max(_SAMPLES * length, 1)


def is_scattered(A: Csr) -> bool:
    """Whether a product by rows would often miss the cache when it reads its vector.

    The cache is a model and not this machine's, so that a solve takes one route everywhere.
    """
    return _share_of_misses(A.indices, np.full(_CACHE_LINES, -1)) > _MOST_MISSES
