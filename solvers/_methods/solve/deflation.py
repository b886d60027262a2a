"""The best fit of a square system with few null vectors, at the price of consistent solves.

The residual of the best fit is the part of b in the null space of Aᵀ. With that taken from b,
whatever is fastest on consistent systems serves, though it weights the rows or inverts A.
"""

from collections.abc import Callable

import numpy as np

from ..._driver.driver import Claim
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm
from ..._problem.matrix import Matrix
from ..._problem.system import ScaledSystem
from .stages import Stage
from .strategy import AS_GOOD_AS_IT_GETS, Strategy

_MOST_NULL_VECTORS = 8  # an elastic body in space has six
_NEW = 1e-6  # the share of a vector that must be left of it, if it is not to be rounding error
_EFFORT, _LEAST_PRODUCTS = 3, 30  # for each solve: a multiple of those that found the system stuck
_ORTHOGONAL = 0.25  # the share of `normal_rtol` that the consistent solve may leave


def fit_by_deflation(
    strategy: Strategy, stage_on: Callable[[Matrix], Stage], products_so_far: int
) -> None:
    """`stage_on` gives a stage for consistent systems with A, or with Aᵀ."""
    driver, A = strategy.driver, strategy.driver.system.A
    b, r, before = driver.system.b, driver.best.r, driver.budget.products
    most = _EFFORT * products_so_far + _LEAST_PRODUCTS
    transposed = A if A.is_symmetric() else A.transposed()
    null_vectors = np.empty((0, len(b)))
    for _ in range(_MOST_NULL_VECTORS):
        v = _null_vector(strategy, transposed, stage_on(transposed), r, null_vectors, most)
        if v is None:
            break
        null_vectors = np.vstack([null_vectors, v])
        unfittable = null_vectors @ b @ null_vectors
        tolerance = _ORTHOGONAL * driver.settings.normal_rtol * norm(unfittable)
        side = strategy.aside(ScaledSystem.of(A, b - unfittable), tolerance)
        side.follow(stage_on(A), most=most)
        fit = side.driver.best
        if side.is_done and driver.budget.affords(2):
            driver.inspect_fit(fit.x, None, Claim.BEST_FIT, unfittable.copy)
            strategy.is_done = driver.is_answered()
            break
        r = fit.r
    strategy.credit("deflation", since=before)


def _null_vector(
    strategy: Strategy, transposed: Matrix, stage: Stage, r: Vector, known: Vector, most: int
) -> Vector | None:
    """A unit vector v with Aᵀv = 0, orthogonal to those that are known, if r leads to one."""
    v = r / norm(r)
    for _ in range(2):  # what is left of r may be short, and so have a large error
        if not strategy.driver.budget.allows_iteration(4):
            return None
        side = strategy.aside(ScaledSystem.of(transposed, transposed.times(v)), 0.0)
        with side.driver.aiming_at(8 * EPS * transposed.spread_of(v)):
            side.is_done = side.driver.is_answered()
            side.follow(stage, most=most)
        if not (side.is_done or side.is_nearly_solved):
            return None
        v = v - side.driver.best.x
        length = norm(v)
        v -= known @ v @ known
        if not norm(v) > _NEW * max(length, 1.0):
            return None
        v /= norm(v)
        if strategy.driver.budget.affords(1) and _is_null(transposed, v):
            return v
    return None


def _is_null(A: Matrix, v: Vector) -> bool:
    return norm(A.times(v)) <= 0.1 * AS_GOOD_AS_IT_GETS * A.spread_of(v)
