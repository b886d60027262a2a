"""Is there an x within the bounds that solves Ax = b?"""

import math
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..._certificates.farkas import (
    FARKAS_PRODUCTS,
    FarkasCertificate,
    certify_infeasible,
    strongest,
)
from ..._driver.driver import Driver
from ..._driver.exit_check import Point
from ..._driver.options import Options, check_options
from ..._driver.result import Result
from ..._driver.run import Loop, Target
from ..._kernels.operator import launch
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm, workspace
from ..._problem.bounds import Bounds, required_bounds
from ..._problem.inputs import MatrixLike
from ..._problem.system import ScaledSystem
from ..._recurrences.projected import projected_gradient
from .face import Face
from .metric import AdaptiveMetric, Metric

_STATIONARY = 1e-10  # the projected gradient over ‖r‖, both scaled
_LEAST_ON_FACE = 200  # products; with a quarter of those spent, so that descent keeps most of them
_FRUITLESS_ROUNDS = 6  # in a row, after which the method has stagnated


class _Descent(NamedTuple):
    end: Point
    distances: Vector  # how far each scaled variable went
    has_halted: bool  # at a target or a limit, before its length was up


def feasible(
    A: MatrixLike,
    b: ArrayLike,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = math.inf,
    *,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find lower ≤ x ≤ upper with Ax = b, or prove that there is none, by matrix products alone.

    It minimises a weighted ‖b − Ax‖ over the bounds, in rounds of accelerated projected gradient.
    Between rounds it rescales the variables by how far they moved, and now and then runs
    full-order CTA on those that are strictly within their bounds. One iteration is one step of
    either. This method is ours, not the paper's.

    It ends `solved` when ‖b − Ax‖ ≤ max(atol, rtol·max(‖b‖, ‖b − A·clip(0)‖)), and `infeasible`
    when the residual yields a Farkas vector, `certificate.y`. Any other status leaves the question
    open. In every case x is within the bounds.

    Args:
        A: A real array, sparse matrix or LinearOperator, of any shape and rank.
        b: The right-hand side.
        lower, upper: One number, or one for each column. Either may be infinite.
        x0: The start, by default 0, which is first clipped to the bounds.
        options: As for `cta`.

    Examples:
        >>> result = feasible([[1, 1]], [3], upper=[1, 2])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]
        >>> print(feasible([[1, 1]], [3], upper=1).status)
        infeasible

    References:
        A. Beck and M. Teboulle, A fast iterative shrinkage-thresholding algorithm for linear
            inverse problems, SIAM J. Imaging Sci. 2(1), 2009.
        B. O'Donoghue and E. Candès, Adaptive restart for accelerated gradient schemes, Found.
            Comput. Math. 15(3), 2015.
    """
    settings = check_options(options)
    system = ScaledSystem(A, b, x0, settings.rtol)
    bounds = required_bounds(system, lower, upper)
    with Driver(system, settings, bounds, reserve=FARKAS_PRODUCTS) as driver:
        certificate = None if _is_solved(driver) else _search(driver, bounds)
        return driver.finish(
            certificate=None if _is_solved(driver) else certificate,
            advice="try highs, which factorises A",
        )


def _is_solved(driver: Driver) -> bool:
    return driver.best.residual <= driver.check.tolerance


def _search(driver: Driver, bounds: Bounds) -> FarkasCertificate | None:
    scaling = AdaptiveMetric(driver.system.A, bounds, driver.budget)
    point, face_due, fruitless = driver.best, 0, 0
    while fruitless < _FRUITLESS_ROUNDS and driver.budget.allows_iteration(2):
        spent, record = driver.budget.products, driver.best.residual
        # Where b is just out of reach, only equal weights find the x that comes closest.
        metric = scaling.current(weighs_rows=fruitless < _FRUITLESS_ROUNDS // 2)
        point, distances, has_halted = _descend(driver, bounds, metric, point, _round_length(spent))
        if _is_solved(driver):
            return None
        has_settled = has_halted or point.residual <= driver.check.noise(point)
        y = metric.rows * (metric.rows * point.r)
        certificate = certify_infeasible(driver.check, y, is_strict=True)

        is_exact = certificate is not None and certificate.radius == math.inf
        if not is_exact and (certificate or has_settled or spent >= face_due):
            face_due = 2 * driver.budget.products
            face = Face(driver, bounds, metric, point, allowance=_LEAST_ON_FACE + spent // 4)
            point = face.minimiser()
            if not _is_solved(driver):
                certificate = strongest(certificate, face.certificate())
        if certificate or _is_solved(driver):
            return certificate
        has_gained = driver.best.residual < 0.9 * record
        fruitless = 0 if has_gained else fruitless + has_settled
        scaling.follow(distances)
    return None


def _descend(driver: Driver, bounds: Bounds, metric: Metric, start: Point, length: int) -> _Descent:
    """About `length` products of descent.

    The loop solves for a correction against a residual of norm 1, so every round starts with
    full relative precision.
    """
    m, n = driver.system.A.shape
    d, r, *vectors = workspace(n, m, n, n, n, n, n, m, m)
    size = norm(metric.rows * start.r)
    r[:] = metric.rows * start.r / size
    stretch, units = size * metric.columns, size / start.residual / metric.rows
    with np.errstate(over="ignore"):
        lower, upper = ((side - start.x) / np.where(stretch > 0, stretch, 1) for side in bounds)

    def current() -> Vector:
        with np.errstate(all="ignore"):
            inside = bounds.clip(start.x + stretch * d)
        return np.where(d <= lower, bounds.lower, np.where(d >= upper, bounds.upper, inside))

    A, work = metric.operator(driver.system.A), tuple(vectors)
    loop = Loop(lambda: launch(projected_gradient, A, lower, upper, units, d, r, work), A)
    goal = max(0.9 * driver.check.tolerance / start.residual, EPS)
    target = Target(goal, _STATIONARY, for_history=start.residual.__mul__)
    run = driver.run(loop, target, current, length)
    run.to_first_checkpoint()
    end = driver.inspect(current())
    if not math.isfinite(end.residual):
        return _Descent(start, np.zeros(n), run.has_halted)
    return _Descent(end, abs(d), run.has_halted)


def _round_length(spent: int) -> int:
    """The products of the next round of descent.

    A new round loses the momentum, which takes a few hundred products to build, but brings a better
    scaling. So rounds start short, and lengthen until they add a tenth to the products spent.
    """
    return 300 + 20 * math.isqrt(spent) + spent // 10
