"""The stages that lead to A⁺b, and to the y that proves it."""

import math

import numpy as np

from .._certificates.min_norm import measure_gap
from .._core.matrix import Matrix
from .._core.stored import StoredMatrix
from .._core.system import System
from .._driver.result import Status
from .._kernels.types import EPS
from . import courses, frames
from .frames import Frame
from .light_rows import solve_light_rows
from .plans import assume_consistent, find_solution, follow_preconditioned, has_transpose
from .route import Route

# The error in x is the residual times the condition number, and the certificate feels the
# residual likewise. So the shortest solution is driven to rounding level, whatever `rtol` is.
_SHORTEST_RTOL = 8 * EPS
_PROOF_RTOL = 1e-8
_LEAST_TO_MEND = 8  # products: Aᵀy, its residual, and a first step
_SECOND_SEARCH = 3  # the most it may cost, as a multiple of all that went before


def find_shortest(route: Route, preconditioner: Matrix | None, gap_rtol: float) -> None:
    """A⁺b, with a dual y such that x = Aᵀy."""
    driver = route.driver
    if driver.system.b_norm == 0:
        return
    route.good_enough = driver.check.tolerance
    with driver.aiming_at(min(driver.check.tolerance, _SHORTEST_RTOL * driver.system.b_norm)):
        route.is_done = driver.is_answered()
        _find_shortest(route, preconditioner, gap_rtol)


def _find_shortest(route: Route, preconditioner: Matrix | None, gap_rtol: float) -> None:
    driver, A = route.driver, route.driver.system.A
    is_on_right = preconditioner is not None and preconditioner.shape[0] == A.shape[1]
    if is_on_right or (A.shape[0] >= A.shape[1] and isinstance(A, StoredMatrix)):
        # If the columns are independent there is only one solution, so any scaling may be used.
        find_solution(route, preconditioner)
        route.conclude()
        solve_light_rows(route, preconditioner)
        if route.is_done and _find_dual(route, preconditioner, gap_rtol):
            return
    weighted: list[Frame] = []
    if driver.status() is not Status.LEAST_SQUARES:
        if preconditioner is not None and not is_on_right:
            weighted.append(frames.preconditioned(A, preconditioner))
        if not (frame := frames.rows_scaled(A)).is_plain:
            weighted.append(frame)
    is_proved = _search_row_space(route, weighted, preconditioner, gap_rtol)
    if not is_proved and weighted and route.is_done:
        # Weights can bring out a direction that A itself all but lacks, and y is then too large.
        with driver.budget.at_most(_SECOND_SEARCH * driver.budget.products):
            _search_row_space(route, [], preconditioner, gap_rtol)


def _search_row_space(
    route: Route, weighted: list[Frame], preconditioner: Matrix | None, gap_rtol: float
) -> bool:
    """Start from 0 with R = I, in `weighted` frames first. Returns whether Aᵀy points along x."""
    driver, A = route.driver, route.driver.system.A
    x, dual = np.zeros(A.shape[1]), np.zeros(A.shape[0])
    # Rounding moves x out of the row space by up to eps·κ², but Aᵀy by only eps·κ. So a second
    # pass starts from Aᵀy, and has little left to add.
    for _ in range(2):
        route.start_from(x, dual)
        for frame in (*weighted, frames.plain(A)):
            if route.is_open:
                route.persist(courses.normal(frame, keeps_dual=True))
        if driver.best.dual is None:  # a course with a basis keeps none
            return not driver.best.x.any() or _find_dual(route, preconditioner, gap_rtol)
        if not driver.budget.allows_iteration(_LEAST_TO_MEND):
            return False
        dual = driver.best.dual
        x = A.transposed_times(dual)
        if measure_gap(driver.system, driver.best, None, dual, x).is_aligned(gap_rtol):
            return True
        weighted = [] if driver.status() is Status.LEAST_SQUARES else weighted
    return False


def _find_dual(route: Route, preconditioner: Matrix | None, gap_rtol: float) -> bool:
    """Solve Aᵀy = x, which succeeds only if x is in the row space."""
    driver = route.driver
    allowed = math.sqrt(max(gap_rtol, EPS))  # an angle that leaves half of the gap
    transposed = System.of(driver.system.A.transposed(), driver.best.x)
    side = route.aside(transposed, min(_PROOF_RTOL, allowed) * transposed.b_norm)
    before = driver.budget.products
    if preconditioner is not None and has_transpose(preconditioner):
        follow_preconditioned(side, preconditioner.transposed())
    assume_consistent(side)
    route.credit("certificate", since=before)
    if side.driver.best.residual > allowed * transposed.b_norm:
        return False
    driver.move_to(driver.best._replace(dual=side.driver.best.x))
    return True
