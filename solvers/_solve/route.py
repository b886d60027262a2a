"""Following courses one after another until one gives the answer, and keeping the record."""

from .._core.system import System
from .._driver.driver import Driver
from .._driver.exit_check import Point
from .._driver.refinement import refine
from .._kernels.meter import UNLIMITED
from .._kernels.types import EPS, Vector
from . import courses
from .courses import Course
from .frames import Frame

AS_GOOD_AS_IT_GETS = 1e3 * EPS  # a relative residual that no change of course is tried on
_AT_NOISE = 10.0  # a multiple of the rounding error in the residual
_LEAST_PRODUCTS = 200


class Route:
    """The courses taken on one system. Once it `is_done`, further ones are skipped."""

    def __init__(self, driver: Driver, workspace_bytes: float) -> None:
        self.driver, self.workspace_bytes = driver, workspace_bytes
        self.stages: dict[str, int] = {}
        self.is_done = driver.is_answered()
        self.good_enough = 0.0  # a residual above the tolerance, to settle for at rounding level
        self._last_product = UNLIMITED
        self._set_aside: list[Point] = []

    @property
    def is_open(self) -> bool:
        """Whether another course is both wanted and affordable."""
        return not self.is_done and self.driver.budget.allows_iteration(1)

    def follow(self, course: Course, *, most: int = UNLIMITED, is_impatient: bool = False) -> bool:
        """Take a course from the best point. Returns whether it was left only for being slow."""
        driver, budget = self.driver, self.driver.budget
        before = budget.products
        most = min(most, self._last_product - before)
        if self.is_done or most < course.cost or not budget.allows_iteration(course.cost):
            return False
        with budget.at_most(most):
            is_slow = refine(
                driver,
                course.rounds(),
                cost=course.cost,
                watch=course.watch,
                seeks_fit=course.frame.keeps_least_squares,
                is_impatient=is_impatient,
            )
        self.is_done = driver.is_answered()
        self.credit(course.name, since=before)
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
            self.follow(courses.by_arnoldi(frame, steps, is_complex=False))
        else:
            self.follow(courses.normal(frame, remembered=steps))

    def aside(self, system: System, tolerance: float, *, is_recorded: bool = False) -> "Route":
        """A route through another system, on the same budget. Its stages are its own."""
        return Route(
            self.driver.aside(system, tolerance, is_recorded=is_recorded), self.workspace_bytes
        )

    def credit(self, name: str, *, since: int) -> None:
        """Record the products made since an earlier count under this name."""
        if spent := self.driver.budget.products - since:
            self.stages[name] = self.stages.get(name, 0) + spent

    def has_room_for_basis(self, course: Course) -> bool:
        doubles = min(course.frame.shape) * course.frame.shape[1]
        # The Arnoldi form also keeps a triangular factor.
        return 8 * doubles * (2 if course.is_symmetric else 1) <= self.workspace_bytes

    def start_over(self) -> None:
        """Go back to the start. The best point is kept for `conclude`."""
        if self.is_open:
            self._move_to(self.driver.start)

    def start_from(self, x: Vector, dual: Vector) -> None:
        """Reopen the route at x = Aᵀ·dual, even if the best point is an answer."""
        self.is_done, self._last_product = False, UNLIMITED
        if self.is_open:
            self._move_to(self.driver.check.measure(x, dual, with_normal=False))

    def conclude(self) -> None:
        """Without an answer, leave the driver with the best point of any course."""
        driver = self.driver
        for point in self._set_aside:
            if not driver.is_answered() and driver.check.is_better(point, driver.best):
                driver.move_to(point)

    def _move_to(self, point: Point) -> None:
        self._set_aside.append(self.driver.best)
        self.driver.move_to(point)

    def _heed_rounding(self) -> None:
        """After a course has stagnated, decide how much more is worth spending."""
        check, best = self.driver.check, self.driver.best
        if best.residual <= AS_GOOD_AS_IT_GETS * check.reference:
            self.is_done = True
        elif best.residual <= _AT_NOISE * check.noise(best):
            self.is_done = best.residual <= self.good_enough
            # The noise comes from a large x, which another frame may or may not avoid.
            allowed = 3 * self.driver.budget.products + _LEAST_PRODUCTS
            self._last_product = min(self._last_product, allowed)

    def _products_before_basis(self, needed: int, frame: Frame) -> int:
        """As many as take about as long as the run with a basis would, but leaving it `needed`."""
        steps = min(frame.shape)
        work_of_product = self.driver.system.A.entries + 4 * sum(frame.shape)
        as_long = steps * steps * frame.shape[1] // work_of_product
        spare = self.driver.budget.products_left - int(1.1 * needed) - 20
        return min(max(as_long, 2 * needed, _LEAST_PRODUCTS), spare) if spare >= 0 else UNLIMITED
