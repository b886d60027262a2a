"""The system as a loop sees it: L·A·R, for scalings or preconditioners L and R.

L changes which x minimises the residual of an inconsistent system, and R changes which solution
is the shortest. So each question is asked only in frames that leave it alone.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.matrix import Matrix
from .._core.stored import StoredMatrix
from .._kernels.operator import Implicit, Operator
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .._scaling import Scales, if_uneven

_Map = Callable[[Vector], Vector]


def _unchanged(vector: Vector) -> Vector:
    return vector


class Frame(NamedTuple):
    name: str
    operator: Callable[[bool], Operator]  # of L·A·R, given whether its transpose is needed
    shape: tuple[int, int]
    left: _Map = _unchanged
    left_transposed: _Map = _unchanged
    right: _Map = _unchanged

    @property
    def keeps_least_squares(self) -> bool:
        return self.left is _unchanged

    @property
    def is_plain(self) -> bool:
        return self.left is self.right is _unchanged


def plain(A: Matrix) -> Frame:
    return Frame("unscaled", lambda transposed: A.operator(transposed=transposed), A.shape)


def scaled(A: StoredMatrix, name: str, scales: Scales) -> Frame:
    rows, columns, _ = scales
    if rows is None and columns is None:
        return plain(A)

    def operator(transposed: bool) -> Operator:
        # Made for each course, so that only one scaled copy is held at a time.
        return A.scaled(*scales.vectors(A.shape)).operator(transposed=transposed)

    left = _unchanged if rows is None else functools.partial(np.multiply, rows)
    right = _unchanged if columns is None else functools.partial(np.multiply, columns)
    return Frame(name, operator, A.shape, left, left, right)


def rows_scaled(A: Matrix) -> Frame:
    if not isinstance(A, StoredMatrix):
        return plain(A)
    return scaled(A, "rows scaled", Scales(if_uneven(A.unit_row_scale), None))


def columns_scaled(A: Matrix) -> Frame:
    if not isinstance(A, StoredMatrix):
        return plain(A)
    return scaled(A, "columns scaled", Scales(None, if_uneven(A.unit_column_scale)))


def preconditioned(A: Matrix, M: Matrix) -> Frame:
    """A·M, or M·A where only that fits."""
    on_right = M.shape[0] == A.shape[1]
    outer, inner = (A, M) if on_right else (M, A)
    shape = outer.shape[0], inner.shape[1]
    forward = Implicit(lambda v: outer.apply(inner.apply(v)))
    backward = Implicit(lambda u: inner.apply_transposed(outer.apply_transposed(u)))

    def operator(transposed: bool) -> Operator:
        probe = np.random.default_rng(0).standard_normal(shape[1])
        size = norm(outer.times(inner.times(probe))) / norm(probe)
        return Operator(forward, backward, size, A.meter)

    if on_right:
        return Frame("preconditioned", operator, shape, right=M.apply)
    return Frame("preconditioned", operator, shape, M.apply, M.apply_transposed)
