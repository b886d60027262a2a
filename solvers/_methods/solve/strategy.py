"""Following stages one after another until one gives the answer, and keeping the record."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..._driver.driver import Claim, Driver
from ..._driver.exit_check import Point
from ..._driver.pace import Judge
from ..._driver.refinement import refine
from ..._driver.result import LibraryError
from ..._kernels.types import EPS, UNLIMITED, Vector
from ..._kernels.vectors import norm
from ..._preconditioners.preconditioner import Preconditioner
from ..._problem.stored import StoredMatrix
from ..._problem.system import ScaledSystem
from .setup import Setup
from .stages import Stage

AS_GOOD_AS_IT_GETS = 1e3 * EPS  # a relative residual that no change of stage is tried on
_NEARLY_SOLVED = 1e-6  # a relative residual that is worth building on in another stage
_DIRECT_STEPS = 3
_VANISHED, _VANISHING = 1e-6, 0.1  # what is left of a random vector: in the end, and by each step
# To give a stage, however little the others took:
LEAST_PRODUCTS = 200
_LEAST_WORK = 2e7
_PAST_NOISE = 3  # the multiple of the cost so far that a residual at noise is worth


class Strategy:
    """The stages taken on one system. Once it `is_done`, further ones are skipped."""

    def __init__(
        self, driver: Driver, setup: Setup, limits: tuple[int, float] = (UNLIMITED, math.inf)
    ) -> None:
        self.driver, self.setup = driver, setup
        self.factors: Preconditioner | None = None  # the last that were used, for related systems
        self.work = 0.0  # counted as that of a `Plan` is
        self.lacks_memory = False  # for a plan that would have been taken
        self.failure = ""  # the last of a library's, in words
        self.stage_products: dict[str, int] = {}
        self.is_done = driver.is_answered()
        self.good_enough = 0.0  # a residual above the tolerance, to settle for at rounding level
        self._lasting_limits = limits  # on products and on work
        self._last_product, self.most_work = limits
        self._lowest_at_noise = math.inf
        self._set_aside: list[Point] = []

    @property
    def is_open(self) -> bool:
        """Whether another stage is both wanted and affordable."""
        return not self.is_done and self.driver.budget.allows_iteration(1)

    @property
    def is_nearly_solved(self) -> bool:
        return self.driver.best.residual <= _NEARLY_SOLVED * self.driver.start.residual

    @property
    def has_blown_up(self) -> bool:
        """Whether x is so large that its rounding error would spoil whatever is built on it."""
        return self.driver.check.noise(self.driver.best) > self._harmless_noise

    @property
    def _harmless_noise(self) -> float:
        tolerance = max(self.driver.check.tolerance, self.good_enough)
        return min(tolerance, _NEARLY_SOLVED * self.driver.start.residual)

    def follow(self, stage: Stage, *, most: int = UNLIMITED, judge: Judge | None = None) -> bool:
        """Take a stage from the best point. Returns whether it was left only for being slow."""
        driver, budget = self.driver, self.driver.budget
        before = budget.products
        most = min(most, self._last_product - before)
        if self.is_done or most < stage.cost or not budget.allows_iteration(stage.cost):
            return False
        with budget.at_most(most):
            is_slow = refine(
                driver,
                stage.rounds(),
                cost=stage.cost,
                watch=stage.watch,
                seeks_fit=stage.seeks_fit,
                judge=judge,
            )
        self.is_done = driver.is_answered()
        self.credit(stage.name, since=before)
        self.work += (budget.products - before) * self.setup.work_of_product
        if not (self.is_done or is_slow):
            self._heed_rounding()
        return is_slow and self.is_open

    def step_directly(self, M: Preconditioner) -> None:
        """x ← x + Mr, with refinement. It is all that most inverses need, and has no overhead.

        It stops short of an x that has blown up, as that of a singular A does.
        """
        driver, check, before = self.driver, self.driver.check, self.driver.budget.products
        for _ in range(_DIRECT_STEPS):
            if not driver.budget.allows_iteration(0):
                break
            last = driver.best
            with np.errstate(all="ignore"):
                x = last.x + M.apply(last.r)
                if not check.noise(last._replace(x=x)) <= self._harmless_noise:
                    break
            driver.take_direct_step(x, Claim.NOTHING)
            if not driver.best.residual < 0.1 * last.residual or check.is_at_noise(driver.best):
                break
        self.is_done = driver.is_answered()
        self.credit(M.name, since=before)

    def settle_at_floor(self, inverse: Preconditioner) -> None:
        """Where rounding alone keeps x from the tolerance, only a singular A has a better one."""
        check, best = self.driver.check, self.driver.best
        if best.residual > max(check.tolerance, self.good_enough) and check.is_at_noise(best):
            self.is_done = self.shows_full_rank(inverse)
            self._tighten_limits()

    def shows_full_rank(self, M: Preconditioner) -> bool:
        """Whether refinement by M takes a random vector to 0. It would leave a null vector be."""
        A, budget, random = self.setup.A, self.driver.budget, np.random.default_rng(0)
        assert isinstance(A, StoredMatrix)
        before, error = budget.products, A.unit_column_scale * random.standard_normal(A.shape[1])
        # So that a matrix that is regular only by the luck of rounding does not pass.
        blur = 1 + AS_GOOD_AS_IT_GETS * random.standard_normal(A.shape[0])
        size, last = math.sqrt(len(error)), math.inf
        while _VANISHED < size < _VANISHING * last and budget.affords(1):
            with np.errstate(all="ignore"):
                error = error - M.apply(blur * A.times(error))
                size, last = norm(error / A.unit_column_scale), size
        self.credit(M.name, since=before)
        return size <= _VANISHED

    @contextmanager
    def outliving_failure(self) -> Iterator[None]:
        """Where memory or a library fails, this block ends, and the solve goes on without it."""
        try:
            yield
        except (MemoryError, LibraryError) as error:
            self.failure = str(error) or "Memory ran out"

    def aside(
        self, system: ScaledSystem, tolerance: float, *, is_recorded: bool = False
    ) -> "Strategy":
        """A strategy through another system, on the same budget. Its stages are its own."""
        driver = self.driver.aside(system, tolerance, is_recorded=is_recorded)
        return Strategy(driver, self.setup.for_matrix(system.A), self._lasting_limits)

    def credit(self, name: str, *, since: int) -> None:
        """Record the products made since an earlier count under this name."""
        if spent := self.driver.budget.products - since:
            self.stage_products[name] = self.stage_products.get(name, 0) + spent

    def start_over(self) -> None:
        """Go back to the start. The best point is kept for `conclude`."""
        if self.is_open:
            self._move_to(self.driver.start)

    def forget_rounding(self) -> None:
        """The residual was at noise only because x had blown up, so there is all to play for."""
        self._lift_limits()
        self.start_over()

    def start_from(self, x: Vector, dual: Vector) -> None:
        """Reopen the strategy at x = Aᵀ·dual, even if the best point is an answer."""
        self.is_done = False
        self._lift_limits()
        if self.is_open:
            self._move_to(self.driver.check.measure(x, dual, with_normal=False))

    def conclude(self) -> None:
        """Without an answer, leave the driver with the best point of any stage."""
        driver = self.driver
        for point in self._set_aside:
            if not driver.is_answered() and driver.check.is_better(point, driver.best):
                driver.move_to(point)

    def _move_to(self, point: Point) -> None:
        self._set_aside.append(self.driver.best)
        self.driver.move_to(point)

    def _heed_rounding(self) -> None:
        """After a stage has stagnated, decide how much more is worth spending."""
        check, best = self.driver.check, self.driver.best
        if best.residual <= AS_GOOD_AS_IT_GETS * check.reference:
            self.is_done = True
        elif check.is_at_noise(best):
            self.is_done = best.residual <= self.good_enough
            # The noise comes from a large x, which another preconditioning may or may not avoid.
            self._tighten_limits()
            self._lowest_at_noise = min(self._lowest_at_noise, best.residual)
        elif best.residual < self._lowest_at_noise < math.inf:  # so it could be avoided
            self._lift_limits()

    def limit_for_good(self) -> None:
        """Spend no more from here than a residual at noise is worth, wherever x starts from."""
        self._lift_limits()
        self._tighten_limits()
        self._lasting_limits = self._last_product, self.most_work

    def _tighten_limits(self) -> None:
        allowed = _PAST_NOISE * self.driver.budget.products + LEAST_PRODUCTS
        self._last_product = min(self._last_product, allowed)
        self.most_work = min(self.most_work, _PAST_NOISE * self.work + _LEAST_WORK)

    def _lift_limits(self) -> None:
        """Those on what is spent after a residual has reached its rounding error."""
        self._last_product, self.most_work = self._lasting_limits
        self._lowest_at_noise = math.inf
