"""Equilibration: diagonal scalings that give rows and columns like norms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._kernels.balance import balance, to_scales, unit_weights
from .._kernels.norms import unevenness
from .._kernels.types import Vector
from .stored import StoredMatrix

# Without a nonzero diagonal under some permutation, as in any rectangular matrix, no balance
# exists and further sweeps only drive the scales apart.
_SQUARE_SWEEPS, _RECTANGULAR_SWEEPS = 4, 2
_THOROUGH_SWEEPS = 60
_WORTH_SCALING = 2.0  # a ratio between factors, below which a scaled copy does not pay


class Scales(NamedTuple):
    """Factors for the rows and the columns. None stands for factors that are nearly all alike."""

    rows: Vector | None
    columns: Vector | None
    is_settled: bool = True  # more sweeps would change little

    def vectors(self, shape: tuple[int, int]) -> tuple[Vector, Vector]:
        return (
            np.ones(shape[0]) if self.rows is None else self.rows,
            np.ones(shape[1]) if self.columns is None else self.columns,
        )


def unit_norm_scale(squares: Vector) -> Vector:
    """The factors that bring vectors with these sums of squares to norm 1."""
    return np.sqrt(_unit_weights(squares))


def balancing_scales(
    matrix: StoredMatrix, symmetric: bool, may_go_on: Callable[[], bool] | None = None
) -> Scales:
    """Scales under which all rows, and all columns, have about the same 2-norm.

    A few sweeps are made, and many more for as long as `may_go_on`.
    """
    m, n = matrix.shape
    sweeps = _SQUARE_SWEEPS if m == n else _RECTANGULAR_SWEEPS
    # The columns of a wide matrix are free to take any scale, so they go first.
    columns = _unit_weights(matrix.column_squares) if m < n else np.ones(n)
    rows, sums = np.empty(m), np.empty(n)
    for _ in range(_THOROUGH_SWEEPS // sweeps):
        is_settled = balance(matrix.stored, rows, columns, sums, sweeps, symmetric)
        if is_settled or may_go_on is None or not may_go_on():
            break
    column_scale = _roots_if_uneven(columns)
    return Scales(column_scale if symmetric else _roots_if_uneven(rows), column_scale, is_settled)


def if_uneven(scale: Vector) -> Vector | None:
    return scale if unevenness(scale) > _WORTH_SCALING else None


def equilibrate(
    matrix: StoredMatrix, symmetric: bool = False
) -> tuple[StoredMatrix, Vector, Vector]:
    """diag(r)·A·diag(c) with r and c. With `symmetric`, for a symmetric A, r equals c."""
    rows, columns = balancing_scales(matrix, symmetric).vectors(matrix.shape)
    return matrix.scaled(rows, columns), rows, columns


def _unit_weights(squares: Vector) -> Vector:
    weights = np.empty(len(squares))
    unit_weights(squares, weights)
    return weights


def _roots_if_uneven(weights: Vector) -> Vector | None:
    return weights if to_scales(weights) > _WORTH_SCALING else None
