"""Following courses one after another until one gives the answer, and keeping the record."""

from .._core.refinement import refine
from .._core.session import Session
from .._core.verdict import Point
from .._kernels.meter import UNLIMITED
from .._kernels.types import EPS, Vector
from . import courses
from .courses import Course
from .frames import Frame

_AS_GOOD_AS_IT_GETS = 1e3 * EPS  # a relative residual that no change of course is tried on
_AT_NOISE = 10.0  # a multiple of the rounding error in the residual
_LEAST_PRODUCTS = 200


class Route:
    """The courses taken on one system. Once it `is_done`, further ones are skipped."""

    def __init__(self, session: Session, workspace_bytes: float, stages: dict[str, int]) -> None:
        self.session, self.workspace_bytes, self.stages = session, workspace_bytes, stages
        self.is_done = session.is_answered()
        self.good_enough = 0.0  # a residual above the tolerance, to settle for at rounding level
        self._last_product = UNLIMITED
        self._set_aside: list[Point] = []

    @property
    def is_open(self) -> bool:
        """Whether another course is both wanted and affordable."""
        return not self.is_done and self.session.may_continue(1)

    def follow(self, course: Course, *, most: int = UNLIMITED, is_impatient: bool = False) -> bool:
        """Take a course from the best point. Returns whether it was left only for being slow."""
        session, state = self.session, self.session.dials
        before = state.products
        most = min(most, self._last_product - before)
        if self.is_done or most < course.cost or not session.may_continue(course.cost):
            return False
        session.judge.accepts_least_squares = course.frame.keeps_least_squares
        with session.spending_at_most(most):
            begin = course.rounds(session)
            is_slow = refine(
                session, begin, cost=course.cost, watch=course.watch, is_impatient=is_impatient
            )
        self.is_done = session.is_answered()
        session.judge.accepts_least_squares = True
        if state.products > before:
            self.stages[course.name] = self.stages.get(course.name, 0) + state.products - before
        if not (self.is_done or is_slow):
            self._heed_rounding()
        return is_slow and self.is_open

    def persist(self, course: Course) -> None:
        """Follow a course, and if it is slow, the same with a whole orthogonal basis if one fits.

        In floating point a short recurrence can take many times the steps that bound it in exact
        arithmetic. With the basis it keeps to that bound, but each step costs far more.
        """
        frame, steps = course.frame, min(course.frame.shape)
        if not self.has_room_for_basis(course):
            self.follow(course)
            return
        most = self._products_before_basis(steps * (1 if course.is_symmetric else 2), frame)
        if not self.follow(course, most=most) and most >= course.cost:
            return
        if course.is_symmetric:
            self.follow(courses.by_arnoldi(frame, steps))
        else:
            self.follow(courses.normal(frame, remembered=steps))

    def has_room_for_basis(self, course: Course) -> bool:
        doubles = min(course.frame.shape) * course.frame.shape[1]
        # The Arnoldi form also keeps a triangular factor.
        return 8 * doubles * (2 if course.is_symmetric else 1) <= self.workspace_bytes

    def start_over(self) -> None:
        """Go back to the start. The best point is kept for `conclude`."""
        if self.is_open:
            self._move_to(self.session.start)

    def start_from(self, x: Vector, dual: Vector) -> None:
        """Reopen the route at x = Aᵀ·dual, even if the best point is an answer."""
        self.is_done, self._last_product = False, UNLIMITED
        if self.is_open:
            self._move_to(self.session.judge.measure(x, dual, with_normal=False))

    def conclude(self) -> None:
        """Without an answer, leave the session with the best point of any course."""
        session = self.session
        for point in self._set_aside:
            if not session.is_answered() and session.judge.is_better(point, session.best):
                session.best, session.claimed = point, False

    def _move_to(self, point: Point) -> None:
        self._set_aside.append(self.session.best)
        self.session.best, self.session.claimed = point, False

    def _heed_rounding(self) -> None:
        """After a course has stagnated, decide how much more is worth spending."""
        judge, best = self.session.judge, self.session.best
        if best.residual <= _AS_GOOD_AS_IT_GETS * judge.reference:
            self.is_done = True
        elif best.residual <= _AT_NOISE * judge.noise(best):
            self.is_done = best.residual <= self.good_enough
            # The noise comes from a large x, which another frame may or may not avoid.
            allowed = 3 * self.session.dials.products + _LEAST_PRODUCTS
            self._last_product = min(self._last_product, allowed)

    def _products_before_basis(self, needed: int, frame: Frame) -> int:
        """As many as take about as long as the run with a basis would, but leaving it `needed`."""
        state, steps = self.session.dials, min(frame.shape)
        work_of_product = self.session.system.A.entries + 4 * sum(frame.shape)
        as_long = steps * steps * frame.shape[1] // work_of_product
        spare = state.budget - state.products - int(1.1 * needed) - 20
        return min(max(as_long, 2 * needed, _LEAST_PRODUCTS), spare) if spare >= 0 else UNLIMITED
