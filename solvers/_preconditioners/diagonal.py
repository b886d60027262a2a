"""Scalings of the rows and columns, applied to a copy of A."""

import functools
from collections.abc import Callable

import numpy as np

from .._kernels.operator import Operator
from .._problem.matrix import Matrix
from .._problem.scaling import Scales, balancing_scales, if_uneven
from .._problem.stored import StoredMatrix
from .preconditioning import Preconditioning, unchanged, unscaled


def scaled(A: StoredMatrix, name: str, scales: Scales) -> Preconditioning:
    rows, columns, _ = scales
    if rows is None and columns is None:
        return unscaled(A)

    def operator(transposed: bool) -> Operator:
        # Made for each stage, so that only one scaled copy is held at a time.
        return A.scaled(*scales.vectors(A.shape)).operator(transposed=transposed)

    left = unchanged if rows is None else functools.partial(np.multiply, rows)
    right = unchanged if columns is None else functools.partial(np.multiply, columns)
    return Preconditioning(name, operator, A.shape, left, left, right, scales)


def equilibration(A: Matrix) -> Preconditioning:
    if not isinstance(A, StoredMatrix):
        return unscaled(A)
    return scaled(A, "equilibrated", balancing_scales(A, A.is_symmetric()))


def thorough_equilibration(A: Matrix, may_continue: Callable[[], bool]) -> Preconditioning | None:
    """None if no permutation gives A a nonzero diagonal, since the scales would then diverge."""
    if not (isinstance(A, StoredMatrix) and A.has_full_structural_rank(may_continue)):
        return None
    return scaled(A, "thoroughly equilibrated", balancing_scales(A, A.is_symmetric(), may_continue))


def rows_scaled(A: Matrix) -> Preconditioning:
    if not isinstance(A, StoredMatrix):
        return unscaled(A)
    return scaled(A, "rows scaled", Scales(if_uneven(A.unit_row_scale), None))


def columns_scaled(A: Matrix) -> Preconditioning:
    if not isinstance(A, StoredMatrix):
        return unscaled(A)
    return scaled(A, "columns scaled", Scales(None, if_uneven(A.unit_column_scale)))
