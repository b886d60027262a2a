"""The Triangle Algorithm."""

import math
from typing import Unpack

from numpy.typing import ArrayLike

from ..._certificates.farkas import FARKAS_PRODUCTS, certify_infeasible
from ..._certificates.witness import WITNESS_PRODUCTS, Witness, certify_outside
from ..._driver.certificate import Certificate
from ..._driver.driver import Driver
from ..._driver.options import Options, check_flag, check_number, check_options
from ..._driver.result import NotApplicableError, Result
from ..._driver.status import Status
from ..._kernels.types import EPS
from ..._kernels.vectors import norm
from ..._problem.bounds import Bounds, as_bounds
from ..._problem.inputs import MatrixLike, times_power_of_two
from ..._problem.system import ScaledSystem
from .standard_form import StandardForm
from .walk import End, Walk


def ta(
    A: MatrixLike,
    b: ArrayLike,
    *,
    radius: float | None = None,
    nonnegative: bool = False,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b, or minimise ‖b − Ax‖, by the Triangle Algorithm.

    The iterate Ax stays in the ellipsoid {Ax : ‖x‖ ≤ ρ}. With r = b − Ax and c = Aᵀr, the point
    v = ρAc/‖c‖ is a pivot if ρ‖c‖ ≥ bᵀr. One iteration, of two products, moves to the point
    nearest b on the segment from Ax to v, so ‖r‖ never grows. If v is no pivot, r is a witness
    that b is outside the ellipsoid. It stops when ‖r‖ ≤ max(atol, rtol·‖b‖), or when
    ‖Aᵀr‖ ≤ normal_rtol·‖A‖‖r‖. This is the Frank-Wolfe method with an exact line search.

    Args:
        A: An array, a sparse matrix or a LinearOperator, of any shape and rank.
        b: The right-hand side.
        radius: A fixed ρ, as in Algorithm 2: a witness then ends the run as `outside_radius`.
            Without one, a witness makes ρ ← max(2ρ, bᵀr/‖c‖), as in Algorithm 3.
        nonnegative: Seek x ≥ 0, with c₊ in place of c. Without a radius, a witness that proves to
            be a Farkas vector ends the run as `infeasible`.
        lower, upper: With `nonnegative` and no radius, bounds in place of 0 and infinity. The
            variables are shifted and split into x ≥ 0 form.
        x0: The start, by default 0. It must lie within the radius.
        options: As for `cta`.

    Examples:
        >>> result = ta([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]
        >>> print(ta([[4, 1], [2, 3]], [6, 8], radius=2).status)
        outside_radius

    References:
        C. Lau and B. Kalantari, arXiv:2304.12168, section 4, Algorithms 2 and 3, and section 6.
    """
    nonnegative = check_flag("nonnegative", nonnegative)
    radius = None if radius is None else check_number("radius", radius)
    if not nonnegative and (lower is not None or upper is not None):
        raise NotApplicableError("ta takes lower and upper only with nonnegative=True")
    settings = check_options(options)
    system = ScaledSystem(A, b, x0, settings.rtol)
    if nonnegative and system.is_complex:
        raise TypeError("nonnegative needs a real A and b, since complex numbers have no order")
    bounds = as_bounds(system, 0.0 if lower is None else lower, upper) if nonnegative else None
    if radius is not None:
        if bounds is not None and not _is_orthant(bounds):
            raise ValueError("radius goes with x ≥ 0 alone, not with other lower and upper bounds")
        with Driver(system, settings, bounds, reserve=WITNESS_PRODUCTS) as driver:
            advice = "try a radius further from the least norm of a solution"
            return driver.finish(certificate=_within_radius(driver, radius), advice=advice)
    if bounds is not None:
        with Driver(system, settings, bounds, reserve=FARKAS_PRODUCTS) as driver:
            advice = "try feasible, which scales A and is accelerated"
            return driver.finish(certificate=_within_bounds(driver, bounds), advice=advice)
    with Driver(system, settings) as driver:
        if not driver.is_answered():
            walk = _walk_from_start(driver)
            walk.run(walk.length, math.inf)
        return driver.finish()


def _is_orthant(bounds: Bounds) -> bool:
    return not bounds.lower.any() and bool((bounds.upper == math.inf).all())


def _walk_from_start(driver: Driver) -> Walk:
    walk = Walk(driver)
    walk.move_to(driver.start)
    return walk


def _within_radius(driver: Driver, radius: float) -> Witness | None:
    rho = float(times_power_of_two(radius, -driver.system.x_exponent))
    if norm(driver.start.x) > (1 + 8 * EPS) * rho:
        raise ValueError(f"x0 must lie within radius={radius:g}, and its norm is larger")
    if driver.is_answered():
        return None
    walk = _walk_from_start(driver)
    end = walk.run(rho)
    return certify_outside(driver.check, walk.y, radius) if end is End.WITNESS else None


def _within_bounds(driver: Driver, bounds: Bounds) -> Certificate | None:
    """Algorithm 3 with c₊, trying each witness as a Farkas vector before ρ grows past it."""
    system, check = driver.system, driver.check
    if check.status(driver.start) is Status.SOLVED or not driver.budget.allows_iteration(4):
        return None
    walk = Walk(driver, None if _is_orthant(bounds) else StandardForm(system, bounds))
    if system.x0 is not None:
        walk.move_to(driver.start)
    end = walk.run(walk.length)
    while check.status(driver.best) is not Status.SOLVED:
        certificate = certify_infeasible(check, walk.y[: len(system.b)])
        if certificate is not None or end is not End.WITNESS or math.isinf(2 * walk.bound):
            return certificate
        end = walk.run(walk.radius, ceiling=2 * walk.bound)
    return None
