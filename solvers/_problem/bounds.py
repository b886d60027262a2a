"""Bounds on x."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.types import Vector
from .system import ScaledSystem

_FAR = 1e20


class Bounds(NamedTuple):
    """lower ≤ x ≤ upper, in a system's own terms. Either side may be infinite."""

    lower: Vector
    upper: Vector

    def clip(self, x: Vector) -> Vector:
        return np.clip(x, self.lower, self.upper)

    def contain(self, x: Vector) -> bool:
        return bool(((self.lower <= x) & (x <= self.upper)).all())

    def finite_or_zero(self) -> tuple[Vector, Vector]:
        lower, upper = (np.where(np.isinf(side), 0.0, side) for side in self)
        return lower, upper

    def without_far(self) -> "Bounds":
        """The wider bounds in which a number such as 1e30, written for infinity, is infinite."""
        return Bounds(
            np.where(self.lower <= -_FAR, -math.inf, self.lower),
            np.where(self.upper >= _FAR, math.inf, self.upper),
        )


def _as_side(system: ScaledSystem, name: str, value: ArrayLike | None, absent: float) -> Vector:
    columns = system.A.shape[1]
    try:
        side = np.asarray(absent if value is None else value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if side.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {side.dtype}")
    if side.shape not in ((), (columns,), (columns, 1)):
        raise ValueError(f"{name} has shape {side.shape}, but A has {columns} columns")
    if np.isnan(side).any() or (side == -absent).any():
        raise ValueError(f"{name} contains NaN or {-absent}")
    return system.inward(np.broadcast_to(side.ravel(), columns))


def as_bounds(
    system: ScaledSystem, lower: ArrayLike | None, upper: ArrayLike | None
) -> Bounds | None:
    """Checked bounds, or None if neither side is given."""
    return None if lower is None and upper is None else required_bounds(system, lower, upper)


def required_bounds(
    system: ScaledSystem, lower: ArrayLike | None, upper: ArrayLike | None
) -> Bounds:
    """Checked bounds, infinite on a side that is not given."""
    if system.is_complex:
        raise TypeError("lower and upper need a real A and b, since complex numbers have no order")
    bounds = Bounds(
        _as_side(system, "lower", lower, -math.inf), _as_side(system, "upper", upper, math.inf)
    )
    crossed = np.flatnonzero(bounds.lower > bounds.upper)
    if len(crossed):
        raise ValueError(f"lower exceeds upper at index {crossed[0]}")
    return bounds
