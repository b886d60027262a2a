"""Which courses to take, in which order. Every choice rests on a property of the matrix."""

from .._core.implicit import ImplicitMatrix
from .._core.matrix import Matrix
from .._core.stored import StoredMatrix
from .._scaling import balancing_scales
from . import courses, frames
from .courses import Course
from .frames import Frame
from .route import Route

_FIRST_TRY = 5000  # products, before it is worth equilibrating thoroughly
_LONGEST_CYCLE = 200  # of Arnoldi steps, each of which costs more than the last
_NEARLY_SOLVED = 1e-6  # a relative residual that is worth building on in another frame


def find_solution(route: Route, preconditioner: Matrix | None) -> None:
    """Any solution, or else any least-squares solution."""
    driver, A = route.driver, route.driver.system.A
    if preconditioner is not None:
        follow_preconditioned(route, preconditioner)
    if A.shape[0] > A.shape[1] and route.is_open:
        # A tall system is likely to be inconsistent, so its rows keep their weights at first.
        course = courses.normal(frames.columns_scaled(A))
        if route.has_room_for_basis(course):
            route.persist(course)
        else:
            route.follow(course, is_impatient=True)
    assume_consistent(route)
    if not (route.is_open and has_transpose(A)):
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


def assume_consistent(route: Route) -> None:
    """Scale both sides, which is the fastest way to a solution if there is one."""
    if not route.is_open:
        return
    A = route.driver.system.A
    is_symmetric, is_square = A.is_symmetric(), A.shape[0] == A.shape[1]
    course_in = courses.symmetric if is_symmetric else courses.normal
    if not isinstance(A, StoredMatrix):
        if is_square and not is_symmetric and not has_transpose(A):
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


def follow_preconditioned(route: Route, M: Matrix) -> None:
    A = route.driver.system.A
    frame = frames.preconditioned(A, M)
    if M.shape == A.shape[::-1]:
        route.follow(_by_restarted_arnoldi(route, frame))
    else:
        route.persist(courses.normal(frame))


def has_transpose(A: Matrix) -> bool:
    return not isinstance(A, ImplicitMatrix) or A.try_transpose()


def _by_restarted_arnoldi(route: Route, frame: Frame) -> Course:
    n = frame.shape[0]
    restart = max(int(min(n, _LONGEST_CYCLE, route.workspace_bytes / (16 * n))), 1)
    return courses.by_arnoldi(frame, restart, route.driver.system.is_complex)
