"""The caller's system in the form that methods work on: real, checked, and of moderate scale."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._kernels.norms import largest_magnitude
from .._kernels.state import new_state
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .inputs import (
    MatrixLike,
    as_matrix,
    as_vector,
    is_complex,
    scaling_exponent,
    times_power_of_two,
)
from .matrix import Matrix
from .prepare import prepare
from .real_form import complex_vector, real_vector


class ScaledSystem:
    """Ax = b, with A and b scaled by powers of two if their squares could leave the float range.

    The scaling is exact, so it changes no result. `inward` and `outward` carry x, and `inward_y`
    and `outward_y` a vector of the row space, between the caller's terms and ours.
    `x_exponent` does the same for a length such as a radius: the caller's is 2^x_exponent ours.
    """

    def __init__(
        self, A: MatrixLike, b: ArrayLike, x0: ArrayLike | None = None, rtol: float = 0.0
    ) -> None:
        matrix = as_matrix(A)
        rows, columns = matrix.shape
        rhs = as_vector("b", b, rows, "rows")
        start = None if x0 is None else as_vector("x0", x0, columns, "columns")
        self.is_complex = is_complex(matrix, rhs, start)
        # A fit needs Aᵀr to more digits than `rtol`, and a wrapped matrix is sure to have them.
        rtol = 0.0 if rows != columns or hasattr(matrix, "A") else rtol
        self.A = prepare(matrix, new_state(), in_real_form=self.is_complex, rtol=rtol)
        self._pose(rhs, start)

    def with_rhs(self, b: NDArray[Any], x0: NDArray[Any] | None) -> "ScaledSystem":
        """For checked vectors, which are real if this system is. A's counts start from 0 again."""
        self.A.state[:] = new_state()
        system = copy.copy(self)
        system._pose(b, x0)
        return system

    def _pose(self, rhs: NDArray[Any], start: NDArray[Any] | None) -> None:
        real_rhs = self.inward_y(rhs)
        largest = largest_magnitude(real_rhs)
        # b = 0 has no scale, so x then keeps its own.
        self.b_exponent = scaling_exponent(largest) if largest else self.A.exponent
        self.x_exponent = self.b_exponent - self.A.exponent
        self.b: Vector = times_power_of_two(real_rhs, -self.b_exponent)
        self.b_norm = norm(self.b)
        self.x0 = None if start is None else self.inward(start)

    @classmethod
    def of(cls, A: Matrix, b: Vector, x0: Vector | None = None) -> "ScaledSystem":
        """A system that is already in our terms."""
        system = cls.__new__(cls)
        system.A, system.b, system.b_norm, system.x0 = A, b, norm(b), x0
        system.is_complex, system.b_exponent, system.x_exponent = False, 0, 0
        return system

    @property
    def given_shape(self) -> tuple[int, int]:
        """The shape of the caller's A, whose real form is twice as large each way."""
        rows, columns = self.A.shape
        return (rows // 2, columns // 2) if self.is_complex else (rows, columns)

    def inward_y(self, y: NDArray[Any]) -> Vector:
        return real_vector(y) if self.is_complex else np.array(y, dtype=np.float64)

    def outward_y(self, y: Vector) -> NDArray[Any]:
        return complex_vector(y) if self.is_complex else y.copy()

    def inward(self, x: NDArray[Any]) -> Vector:
        scaled: Vector = times_power_of_two(self.inward_y(x), -self.x_exponent)
        return scaled

    def outward(self, x: Vector) -> NDArray[Any]:
        return self.outward_y(times_power_of_two(x, self.x_exponent))

    def representable(self, x: Vector) -> Vector:
        """x as it will be after `outward`, where it may overflow or underflow."""
        kept: Vector = times_power_of_two(times_power_of_two(x, self.x_exponent), -self.x_exponent)
        return kept
