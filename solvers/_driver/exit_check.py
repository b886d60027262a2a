"""The exit check: which promise of `Status` holds for a given x. Every method ends here."""

import math
from typing import NamedTuple

import numpy as np

from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm
from .._problem.bounds import Bounds
from .._problem.inputs import times_power_of_two
from .._problem.system import ScaledSystem
from .options import Settings
from .status import Status

# In units of the rounding error of the residual:
AT_NOISE = 10.0  # a residual that rounding can explain
_ABOVE_NOISE = 100.0  # a residual that rounding cannot explain
_FAR_ABOVE_NOISE = 1e4  # one that it hardly affects
_NEGLIGIBLE = 8.0  # an Aᵀr/‖A‖ that it can explain

_CLEAR_GAIN = 1e-3  # a share of the residual, past what a loose `normal_rtol` leaves
_LONGEST = 1e290  # ‖A‖‖x‖, past which a product could overflow


class Point(NamedTuple):
    """An iterate with its true residual."""

    x: Vector
    r: Vector
    residual: float  # ‖r‖
    normal: float  # ‖Aᵀr‖/‖r‖; NaN where it was not measured
    dual: Vector | None = None  # a y with x = Aᵀy, where one is kept
    gradient: Vector | None = None  # Aᵀr/‖r‖, where it was measured
    is_best_fit: bool | None = None  # None unless it was stationary, and so was put to the test


class ExitCheck:
    """The promises, for one system under one set of tolerances."""

    def __init__(
        self, system: ScaledSystem, settings: Settings, bounds: Bounds | None = None
    ) -> None:
        self.system, self.bounds, self.normal_rtol = system, bounds, settings.normal_rtol
        self.reference = system.b_norm
        if bounds is not None:
            nearest = bounds.clip(np.zeros(system.A.shape[1]))
            if nearest.any():
                self.reference = max(self.reference, norm(system.b - system.A.times(nearest)))
        self.atol = float(times_power_of_two(settings.atol, -system.b_exponent))
        self.tolerance = max(self.atol, settings.rtol * self.reference)

    def measure(self, x: Vector, dual: Vector | None = None, *, with_normal: bool = True) -> Point:
        """The true residual of x, for at most two products. The point keeps x: do not change it."""
        A, b = self.system.A, self.system.b
        x = self.system.representable(x)
        length = norm(x)
        is_safe = length * max(A.norm, 1.0) < _LONGEST
        before = A.fields.products
        r, residual = A.residual(b, x, self.tolerance) if length and is_safe else (b, norm(b))
        if not (is_safe and math.isfinite(residual)):
            return Point(x, r, math.inf, math.nan)
        point = Point(x, r, residual, math.nan if residual else 0.0, dual)
        has_room = A.fields.products - before < 2
        return self.with_normal(point) if with_normal and has_room else point

    def with_normal(self, point: Point) -> Point:
        A = self.system.A
        if not (math.isnan(point.normal) and A.has_transpose):
            return point
        try:
            gradient = A.transposed_times(point.r, point.residual)
        except TypeError:
            if A.has_transpose:
                raise
            return point
        return Point(point.x, point.r, point.residual, norm(gradient), point.dual, gradient)

    def status(self, point: Point) -> Status | None:
        """`solved`, `least_squares`, or None if neither holds."""
        if self.bounds is not None and not self.bounds.contain(point.x):
            return None
        if point.residual <= self.tolerance:
            return Status.SOLVED
        return Status.LEAST_SQUARES if point.is_best_fit else None

    def is_stationary(self, point: Point, *, to_rounding: bool) -> bool:
        """Whether Aᵀr vanishes but r does not. That is necessary for a best fit, but not enough.

        Aᵀr also sinks to rounding level on an ill-conditioned system that is merely unfinished,
        so `to_rounding` is for a method that believes it has the fit.
        """
        if point.residual <= self.tolerance or math.isnan(point.normal):
            return False
        size, allowed = self.system.A.norm, self.normal_rtol * point.residual
        if to_rounding:
            allowed = max(allowed, _NEGLIGIBLE * EPS * (size * norm(point.x) + self.system.b_norm))
        is_flat = point.normal * point.residual <= size * allowed
        return is_flat and point.residual > _ABOVE_NOISE * self.noise(point)

    def noise(self, point: Point) -> float:
        """The rounding error to expect in the residual."""
        return self.system.A.eps * (self.system.A.spread_of(point.x) + self.system.b_norm)

    def is_at_noise(self, point: Point) -> bool:
        """Whether rounding can explain all of the residual."""
        return point.residual <= AT_NOISE * self.noise(point)

    def is_better(self, point: Point, other: Point) -> bool:
        """Whether `point` has the smaller residual, or within rounding, the smaller Aᵀr."""
        if point.residual < 0.5 * other.residual or not math.isfinite(point.residual):
            return math.isfinite(point.residual)
        # A huge x can show a small residual by the luck of rounding, so noise counts against it.
        noise, other_noise = self.noise(point), self.noise(other)
        gain = (other.residual + other_noise) - (point.residual + noise)
        is_tie = abs(gain) <= 4 * min(noise, other_noise) < other.residual / _FAR_ABOVE_NOISE
        return point.normal < other.normal if is_tie and other.normal >= 0 else gain > 0

    def is_clearly_better(self, point: Point, other: Point) -> bool:
        """Whether `point` has a residual so much smaller that `other` cannot be the best fit."""
        gain = (1 - _CLEAR_GAIN) * other.residual - point.residual
        return gain > 0 and gain > _ABOVE_NOISE * max(self.noise(point), self.noise(other))

    def relative(self, residual: float) -> float:
        if self.reference:
            return residual / self.reference
        return float(times_power_of_two(residual, self.system.b_exponent))

    def relative_normal(self, point: Point) -> float:
        return point.normal / max(point.normal, self.system.A.norm) if point.normal else 0.0
