"""The sizes of a matrix: of its largest entry, of its rows and columns, and of the whole."""

import math

import numpy as np

from .csr import Csr, column_at, row_of
from .jit import jitable, kernel
from .types import Table, Vector

_ALL_BUT_SIGN = 2**63 - 1


@kernel
def largest_magnitude(values: Vector) -> float:
    """The largest |value|, which is not finite if any value is not."""
    # Without their signs, floats are ordered as their bits are, and an integer maximum vectorises.
    largest = 0
    for i in range(len(values)):
        largest = max(largest, int(np.float64(values[i]).view(np.int64)) & _ALL_BUT_SIGN)
    return float(np.int64(largest).view(np.float64))


@kernel
def unevenness(lengths: Vector) -> float:
    """The largest over the smallest that is not 0."""
    least, most = math.inf, 0.0
    for i in range(len(lengths)):
        least, most = min(least, lengths[i] if lengths[i] > 0 else least), max(most, lengths[i])
    return most / least


@kernel
def weighted_squares(weights: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(len(x)):
        total += weights[i] * x[i] * x[i]
    return total


@kernel
def has_nonzero_below(values: Vector, bound: float) -> bool:
    count = 0
    for i in range(len(values)):
        count += (values[i] != 0) & (abs(values[i]) < bound)
    return count > 0


@jitable
def _largest_stretch(row_squares: Vector, column_squares: Vector, image_of_ones: float) -> float:
    """The most that A or Aᵀ lengthens a coordinate vector, or A the vector of ones."""
    squares = max(largest_magnitude(row_squares), largest_magnitude(column_squares))
    return math.sqrt(max(squares, image_of_ones / max(len(column_squares), 1)))


@kernel
def sparse_squares(A: Csr, row_squares: Vector, column_squares: Vector) -> float:
    """Add up the squares of each row and column. Returns an estimate of ‖A‖₂ from below."""
    image = 0.0
    for i in range(A.rows):
        squares = row_sum = 0.0
        for k in row_of(A, i):
            value = A.values[k]
            row_sum += value
            squares += value * value
            column_squares[column_at(A, k)] += value * value
        row_squares[i] = squares
        image += row_sum * row_sum
    return _largest_stretch(row_squares, column_squares, image)


@kernel
def dense_squares(A: Table, row_squares: Vector, column_squares: Vector) -> float:
    """As `sparse_squares`."""
    image = 0.0
    for i in range(len(A)):
        row, squares, row_sum = A[i], 0.0, 0.0
        for j in range(len(row)):
            row_sum += row[j]
            squares += row[j] * row[j]
            column_squares[j] += row[j] * row[j]
        row_squares[i] = squares
        image += row_sum * row_sum
    return _largest_stretch(row_squares, column_squares, image)
