"""Closing the gap to the minimum norm with TA: by bisection, or by the iterate's dual vector."""

import math

from ..._certificates.min_norm import Gap, measure_gap
from ..._driver.driver import Driver
from ..._driver.status import Status
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm
from .walk import End, Walk

TRY_SOLVE_MIN_NORM = "try solve with min_norm=True, which scales A and needs no bisection"
_NARROWEST = 256 * EPS  # a relative width, below which the pivot test cannot tell radii apart


def gap_of(driver: Driver, y: Vector) -> Gap:
    """The gap that y leaves at the driver's best point, which is open if that is no answer."""
    system, best = driver.system, driver.best
    status = driver.status()
    if status is not None and not best.x.any():
        return Gap(0.0)
    if status is None or not driver.budget.affords(1):
        return Gap(1.0)
    return measure_gap(system, best, status, y, system.A.transposed_times(y))


def solve_for_dual(walk: Walk, radius: float, gap_rtol: float) -> End:
    """Run Algorithm 3 from this radius to an answer, and on while only its residual opens a gap."""
    driver = walk.driver
    end = walk.run(radius, math.inf, hasty=True)
    if end is End.CRAWL:  # the radius may have come to rest just at the minimum norm
        end = walk.run(2 * walk.radius, math.inf)
    while end is End.ANSWER and driver.best.residual > EPS * driver.system.b_norm:
        gap, residual = gap_of(driver, walk.dual), driver.best.residual
        if gap.is_closed(gap_rtol) or not gap.is_aligned(gap_rtol):
            break
        end = walk.run(walk.radius, math.inf, aim=0.01 * residual)
        if not driver.best.residual < 0.5 * residual:
            break
    return end


def bisect(driver: Driver, gap_rtol: float, *, dual_bound: bool, inconsistent: bool) -> Vector:
    """Algorithm 4, down from the norm of the driver's best point. Returns the y for its proof.

    With `dual_bound`, the first answer that TA finds brings its own proof, at whatever radius. So
    the bisection is left for Algorithm 3 as soon as it finds one, or starts to crawl.
    """
    walk = Walk(driver, tracks_dual=True)
    walk.use_normal_equations(inconsistent)
    bracket = _Bracket(driver, gap_rtol)
    end = End.WITNESS
    while end in (End.WITNESS, End.ANSWER):
        if not (bracket.is_narrow() or (dual_bound and end is End.ANSWER)):
            radius = (bracket.lower + bracket.upper) / 2
            walk.shrink_into(radius)
            end = walk.run(radius, hasty=dual_bound)
        elif (proof := bracket.proof()) is not None:
            return proof
        elif dual_bound or driver.is_answered():
            break
        else:  # the upper end was the norm of a rough solution, and has proved too low
            end = walk.run(2 * bracket.lower, math.inf)
        bracket.update(walk, end)
    if end is not End.STOP:
        walk.use_normal_equations(inconsistent and not dual_bound)
        end = solve_for_dual(walk, 2 * max(walk.length, bracket.lower), gap_rtol)
        bracket.update(walk, end)
    # An iterate that could not meet the tolerance may yet have the dual for an x0 that does.
    if end is End.ANSWER or (dual_bound and gap_of(driver, walk.dual).is_closed(gap_rtol)):
        return walk.dual
    return bracket.dual if dual_bound and bracket.dual is not None else bracket.witness


class _Bracket:
    """lower ≤ ‖x*‖ by a witness, and upper = ‖x‖ for the driver's best point."""

    def __init__(self, driver: Driver, gap_rtol: float) -> None:
        self._driver, self._gap_rtol = driver, gap_rtol
        self.lower, self.upper = 0.0, norm(driver.best.x)
        self.witness = driver.system.b
        self.dual: Vector | None = None  # of the last answer that TA found
        self._held = driver.best if driver.is_answered() else None

    def update(self, walk: Walk, end: End) -> None:
        driver = self._driver
        if end is End.ANSWER:
            self._held, self.dual = driver.best, walk.dual.copy()
            self.upper = min(norm(driver.best.x), walk.radius)
            return
        if end is End.WITNESS:
            self.lower, self.witness = walk.bound, walk.y.copy()
        if self._held is not None:
            driver.move_to(self._held)

    def is_narrow(self) -> bool:
        return self.upper - self.lower <= max(self._gap_rtol, _NARROWEST) * self.upper

    def proof(self) -> Vector | None:
        """The last witness or the answer's dual, if either closes the gap."""
        for y in (self.witness, self.dual):
            if y is not None and gap_of(self._driver, y).is_closed(self._gap_rtol):
                return y
        return None


def is_inconsistent(driver: Driver) -> bool:
    """Whether the driver's best point shows that Ax = b has no solution."""
    if not driver.is_answered() and driver.budget.affords(1):
        driver.test_best(to_rounding=True)
    return driver.status() is Status.LEAST_SQUARES
