"""Following stages one after another until one gives the answer, and keeping the record."""

from ..._driver.driver import Driver
from ..._driver.exit_check import Point
from ..._driver.refinement import refine
from ..._kernels.types import EPS, UNLIMITED, Vector
from ..._preconditioners.preconditioning import Preconditioning
from ..._problem.system import ScaledSystem
from . import stages
from .stages import Stage

AS_GOOD_AS_IT_GETS = 1e3 * EPS  # a relative residual that no change of stage is tried on
_LEAST_PRODUCTS = 200  # to give a stage, however little the others took


class Strategy:
    """The stages taken on one system. Once it `is_done`, further ones are skipped."""

    def __init__(self, driver: Driver, workspace_bytes: float) -> None:
        self.driver, self.workspace_bytes = driver, workspace_bytes
        self.stage_products: dict[str, int] = {}
        self.is_done = driver.is_answered()
        self.good_enough = 0.0  # a residual above the tolerance, to settle for at rounding level
        self._last_product = UNLIMITED
        self._set_aside: list[Point] = []

    @property
    def is_open(self) -> bool:
        """Whether another stage is both wanted and affordable."""
        return not self.is_done and self.driver.budget.allows_iteration(1)

    def follow(self, stage: Stage, *, most: int = UNLIMITED, is_impatient: bool = False) -> bool:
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
                seeks_fit=stage.preconditioning.keeps_least_squares,
                is_impatient=is_impatient,
            )
        self.is_done = driver.is_answered()
        self.credit(stage.name, since=before)
        if not (self.is_done or is_slow):
            self._heed_rounding()
        return is_slow and self.is_open

    def persist(self, stage: Stage) -> None:
        """Follow a stage, and if it is slow, the same with a whole orthogonal basis if one fits.

        In floating point a short recurrence can take many times the steps that bound it in exact
        arithmetic. With the basis it keeps to that bound, but each step costs far more.
        """
        preconditioning, steps = stage.preconditioning, min(stage.preconditioning.shape)
        if not self.has_room_for_basis(stage):
            self.follow(stage)
            return
        most = self._products_before_basis(
            steps * (1 if stage.is_symmetric else 2), preconditioning
        )
        if not self.follow(stage, most=most) and most >= stage.cost:
            return
        if stage.is_symmetric:
            self.follow(stages.by_arnoldi(preconditioning, steps, is_complex=False))
        else:
            self.follow(stages.normal(preconditioning, remembered=steps))

    def aside(
        self, system: ScaledSystem, tolerance: float, *, is_recorded: bool = False
    ) -> "Strategy":
        """A strategy through another system, on the same budget. Its stages are its own."""
        return Strategy(
            self.driver.aside(system, tolerance, is_recorded=is_recorded), self.workspace_bytes
        )

    def credit(self, name: str, *, since: int) -> None:
        """Record the products made since an earlier count under this name."""
        if spent := self.driver.budget.products - since:
            self.stage_products[name] = self.stage_products.get(name, 0) + spent

    def has_room_for_basis(self, stage: Stage) -> bool:
        doubles = min(stage.preconditioning.shape) * stage.preconditioning.shape[1]
        # The Arnoldi form also keeps a triangular factor.
        return 8 * doubles * (2 if stage.is_symmetric else 1) <= self.workspace_bytes

    def start_over(self) -> None:
        """Go back to the start. The best point is kept for `conclude`."""
        if self.is_open:
            self._move_to(self.driver.start)

    def start_from(self, x: Vector, dual: Vector) -> None:
        """Reopen the strategy at x = Aᵀ·dual, even if the best point is an answer."""
        self.is_done, self._last_product = False, UNLIMITED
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
            allowed = 3 * self.driver.budget.products + _LEAST_PRODUCTS
            self._last_product = min(self._last_product, allowed)

    def _products_before_basis(self, needed: int, preconditioning: Preconditioning) -> int:
        """As many as take about as long as the run with a basis would, but leaving it `needed`."""
        steps = min(preconditioning.shape)
        work_of_product = self.driver.system.A.entries + 4 * sum(preconditioning.shape)
        as_long = steps * steps * preconditioning.shape[1] // work_of_product
        spare = self.driver.budget.products_left - int(1.1 * needed) - 20
        return min(max(as_long, 2 * needed, _LEAST_PRODUCTS), spare) if spare >= 0 else UNLIMITED
