"""The stages that lead to A⁺b, and to the y that proves it."""

import math

import numpy as np

from ..._certificates.min_norm import measure_gap
from ..._driver.status import Status
from ..._kernels.types import EPS
from ..._preconditioners.diagonal import rows_scaled
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import Preconditioning, preconditioned, unscaled
from ..._problem.stored import StoredMatrix
from ..._problem.system import ScaledSystem
from . import stages
from .any_solution import assume_consistent, find_solution, follow_factors, follow_preconditioned
from .light_rows import solve_light_rows
from .persist import persist
from .strategy import Strategy

# The error in x is the residual times the condition number, and the certificate feels the
# residual likewise. So the shortest solution is driven to rounding level, whatever `rtol` is.
_SHORTEST_RTOL = 8 * EPS
_PROOF_RTOL = 1e-8
_LEAST_TO_MEND = 8  # products: Aᵀy, its residual, and a first step
_SECOND_SEARCH = 3  # the most it may cost, as a multiple of all that went before


def find_shortest(
    strategy: Strategy, preconditioner: Preconditioner | None, gap_rtol: float
) -> None:
    """A⁺b, with a dual y such that x = Aᵀy."""
    driver = strategy.driver
    if driver.system.b_norm == 0:
        return
    strategy.good_enough = driver.check.tolerance
    with driver.aiming_at(min(driver.check.tolerance, _SHORTEST_RTOL * driver.system.b_norm)):
        strategy.is_done = driver.is_answered()
        _find_shortest(strategy, preconditioner, gap_rtol)


def _find_shortest(
    strategy: Strategy, preconditioner: Preconditioner | None, gap_rtol: float
) -> None:
    driver, A = strategy.driver, strategy.driver.system.A
    is_on_right = preconditioner is not None and preconditioner.shape[0] == A.shape[1]
    if is_on_right or (A.shape[0] >= A.shape[1] and isinstance(A, StoredMatrix)):
        # If the columns are independent there is only one solution, so any scaling may be used.
        find_solution(strategy, preconditioner)
        strategy.conclude()
        solve_light_rows(strategy, preconditioner)
        if driver.best.residual > strategy.good_enough and driver.check.is_at_noise(driver.best):
            strategy.limit_for_good()
        if strategy.is_done and _find_dual(strategy, preconditioner, gap_rtol):
            return
        if strategy.is_done and strategy.factors and strategy.shows_full_rank(strategy.factors):
            strategy.limit_for_good()  # there is no shorter x, and only the proof is missing
    weighted: list[Preconditioning] = []
    if driver.status() is not Status.LEAST_SQUARES:
        if preconditioner is not None and not is_on_right:
            weighted.append(preconditioned(A, preconditioner))
        if not (preconditioning := strategy.setup.scaling(rows_scaled)).is_plain:
            weighted.append(preconditioning)
    is_proved = _search_row_space(strategy, weighted, preconditioner, gap_rtol)
    if not is_proved and weighted and strategy.is_done:
        # Weights can bring out a direction that A itself all but lacks, and y is then too large.
        with driver.budget.at_most(_SECOND_SEARCH * driver.budget.products):
            _search_row_space(strategy, [], preconditioner, gap_rtol)


def _search_row_space(
    strategy: Strategy,
    weighted: list[Preconditioning],
    preconditioner: Preconditioner | None,
    gap_rtol: float,
) -> bool:
    """Start from 0 with R = I, and the `weighted` rows first. Returns whether Aᵀy lies along x."""
    driver, A = strategy.driver, strategy.driver.system.A
    x, dual = np.zeros(A.shape[1]), np.zeros(A.shape[0])
    # Rounding moves x out of the row space by up to eps·κ², but Aᵀy by only eps·κ. So a second
    # pass starts from Aᵀy, and has little left to add.
    for _ in range(2):
        strategy.start_from(x, dual)
        for preconditioning in (*weighted, unscaled(A)):
            persist(strategy, stages.normal(preconditioning, keeps_dual=True), keeps_dual=True)
        if driver.best.dual is None:  # a stage with a basis keeps none
            return not driver.best.x.any() or _find_dual(strategy, preconditioner, gap_rtol)
        if not driver.budget.allows_iteration(_LEAST_TO_MEND):
            return False
        dual = driver.best.dual
        x = A.transposed_times(dual)
        if measure_gap(driver.system, driver.best, None, dual, x).is_aligned(gap_rtol):
            return True
        weighted = [] if driver.status() is Status.LEAST_SQUARES else weighted
    return False


def _find_dual(strategy: Strategy, preconditioner: Preconditioner | None, gap_rtol: float) -> bool:
    """Solve Aᵀy = x, which succeeds only if x is in the row space."""
    driver = strategy.driver
    allowed = math.sqrt(max(gap_rtol, EPS))  # an angle that leaves half of the gap
    transposed = ScaledSystem.of(driver.system.A.transposed(), driver.best.x)
    side = strategy.aside(transposed, min(_PROOF_RTOL, allowed) * transposed.b_norm)
    before = driver.budget.products
    if preconditioner is not None and preconditioner.has_transpose():
        follow_preconditioned(side, preconditioner.transposed())
    if strategy.factors is not None:
        follow_factors(side, strategy.factors.transposed())
    assume_consistent(side)
    strategy.credit("certificate", since=before)
    if side.driver.best.residual > allowed * transposed.b_norm:
        return False
    driver.move_to(driver.best._replace(dual=side.driver.best.x))
    return True
