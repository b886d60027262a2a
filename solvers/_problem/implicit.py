"""A matrix known only by its action."""

import contextlib
import copy
import math
from typing import Any

import numpy as np

from .._kernels.operator import Implicit, Storage
from .._kernels.state import LoopState
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .inputs import NOT_FINITE, as_numbers, scaling_exponent, times_power_of_two
from .matrix import Matrix

_USUAL_ROUNDING = 1e3  # a multiple of eps·‖b‖
_IRRATIONAL = math.pi / 4


class ImplicitMatrix(Matrix):
    """A LinearOperator. Its norm is the largest stretch seen in any product so far."""

    def __init__(
        self, operator: Any, state: LoopState, name: str, rounding: float, eps: float
    ) -> None:
        super().__init__(operator.shape, sum(operator.shape), state)
        self._maps = (operator.matvec, operator.rmatvec)
        self._has_transpose: bool | None = None  # until it is tried
        self.exponent, self.norm, self._name, self.eps = 0, 0.0, name, eps
        self._asymmetry = max(1e-10, rounding)  # the most that is put down to rounding
        self._random = np.random.default_rng(0)
        if not np.isfinite(self.times(self._random.standard_normal(self.shape[1]))).all():
            raise ValueError(NOT_FINITE.format(name))
        self.exponent = scaling_exponent(self.norm)
        self.norm = float(times_power_of_two(self.norm, -self.exponent))

    @property
    def has_transpose(self) -> bool:
        """False once Aᵀ has proved to be missing."""
        return self._has_transpose is not False

    def try_transpose(self) -> bool:
        """Whether there is an Aᵀ, which may take a product to find out."""
        if self._has_transpose is None:
            with contextlib.suppress(TypeError):
                self.transposed_times(np.ones(self.shape[0]))
        return self.has_transpose

    def residual(self, b: Vector, x: Vector, tolerance: float) -> tuple[Vector, float]:
        """By the operator's own product, whose rounding errors are out of our reach.

        Those of a huge x can cancel the residual by luck. So a success with such an x must recur
        in a second product, which rounds otherwise.
        """
        r = b - self.times(x)
        length, level = norm(r), max(tolerance, _USUAL_ROUNDING * self.eps * norm(b))
        if length <= tolerance and self.eps * self.spread_of(x) > level:
            again = b - self.times(_IRRATIONAL * x) / _IRRATIONAL
            if not norm(again) <= level:
                return again, norm(again)
        return r, length

    def is_symmetric(self) -> bool:
        if self.shape[0] != self.shape[1]:
            return False
        u, v = self._random.standard_normal((2, self.shape[1]))
        difference = abs(u @ self.times(v) - v @ self.times(u))
        return bool(difference <= self._asymmetry * self.norm * norm(u))

    def transposed(self) -> Matrix:
        flipped = copy.copy(self)
        flipped.shape, flipped._maps = self.shape[::-1], self._maps[::-1]
        return flipped

    def spread_of(self, x: Vector) -> float:
        return self.norm * norm(x)

    def apply(self, v: Vector) -> Vector:
        return self._stretch(self._maps[0], v)

    def apply_transposed(self, u: Vector) -> Vector:
        try:
            self._has_transpose = True
            return self._stretch(self._maps[1], u)
        except NotImplementedError:
            self._has_transpose = False
            self.fields.products -= 1
            raise TypeError(
                f"{self._name} is a LinearOperator without rmatvec, which is needed"
            ) from None

    def _stretch(self, apply: Any, v: Vector) -> Vector:
        # The copy protects our vectors from an operator that works in place.
        output = as_numbers(f"{self._name}'s product", apply(v.copy()))
        if np.iscomplexobj(output):
            raise TypeError(f"{self._name} gives complex products, so its dtype must be complex")
        given = np.array(output, dtype=np.float64).ravel()
        image: Vector = times_power_of_two(given, -self.exponent)
        length, stretched = norm(v), norm(image)
        if length > 0 and math.isfinite(stretched):
            self.norm = max(self.norm, stretched / length)
        return image

    def _layout(self, transposed: bool) -> tuple[Storage, Storage]:
        return Implicit(self.apply), Implicit(self.apply_transposed)
