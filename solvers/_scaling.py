"""Equilibration: diagonal scalings that give rows and columns like norms."""

from typing import NamedTuple

import numpy as np

from ._core.stored import StoredMatrix
from ._kernels.balance import balance
from ._kernels.types import Vector

# Without a nonzero diagonal under some permutation, as in any rectangular matrix, no balance
# exists and further sweeps only drive the scales apart.
_SQUARE_SWEEPS, _RECTANGULAR_SWEEPS = 4, 2


class Scales(NamedTuple):
    """Factors for the rows and the columns."""

    rows: Vector
    columns: Vector
    is_settled: bool = True  # more sweeps would change little


def unit_norm_scale(squares: Vector, least: float = 1e-200) -> Vector:
    """The factors that bring vectors to norm 1. Those with squares under `least` are left."""
    return 1 / np.sqrt(np.where(squares > least, squares, 1.0))


def balancing_scales(matrix: StoredMatrix, symmetric: bool, sweeps: int | None = None) -> Scales:
    """Scales under which all rows, and all columns, have about the same 2-norm."""
    m, n = matrix.shape
    sweeps = sweeps or (_SQUARE_SWEEPS if m == n else _RECTANGULAR_SWEEPS)
    # The columns of a wide matrix are free to take any scale, so they go first.
    columns = unit_norm_scale(matrix.column_squares) ** 2 if m < n else np.ones(n)
    rows = columns if symmetric else np.ones(m)
    is_settled = balance(matrix.stored, rows, columns, np.empty(n), sweeps, symmetric)
    return Scales(np.sqrt(rows), np.sqrt(columns), is_settled)


def equilibrate(
    matrix: StoredMatrix, symmetric: bool = False
) -> tuple[StoredMatrix, Vector, Vector]:
    """diag(r)·A·diag(c) with r and c. With `symmetric`, for a symmetric A, r equals c."""
    rows, columns, _ = balancing_scales(matrix, symmetric)
    return matrix.scaled(rows, columns), rows, columns
