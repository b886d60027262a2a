"""The system as a loop sees it: L·A·R, for scalings or preconditioners L and R.

L changes which x minimises the residual of an inconsistent system, and R changes which solution
is the shortest. So each question is asked only under those that leave it alone.
"""

from collections.abc import Callable
from typing import NamedTuple

from .._kernels.operator import Operator
from .._kernels.types import Vector
from .._problem.matrix import Matrix

_Map = Callable[[Vector], Vector]


def unchanged(vector: Vector) -> Vector:
    return vector


class Preconditioning(NamedTuple):
    name: str
    operator: Callable[[bool], Operator]  # of L·A·R, given whether its transpose is needed
    shape: tuple[int, int]
    left: _Map = unchanged
    left_transposed: _Map = unchanged
    right: _Map = unchanged

    @property
    def keeps_least_squares(self) -> bool:
        return self.left is unchanged

    @property
    def is_plain(self) -> bool:
        return self.left is self.right is unchanged


def unscaled(A: Matrix) -> Preconditioning:
    return Preconditioning(
        "unscaled", lambda transposed: A.operator(transposed=transposed), A.shape
    )
