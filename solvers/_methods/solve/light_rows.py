"""Keeps a few heavy rows, such as those of a penalty method, from hiding all the others.

If they dominate ‖b‖, the residual meets the tolerance before the light rows are solved at all.
"""

import numpy as np

from ..._driver.driver import Driver
from ..._kernels.norms import unevenness
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm
from ..._preconditioners.diagonal import columns_scaled, equilibration
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import Preconditioning
from ..._problem.scaling import Scales
from ..._problem.stored import StoredMatrix
from ..._problem.system import ScaledSystem
from . import stages
from .any_solution import find_solution, follow_factors, follow_preconditioned
from .persist import persist
from .strategy import AS_GOOD_AS_IT_GETS, Strategy

_HIDDEN = 100.0  # how far the weighted residual may pass the tolerance before that is pursued
_LEAST_TO_START = 8  # for a residual, a first step and the checks after it
_POLISH, _LEAST_POLISH = 3, 200  # a multiple of the products spent, and a number of them
_ROW_NOISE = 8 * EPS  # the share of an entry of b below which its residual is rounding error


def solve_light_rows(strategy: Strategy, preconditioner: Preconditioner | None) -> str:
    """If heavy rows hide the residual of light ones, solve again with those weighted up.

    Returns a warning if they are left unsolved.
    """
    weights = _weights_if_hidden(strategy.driver)
    if weights is None:
        return ""
    if strategy.driver.budget.allows_iteration(_LEAST_TO_START):
        _solve_again(strategy, weights, preconditioner)
    return warning_of_light_rows(strategy.driver)


def _solve_again(
    strategy: Strategy, weights: Vector, preconditioner: Preconditioner | None
) -> None:
    driver, A = strategy.driver, strategy.driver.system.A
    assert isinstance(A, StoredMatrix)
    before, spent = driver.best, driver.budget.products
    most = driver.budget.products_left - 2  # two are left to measure the outcome
    if norm(weights * before.r) ** 2 < _rounding_level(driver) * driver.system.b_norm:
        # The light rows have half of their digits, so the rest are not worth any price.
        most = min(most, _POLISH * spent + _LEAST_POLISH)
    with driver.budget.at_most(most):
        x, is_solved = _solve_weighted(strategy, A, weights, preconditioner)
        if not is_solved and driver.budget.allows_iteration(_LEAST_TO_START):
            x = x + _unweighted_fit(strategy, x)
    after = driver.check.measure(x)
    strategy.credit("light rows", since=spent)
    asked = max(driver.check.tolerance, strategy.good_enough)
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
    strategy: Strategy, A: StoredMatrix, weights: Vector, preconditioner: Preconditioner | None
) -> tuple[Vector, bool]:
    """The best x for the weighted system, and whether it solves that."""
    driver = strategy.driver
    b, x0 = weights * driver.system.b, driver.best.x
    weighted = ScaledSystem.of(A.scaled(weights, np.ones(A.shape[1])), b, x0)
    side = strategy.aside(weighted, driver.check.tolerance, is_recorded=True)
    if preconditioner is not None and preconditioner.shape == A.shape[::-1]:
        follow_preconditioned(side, preconditioner.for_weighted_rows(weights))
    if strategy.factors is not None:
        follow_factors(side, strategy.factors.for_weighted_rows(weights))
    if side.is_open and A.is_symmetric():
        persist(side, stages.symmetric(_symmetric_scaling(A, weights, b)))
    find_solution(side, None)
    side.conclude()
    return side.driver.best.x, side.driver.best.residual <= _rounding_level(driver)


def _rounding_level(driver: Driver) -> float:
    return max(driver.check.tolerance, AS_GOOD_AS_IT_GETS * driver.system.b_norm)


def _weights_if_hidden(driver: Driver) -> Vector | None:
    """Weights of at least 1, so that a small weighted residual is small as given too."""
    system, A, best = driver.system, driver.system.A, driver.best
    level = _rounding_level(driver)
    if not (isinstance(A, StoredMatrix) and driver.check.atol < best.residual <= level):
        return None
    if unevenness(A.row_norms) <= _HIDDEN:
        return None
    norms = np.where(A.row_norms > 0, A.row_norms, A.row_norms.max())
    with np.errstate(all="ignore"):
        weights: Vector = np.maximum(system.b_norm / norm(system.b / norms) / norms, 1.0)
        is_hidden = _HIDDEN * level < norm(weights * best.r) < np.inf
    return weights if is_hidden else None


def _symmetric_scaling(A: StoredMatrix, weights: Vector, b: Vector) -> Preconditioning:
    """The weighted system, seen as the symmetric equilibrated A that it is a scaling of."""
    preconditioning = equilibration(A)
    rows, columns = (preconditioning.scales or Scales(None, None)).vectors(A.shape)
    return preconditioning._replace(
        left=lambda r: preconditioning.left(_above_noise(r, b) / weights),
        scales=Scales(rows / weights, columns),
    )


def _unweighted_fit(strategy: Strategy, x: Vector) -> Vector:
    """A correction for inconsistent light rows, whose best fit is the one without weights."""
    driver, system = strategy.driver, strategy.driver.system
    r = _above_noise(driver.check.measure(x, with_normal=False).r, system.b)
    side = strategy.aside(ScaledSystem.of(system.A, r), driver.settings.rtol * norm(r))
    persist(side, stages.normal(side.setup.scaling(columns_scaled)))
    return side.driver.best.x


def _above_noise(r: Vector, b: Vector) -> Vector:
    """r without the rounding errors of heavy rows, which can outweigh all of the light ones."""
    return np.where(abs(r) > _ROW_NOISE * abs(b), r, 0.0)
