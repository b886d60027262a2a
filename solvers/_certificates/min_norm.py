"""The certificate of minimum norm: a y whose Aᵀy points along x.

Every solution z has ‖z‖ ≥ bᵀy/‖Aᵀy‖. But x solves Ax = b − r, which moves that bound by
rᵀy/‖Aᵀy‖, and a residual of 1e-10 could so hide a null-space part of 1e-5. The gap to ‖x‖ must
therefore also close with Ax in place of b, where it is 1 − cos θ for the angle θ between x and
Aᵀy, and the null-space part of x is at most ‖x‖ sin θ whatever r is.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from numpy.typing import ArrayLike, NDArray

from .._driver.certificate import Certificate
from .._driver.driver import Driver
from .._driver.exit_check import ExitCheck, Point
from .._driver.options import Settings, check_number
from .._driver.status import Status
from .._driver.verify import verify_system
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm
from .._problem.inputs import MatrixLike, as_vector, times_power_of_two
from .._problem.system import ScaledSystem
from .rounding import sharpen_norm
from .witness import Witness, as_direction, excluded_radius, of_unit_size, transposed_noise

DEFAULT_GAP_RTOL = 5e-13  # sin θ ≤ √(2·gap) = 1e-6
CERTIFICATE_PRODUCTS = 5  # to `reserve` in the driver

_ROUNDING = 8.0  # a multiple of eps that sums of products stay within
_CANCELLED = 1e-4  # an Aᵀy with this share of rounding error has no direction to speak of
_RADIUS_MARGIN = 1e-9  # so that a radius holds in another order of summation


def check_gap(gap_rtol: Any) -> float:
    if check_number("gap_rtol", gap_rtol) >= 1:
        raise ValueError(f"gap_rtol must be below 1, not {gap_rtol!r}")
    return float(gap_rtol)


class Gap(NamedTuple):
    """How far below ‖x‖ the bounds from one y lie, as shares of ‖x‖."""

    angle: float  # with Ax in place of b: 1 − cos θ
    shift: float = 0.0  # what b adds to that, in either direction; 0 on an inconsistent system
    rounding: float = 0.0  # the error in `shift`

    def is_closed(self, gap_rtol: float) -> bool:
        return self.angle + max(self.shift - self.rounding, 0.0) <= max(gap_rtol, EPS)

    def is_aligned(self, gap_rtol: float) -> bool:
        """Whether a smaller residual is all that the gap needs, if it needs anything."""
        return self.angle <= max(gap_rtol, EPS)


def measure_gap(
    system: ScaledSystem, point: Point, status: Status | None, y: Vector, c: Vector
) -> Gap:
    """The gap at a point that has earned `status` by its residuals, for c = Aᵀy."""
    length, slope = norm(point.x), norm(c)
    if length == 0:
        return Gap(0.0)
    if not transposed_noise(system.A, y) < _CANCELLED * slope < math.inf:
        return Gap(1.0)
    angle = 0.5 * norm(point.x / length - c / slope) ** 2  # free of the cancellation in 1 − cos θ
    if status is Status.LEAST_SQUARES:
        return Gap(angle)
    noise = _ROUNDING * EPS * (system.A.spread_of(point.x) + system.b_norm)
    return Gap(angle, -float(point.r @ y) / slope / length, noise * norm(y) / slope / length)


@dataclass(frozen=True, eq=False)
class MinNorm(Certificate):
    """x solves Ax = b or its normal equations, and ‖x‖ is within `gap_rtol` of the least norm.

    Attributes:
        x: The solution that the proof is about.
        gap_rtol: The most by which bᵀy/‖Aᵀy‖ and (Ax)ᵀy/‖Aᵀy‖ fall short of ‖x‖, as a share of
            it. On an inconsistent system only the second counts, and it is the `radius`.
        rtol, atol, normal_rtol: The tolerances that x meets.
    """

    kind: ClassVar[str] = "min_norm"
    x: NDArray[Any]
    gap_rtol: float
    rtol: float
    atol: float
    normal_rtol: float

    def check(
        self,
        A: MatrixLike,
        b: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> bool:
        system = ScaledSystem(A, b)
        try:
            columns = system.given_shape[1]
            x = as_vector("x", self.x, columns, "columns")
        except (TypeError, ValueError):
            return False
        if x.dtype.kind == "c" and not system.is_complex:
            system = ScaledSystem(A, b, x)
        settings = Settings(rtol=self.rtol, atol=self.atol, normal_rtol=self.normal_rtol)

        def holds() -> bool:
            verified = verify_system(system, system.inward(x), settings, lower, upper, self)
            return verified.status is not None

        if holds():
            return True
        sharpen_norm(system.A)
        return holds()

    def _amend(self, status: Status | None, check: ExitCheck, point: Point) -> Status | None:
        system = check.system
        y = as_direction(system, self.y)
        if status is None or y is None:
            return None
        c = system.A.transposed_times(y) if point.x.any() else point.x
        gap = measure_gap(system, point, status, y, c)
        radius = times_power_of_two(self.radius, -system.x_exponent)
        is_bound = 0 <= radius <= norm(point.x) * (1 - gap.angle - gap.shift + gap.rounding)
        return status if is_bound and gap.is_closed(self.gap_rtol) else None


@dataclass(frozen=True, eq=False)
class LowerBound(Witness):
    """What is left of a proof whose gap did not close: no solution is as short as `radius`."""

    def _amend(self, status: Status | None, check: ExitCheck, point: Point) -> Status | None:
        return None


def certify_min_norm(driver: Driver, y: Vector, gap_rtol: float) -> Certificate:
    """The certificate to `finish` with, for the driver's best x ≈ Aᵀy in the system's terms.

    It is a `MinNorm` if the gap closes, and otherwise a `LowerBound`, under which the result is
    neither `solved` nor `least_squares`. An x that is too long only because of its residual is
    shortened, if it then still meets the tolerance.
    """
    system, check = driver.system, driver.check
    has_room = driver.budget.affords_at_exit
    driver.test_best(to_rounding=False)
    status = driver.status()
    direction, radius = of_unit_size(y), 0.0
    if status is not None and not driver.best.x.any():
        return _min_norm(driver, y, Gap(0.0), gap_rtol)
    if has_room(2):
        c = system.A.transposed_times(direction)
        gap = measure_gap(system, driver.best, status, direction, c)
        is_long = gap.is_aligned(gap_rtol) and not gap.is_closed(gap_rtol)
        if status is Status.SOLVED and is_long and has_room(3):
            shorter = check.measure((1 - gap.shift) * driver.best.x)
            if check.status(shorter) is status:
                driver.move_to(shorter)
                gap = measure_gap(system, shorter, status, direction, c)
        if status is not None and gap.is_closed(gap_rtol):
            return _min_norm(driver, y, gap, gap_rtol)
        radius = min(excluded_radius(system, direction, c), norm(driver.best.x))
    driver.withdraw_claim()
    proof = y if radius > 0 else system.b
    return LowerBound(system.outward_y(proof), _outward_radius(system, radius))


def _min_norm(driver: Driver, y: Vector, gap: Gap, gap_rtol: float) -> MinNorm:
    system, settings, x = driver.system, driver.settings, driver.best.x
    radius = norm(x) * max(1 - gap.angle - gap.shift - gap.rounding, 0.0)
    return MinNorm(
        y=system.outward_y(y),
        radius=_outward_radius(system, radius),
        x=system.outward(x),
        gap_rtol=gap_rtol,
        rtol=settings.rtol,
        atol=settings.atol,
        normal_rtol=settings.normal_rtol,
    )


def _outward_radius(system: ScaledSystem, radius: float) -> float:
    return float(times_power_of_two(radius * (1 - _RADIUS_MARGIN), system.x_exponent))
