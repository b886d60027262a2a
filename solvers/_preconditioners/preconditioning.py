"""The system as a loop sees it: L·A·R, for scalings or preconditioners L and R.

L changes which x minimises the residual of an inconsistent system, and R changes which solution
is the shortest. So each question is asked only under those that leave it alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._kernels.operator import Implicit, Operator
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .._problem.matrix import Matrix
from .._problem.scaling import Scales
from .preconditioner import Map, Preconditioner


def unchanged(vector: Vector) -> Vector:
    return vector


class Preconditioning(NamedTuple):
    name: str
    operator: Callable[[bool], Operator]  # of L·A·R, given whether its transpose is needed
    shape: tuple[int, int]
    left: Map = unchanged
    left_transposed: Map = unchanged
    right: Map = unchanged
    scales: Scales | None = None  # L and R, if they are diagonal

    @property
    def keeps_least_squares(self) -> bool:
        return self.left is unchanged

    @property
    def is_plain(self) -> bool:
        return self.left is self.right is unchanged


def unscaled(A: Matrix) -> Preconditioning:
    return Preconditioning(
        "unscaled",
        lambda transposed: A.operator(transposed=transposed),
        A.shape,
        scales=Scales(None, None),
    )


def preconditioned(A: Matrix, M: Preconditioner) -> Preconditioning:
    """A·M, or M·A where only that fits."""
    on_right = M.shape[0] == A.shape[1]
    outer, inner = (A, M) if on_right else (M, A)
    shape = outer.shape[0], inner.shape[1]
    forward = Implicit(lambda v: outer.apply(inner.apply(v)))
    backward = Implicit(lambda u: inner.apply_transposed(outer.apply_transposed(u)))

    def operator(transposed: bool) -> Operator:
        probe = np.random.default_rng(0).standard_normal(shape[1])
        image = A.times(M.apply(probe)) if on_right else M.apply(A.times(probe))
        return Operator(forward, backward, norm(image) / norm(probe), A.state)

    if on_right:
        return Preconditioning("preconditioned", operator, shape, right=M.apply)
    return Preconditioning("preconditioned", operator, shape, M.apply, M.apply_transposed)
