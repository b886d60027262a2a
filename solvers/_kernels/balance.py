"""Sinkhorn's iteration on the squares of the entries, which evens out row and column norms.

It works on weights, the squares of the scale factors.
"""

import math
from typing import Any

from numba import types

from .csr import Csr, column_at, row_of
from .jit import compiled_as, jitable, kernel
from .types import Table, Vector

_EMPTY = 1e-200  # a sum of squares too small to be scaled up safely
_SETTLED = 1.1  # the ratio between the largest and the smallest change of a weight in a sweep


def _dense_row_sum(A: Any, i: int, weights: Vector) -> float:
    row, squares = A[i], 0.0
    for j in range(len(row)):
        squares += row[j] * row[j] * weights[j]
    return squares


def _dense_add_row(A: Any, i: int, weight: float, sums: Vector) -> None:
    row = A[i]
    for j in range(len(row)):
        sums[j] += row[j] * row[j] * weight


def _sparse_row_sum(A: Any, i: int, weights: Vector) -> float:
    squares = 0.0
    for k in row_of(A, i):
        squares += A.values[k] * A.values[k] * weights[column_at(A, k)]
    return squares


def _sparse_add_row(A: Any, i: int, weight: float, sums: Vector) -> None:
    for k in row_of(A, i):
        sums[column_at(A, k)] += A.values[k] * A.values[k] * weight


@compiled_as(lambda A, *_: _dense_row_sum if isinstance(A, types.Array) else _sparse_row_sum)
def _row_sum(A: Csr | Table, i: int, weights: Vector) -> float:
    """Σ weights[j]·A[i, j]²."""
    return (_sparse_row_sum if isinstance(A, Csr) else _dense_row_sum)(A, i, weights)


@compiled_as(lambda A, *_: _dense_add_row if isinstance(A, types.Array) else _sparse_add_row)
def _add_row(A: Csr | Table, i: int, weight: float, sums: Vector) -> None:
    """sums[j] ← sums[j] + weight·A[i, j]²."""
    (_sparse_add_row if isinstance(A, Csr) else _dense_add_row)(A, i, weight, sums)


@jitable
def _update(weights: Vector, sums: Vector, is_shared: bool) -> bool:
    """Set the weights that make each sum 1, or go half way if rows and columns share them.

    Returns whether they have settled, up to a common factor.
    """
    least, most = math.inf, 0.0
    for j in range(len(weights)):
        if sums[j] > _EMPTY:
            change = 1 / (weights[j] * sums[j])
            change = math.sqrt(change) if is_shared else change
            weights[j] *= change
            least, most = min(least, change), max(most, change)
    return most <= _SETTLED * least


@kernel
def to_scales(weights: Vector) -> float:
    """Take the square roots. Returns the ratio of the largest to the smallest."""
    least, most = math.inf, 0.0
    for j in range(len(weights)):
        weights[j] = math.sqrt(weights[j])
        least, most = min(least, weights[j]), max(most, weights[j])
    return most / least


@kernel
def unit_weights(squares: Vector, weights: Vector) -> None:
    """The weights that bring vectors with these sums of squares to norm 1."""
    for j in range(len(weights)):
        weights[j] = 1 / squares[j] if squares[j] > _EMPTY else 1.0


@kernel
def balance(
    A: Csr | Table, rows: Vector, columns: Vector, sums: Vector, sweeps: int, symmetric: bool
) -> bool:
    """Improve the columns' weights and, unless a symmetric A has no others, set the rows'.

    `sums` is room for one vector of column sums. Returns whether the weights have settled.
    """
    for _ in range(sweeps):
        for j in range(len(sums)):
            sums[j] = 0.0
        for i in range(len(rows)):
            squares = _row_sum(A, i, columns)
            if symmetric:
                sums[i] = squares
            else:
                rows[i] = 1 / squares if squares > _EMPTY else 1.0
                _add_row(A, i, rows[i], sums)
        if _update(columns, sums, symmetric):
            return True
    return False
