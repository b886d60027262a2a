"""Which courses to take, in which order. Every choice rests on a property of the matrix."""

import math

import numpy as np

from .._certificates.min_norm import measure_gap
from .._core.implicit import ImplicitMatrix
from .._core.matrix import Matrix
from .._core.stored import StoredMatrix
from .._core.system import System
from .._driver.result import Status
from .._kernels.types import EPS
from .._scaling import balancing_scales
from . import courses, frames
from .courses import Course
from .frames import Frame
from .route import Route

_FIRST_TRY = 5000  # products, before it is worth equilibrating thoroughly
_LONGEST_CYCLE = 200  # of Arnoldi steps, each of which costs more than the last
_NEARLY_SOLVED = 1e-6  # a relative residual that is worth building on in another frame
# The error in x is the residual times the condition number, and the certificate feels the
# residual likewise. So the shortest solution is driven to rounding level, whatever `rtol` is.
_SHORTEST_RTOL = 8 * EPS
_PROOF_RTOL = 1e-8
_LEAST_TO_MEND = 8  # products: Aᵀy, its residual, and a first step
_SECOND_SEARCH = 3  # the most it may cost, as a multiple of all that went before


def find_solution(route: Route, preconditioner: Matrix | None) -> None:
    """Any solution, or else any least-squares solution."""
    driver, A = route.driver, route.driver.system.A
    if preconditioner is not None:
        _follow_preconditioned(route, preconditioner)
    if A.shape[0] > A.shape[1] and route.is_open:
        # A tall system is likely to be inconsistent, so its rows keep their weights at first.
        course = courses.normal(frames.columns_scaled(A))
        if route.has_room_for_basis(course):
            route.persist(course)
        else:
            route.follow(course, is_impatient=True)
    _assume_consistent(route)
    if not (route.is_open and _has_transpose(A)):
        return
    builds_on_best = driver.best.residual <= _NEARLY_SOLVED * driver.start.residual
    if not builds_on_best:
        route.start_over()
    frame = frames.columns_scaled(A)
    route.persist(courses.normal(frame))
    # On a nearly consistent system, what was built on may have been a huge x and its rounding.
    if builds_on_best or not frame.is_plain:
        route.start_over()
        route.persist(courses.normal(frames.plain(A)))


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


def _assume_consistent(route: Route) -> None:
    """Scale both sides, which is the fastest way to a solution if there is one."""
    if not route.is_open:
        return
    A = route.driver.system.A
    is_symmetric, is_square = A.is_symmetric(), A.shape[0] == A.shape[1]
    course_in = courses.symmetric if is_symmetric else courses.normal
    if not isinstance(A, StoredMatrix):
        if is_square and not is_symmetric and not _has_transpose(A):
            route.follow(_by_restarted_arnoldi(route, frames.plain(A)))
        else:
            route.persist(course_in(frames.plain(A)))
        return
    scales = balancing_scales(A, is_symmetric)
    frame = frames.scaled(A, "equilibrated", scales)
    if is_square and not scales.is_settled:
        if not route.follow(course_in(frame), most=_FIRST_TRY, is_impatient=True):
            return
        frame = _thoroughly_balanced(route, A, is_symmetric) or frame
    route.persist(course_in(frame))


def _thoroughly_balanced(route: Route, A: StoredMatrix, is_symmetric: bool) -> Frame | None:
    """None if no permutation gives A a nonzero diagonal, since the scales would then diverge."""
    if not A.has_full_structural_rank(lambda: route.is_open):
        return None
    scales = balancing_scales(A, is_symmetric, lambda: route.is_open)
    return frames.scaled(A, "thoroughly equilibrated", scales)


def _follow_preconditioned(route: Route, M: Matrix) -> None:
    A = route.driver.system.A
    frame = frames.preconditioned(A, M)
    if M.shape == A.shape[::-1]:
        route.follow(_by_restarted_arnoldi(route, frame))
    else:
        route.persist(courses.normal(frame))


def _find_dual(route: Route, preconditioner: Matrix | None, gap_rtol: float) -> bool:
    """Solve Aᵀy = x, which succeeds only if x is in the row space."""
    driver = route.driver
    allowed = math.sqrt(max(gap_rtol, EPS))  # an angle that leaves half of the gap
    transposed = System.of(driver.system.A.transposed(), driver.best.x)
    side = driver.aside(transposed, min(_PROOF_RTOL, allowed) * transposed.b_norm)
    side_route = Route(side, route.workspace_bytes, {})
    before = driver.budget.products
    if preconditioner is not None and _has_transpose(preconditioner):
        _follow_preconditioned(side_route, preconditioner.transposed())
    _assume_consistent(side_route)
    route.credit("certificate", since=before)
    if side.best.residual > allowed * transposed.b_norm:
        return False
    driver.move_to(driver.best._replace(dual=side.best.x))
    return True


def _has_transpose(A: Matrix) -> bool:
    return not isinstance(A, ImplicitMatrix) or A.try_transpose()


def _by_restarted_arnoldi(route: Route, frame: Frame) -> Course:
    n = frame.shape[0]
    restart = max(int(min(n, _LONGEST_CYCLE, route.workspace_bytes / (16 * n))), 1)
    return courses.by_arnoldi(frame, restart, route.driver.system.is_complex)
