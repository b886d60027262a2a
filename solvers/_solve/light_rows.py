"""Keeps a few heavy rows, such as those of a penalty method, from hiding all the others.

If they dominate ‖b‖, the residual meets the tolerance before the light rows are solved at all.
"""

import numpy as np

from .._core.matrix import Matrix
from .._core.prepare import prepare
from .._core.stored import StoredMatrix
from .._core.system import System
from .._driver.driver import Driver
from .._kernels.meter import new_meter
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm
from .._scaling import balancing_scales
from . import courses, frames
from .frames import Frame
from .plans import find_solution, follow_preconditioned
from .route import AS_GOOD_AS_IT_GETS, Route

_HIDDEN = 100.0  # how far the weighted residual may pass the tolerance before that is pursued
_LEAST_PRODUCTS = 8  # for a residual, a first step and the checks after it
_POLISH, _LEAST_POLISH = 3, 200  # a multiple of the products spent, and a number of them
_ROW_NOISE = 8 * EPS  # the share of an entry of b below which its residual is rounding error


def solve_light_rows(route: Route, preconditioner: Matrix | None) -> None:
    """If heavy rows hide the residual of light ones, solve again with those weighted up."""
    driver, A = route.driver, route.driver.system.A
    weights = _weights_if_hidden(driver)
    if weights is None or not driver.budget.allows_iteration(_LEAST_PRODUCTS):
        return
    assert isinstance(A, StoredMatrix)
    before, spent = driver.best, driver.budget.products
    most = driver.budget.products_left - 2  # two are left to measure the outcome
    if norm(weights * before.r) ** 2 < _rounding_level(driver) * driver.system.b_norm:
        # The light rows have half of their digits, so the rest are not worth any price.
        most = min(most, _POLISH * spent + _LEAST_POLISH)
    with driver.budget.at_most(most):
        x, is_solved = _solve_weighted(route, A, weights, preconditioner)
        if not is_solved and driver.budget.allows_iteration(_LEAST_PRODUCTS):
            x = x + _unweighted_fit(route, x)
    after = driver.check.measure(x)
    route.credit("light rows", since=spent)
    asked = max(driver.check.tolerance, route.good_enough)
    allowed = asked if before.residual <= asked else _rounding_level(driver)
    if after.residual <= allowed and norm(weights * after.r) < norm(weights * before.r):
        driver.move_to(after)


def warning_of_light_rows(driver: Driver) -> str:
    """A sentence for a solved system whose light rows have not been solved, or else nothing."""
    weights = _weights_if_hidden(driver)
    if weights is None:
        return ""
    residual = driver.check.relative(norm(weights * driver.best.r))
    return (
        f"A few heavy rows dominate ‖b‖, and the others are left with a relative residual of "
        f"{residual:.1e}: they may be inconsistent, or need more time."
    )


def _solve_weighted(
    route: Route, A: StoredMatrix, weights: Vector, preconditioner: Matrix | None
) -> tuple[Vector, bool]:
    """The best x for the weighted system, and whether it solves that."""
    driver = route.driver
    b, x0 = weights * driver.system.b, driver.best.x
    weighted = System.of(A.scaled(weights, np.ones(A.shape[1])), b, x0)
    side = route.aside(weighted, driver.check.tolerance, is_recorded=True)
    if preconditioner is not None and preconditioner.shape == A.shape[::-1]:
        follow_preconditioned(side, _for_weighted_rows(preconditioner, weights))
    if side.is_open and A.is_symmetric():
        side.persist(courses.symmetric(_symmetric_frame(A, weights, b)))
    find_solution(side, None)
    side.conclude()
    return side.driver.best.x, side.driver.best.residual <= _rounding_level(driver)


def _for_weighted_rows(M: Matrix, weights: Vector) -> Matrix:
    """The inverse of diag(weights)·A, as M is of A."""
    from scipy.sparse.linalg import LinearOperator

    operator = LinearOperator(M.shape, lambda r: M.apply(r / weights), dtype=np.float64)
    return prepare(operator, new_meter(), "preconditioner")


def _rounding_level(driver: Driver) -> float:
    return max(driver.check.tolerance, AS_GOOD_AS_IT_GETS * driver.system.b_norm)


def _weights_if_hidden(driver: Driver) -> Vector | None:
    """Weights of at least 1, so that a small weighted residual is small as given too."""
    system, A, best = driver.system, driver.system.A, driver.best
    level = _rounding_level(driver)
    if not (isinstance(A, StoredMatrix) and driver.check.atol < best.residual <= level):
        return None
    if A.row_squares.max() <= _HIDDEN**2 * A.row_squares.min():
        return None
    norms = np.where(A.row_norms > 0, A.row_norms, A.row_norms.max())
    with np.errstate(all="ignore"):
        weights: Vector = np.maximum(system.b_norm / norm(system.b / norms) / norms, 1.0)
        is_hidden = _HIDDEN * level < norm(weights * best.r) < np.inf
    return weights if is_hidden else None


def _symmetric_frame(A: StoredMatrix, weights: Vector, b: Vector) -> Frame:
    """The weighted system, seen as the symmetric equilibrated A that it is a scaling of."""
    frame = frames.scaled(A, "equilibrated", balancing_scales(A, symmetric=True))
    return frame._replace(left=lambda r: frame.left(_above_noise(r, b) / weights))


def _unweighted_fit(route: Route, x: Vector) -> Vector:
    """A correction for inconsistent light rows, whose best fit is the one without weights."""
    driver, system = route.driver, route.driver.system
    r = _above_noise(driver.check.measure(x, with_normal=False).r, system.b)
    side = route.aside(System.of(system.A, r), driver.settings.rtol * norm(r))
    side.persist(courses.normal(frames.columns_scaled(system.A)))
    return side.driver.best.x


def _above_noise(r: Vector, b: Vector) -> Vector:
    """r without the rounding errors of heavy rows, which can outweigh all of the light ones."""
    return np.where(abs(r) > _ROW_NOISE * abs(b), r, 0.0)
