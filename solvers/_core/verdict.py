"""The exit check: which promise of `Status` holds for a given x. Every method ends here."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.types import EPS, Vector
from .bounds import Bounds, as_bounds
from .inputs import MatrixLike, norm, times_power_of_two
from .options import Settings
from .result import Status
from .system import System

if TYPE_CHECKING:
    from .certificate import Certificate

# In units of the rounding level eps·(‖A‖‖x‖ + ‖b‖):
_FAR_ABOVE = 1e4  # a residual that rounding cannot explain
_NEGLIGIBLE = 8.0  # an Aᵀr/‖A‖ that it can

_LONGEST = 1e290  # ‖A‖‖x‖, past which a product could overflow


@dataclass(frozen=True, slots=True)
class Point:
    """An iterate with its true residual."""

    x: Vector
    r: Vector
    residual: float  # ‖r‖
    normal: float  # ‖Aᵀr‖/‖r‖; NaN where it was not measured
    dual: Vector | None = None  # a y with x = Aᵀy, where one is kept


class Judge:
    """The promises, for one system under one set of tolerances."""

    def __init__(self, system: System, settings: Settings, bounds: Bounds | None = None) -> None:
        self.system, self.bounds, self.normal_rtol = system, bounds, settings.normal_rtol
        self.accepts_least_squares = True
        self.reference = system.b_norm
        if bounds is not None:
            nearest = bounds.clip(np.zeros(system.A.shape[1]))
            if nearest.any():
                self.reference = max(self.reference, norm(system.b - system.A.times(nearest)))
        atol = float(times_power_of_two(settings.atol, -system.b_exponent))
        self.tolerance = max(atol, settings.rtol * self.reference)

    def measure(self, x: Vector, dual: Vector | None = None, *, with_normal: bool = True) -> Point:
        """The true residual of x, for at most two products. The point keeps x: do not change it."""
        A, b = self.system.A, self.system.b
        x = self.system.representable(x)
        length = norm(x)
        is_safe = length * max(A.norm, 1.0) < _LONGEST
        r = b - A.times(x) if length and is_safe else b
        residual = norm(r)
        if not (is_safe and math.isfinite(residual)):
            return Point(x, r, math.inf, math.nan)
        point = Point(x, r, residual, math.nan if residual else 0.0, dual)
        return self.with_normal(point) if with_normal else point

    def with_normal(self, point: Point) -> Point:
        A = self.system.A
        if not (math.isnan(point.normal) and A.has_transpose):
            return point
        try:
            normal = norm(A.transposed_times(point.r / point.residual))
        except TypeError:
            if A.has_transpose:
                raise
            return point
        return Point(point.x, point.r, point.residual, normal, point.dual)

    def status(self, point: Point, *, claimed: bool = True) -> Status | None:
        """`solved`, `least_squares`, or None if neither holds.

        Aᵀr also sinks to rounding level on an ill-conditioned consistent system that is merely
        unfinished, so that form of the test counts only where the method has `claimed` success.
        """
        if self.bounds is not None and not self.bounds.contain(point.x):
            return None
        if point.residual <= self.tolerance:
            return Status.SOLVED
        if not self.accepts_least_squares or math.isnan(point.normal):
            return None
        size = self.system.A.norm
        level = EPS * (size * norm(point.x) + self.system.b_norm)
        allowed = max(self.normal_rtol * point.residual, _NEGLIGIBLE * level if claimed else 0.0)
        if point.residual > _FAR_ABOVE * level and point.normal * point.residual <= size * allowed:
            return Status.LEAST_SQUARES
        return None

    def noise(self, point: Point) -> float:
        """The rounding error to expect in the residual."""
        return EPS * (self.system.A.spread_of(point.x) + self.system.b_norm)

    def is_better(self, point: Point, other: Point) -> bool:
        """Whether `point` has the smaller residual, or within rounding, the smaller Aᵀr."""
        if point.residual < 0.5 * other.residual or not math.isfinite(point.residual):
            return math.isfinite(point.residual)
        # A huge x can show a small residual by the luck of rounding, so noise counts against it.
        noise, other_noise = self.noise(point), self.noise(other)
        gain = (other.residual + other_noise) - (point.residual + noise)
        is_tie = abs(gain) <= 4 * min(noise, other_noise) < other.residual / _FAR_ABOVE
        return point.normal < other.normal if is_tie and other.normal >= 0 else gain > 0

    def relative(self, residual: float) -> float:
        if self.reference:
            return residual / self.reference
        return float(times_power_of_two(residual, self.system.b_exponent))

    def relative_normal(self, point: Point) -> float:
        return point.normal / max(point.normal, self.system.A.norm) if point.normal else 0.0


class Verdict(NamedTuple):
    status: Status | None
    residual: float
    normal_residual: float


def verify(
    A: MatrixLike,
    b: ArrayLike,
    x: ArrayLike,
    *,
    rtol: float,
    atol: float = 0.0,
    normal_rtol: float = 1e-12,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    certificate: "Certificate | None" = None,
    claimed: bool = True,
) -> Verdict:
    """Put an x from anywhere, and its certificate if it has one, through the exit check."""
    system = System(A, b, x)
    assert system.x0 is not None
    settings = Settings(rtol=rtol, atol=atol, normal_rtol=normal_rtol)
    judge = Judge(system, settings, as_bounds(system, lower, upper))
    point = judge.measure(system.x0)
    status = judge.status(point, claimed=claimed)
    if certificate is not None:
        status = certificate._amend(status, judge, point)
    return Verdict(status, judge.relative(point.residual), judge.relative_normal(point))
