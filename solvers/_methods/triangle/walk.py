"""TA's iterate, which is kept from one ellipsoid to the next."""

import math
from enum import Enum, auto

import numpy as np

from ..._driver.driver import Claim, Driver
from ..._driver.exit_check import Point
from ..._driver.refinement import FIRST_CHECKPOINT, FRUITLESS_ROUNDS, MARGIN
from ..._driver.run import Event, Loop, Target
from ..._kernels.operator import launch
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm, workspace
from ..._recurrences.triangle import BOUND, CEILING, RADIUS, Iterate, triangle
from .standard_form import StandardForm


class End(Enum):
    ANSWER = auto()  # the driver's best point is now the iterate, and solves or is least-squares
    WITNESS = auto()
    CRAWL = auto()  # a hasty run was not over by its first checkpoint
    STOP = auto()  # at a limit, or stagnant


class Walk:
    """An iterate of TA, at first 0. It keeps to x ≥ 0 if the driver has bounds.

    Args:
        form: The system to walk on, if the driver's bounds are other than x ≥ 0.
        tracks_dual: Whether to keep a w with x = Aᵀw.
    """

    def __init__(
        self, driver: Driver, form: StandardForm | None = None, *, tracks_dual: bool = False
    ) -> None:
        system = driver.system
        self.driver, self._form = driver, form
        self._A, self._b = (form.operator, form.d) if form else (system.A.operator(), system.b)
        self._b = np.array(self._b)  # writable and contiguous, as the compiled loop is typed
        rows, columns = len(self._b), form.columns if form else system.A.shape[1]
        self._base, self._correction, self._c = workspace(columns, columns, columns)
        self._r, self._d, self.dual = workspace(rows, rows, rows if tracks_dual else 0)
        self._r[:], self._radii = self._b, np.zeros(3)
        self.use_normal_equations(False)

    def use_normal_equations(self, is_used: bool) -> None:
        """Walk on AᵀAx = Aᵀb, which is never formed, or on Ax = b."""
        columns = len(self._base) if is_used else 0
        self._g, self._e = workspace(columns, columns)
        self.y = np.zeros(len(self._r)) if is_used else self._r
        self._cost = 7 if is_used else 3

    @property
    def length(self) -> float:
        return norm(self._base)

    @property
    def radius(self) -> float:
        """The ρ at which the last run ended."""
        return float(self._radii[RADIUS])

    @property
    def bound(self) -> float:
        """bᵀy/‖c‖, if the last run ended at a witness."""
        return float(self._radii[BOUND])

    def move_to(self, point: Point) -> None:
        """Go to a point within the bounds. Its dual is for the caller to set."""
        self._base[:] = self._form.z_of(point.x) if self._form else point.x
        self._r[: len(point.r)], self._r[len(point.r) :] = point.r, 0.0

    def shrink_into(self, radius: float) -> None:
        if self.length > radius:
            factor = radius / self.length
            self._base *= factor
            self.dual *= factor
            self._r[:] = factor * self._r + (1 - factor) * self._b

    def run(
        self, radius: float, ceiling: float = 0.0, *, aim: float | None = None, hasty: bool = False
    ) -> End:
        """Walk in the ellipsoid of this radius, which grows past witnesses up to `ceiling`.

        `aim` is a residual to reach in place of the tolerance.
        """
        driver, tolerance = self.driver, self.driver.check.tolerance
        self._radii[[RADIUS, CEILING, BOUND]] = radius, ceiling, 0.0
        target = max(tolerance if aim is None else aim, EPS * norm(self._r))
        residual, normal, fruitless = math.inf, math.inf, 0
        while fruitless < FRUITLESS_ROUNDS:
            if not driver.budget.allows_iteration(self._cost):
                driver.budget.declare_spent()
                break
            point, is_broken_off = self._round(target, hasty)
            if driver.check.status(point) is not None:
                return End.ANSWER
            if self.bound:
                return End.WITNESS
            if is_broken_off and hasty:
                return End.CRAWL
            if is_broken_off or not math.isfinite(point.residual):
                break
            gained = point.residual < 0.9 * residual or point.normal < 0.5 * normal
            fruitless = 0 if gained else fruitless + 1
            residual, normal = min(residual, point.residual), min(normal, point.normal)
            target = norm(self._r) * max(MARGIN * tolerance / point.residual, 0.1)
        return End.STOP

    def _round(self, target: float, hasty: bool) -> tuple[Point, bool]:
        """Run the loop from the true residual. Returns its end, and whether it was broken off."""
        driver = self.driver
        nonnegative = driver.check.bounds is not None
        # With x ≥ 0 a small c₊ ends nothing: it makes a witness, which may be a Farkas vector.
        normal_rtol = 0.0 if nonnegative else max(0.5 * driver.settings.normal_rtol, 2 * EPS)
        at = Iterate(self._base, self._correction, self._r, self.y, self.dual, self._radii)
        work = (self._c, self._d, self._g, self._e)
        loop = Loop(lambda: launch(triangle, self._A, self._b, at, nonnegative, work), self._A)
        aim = Target(target, normal_rtol * driver.system.A.norm)
        run = driver.run(loop, aim, self._x, FIRST_CHECKPOINT)
        lowest, is_broken_off = (math.inf, math.inf), False
        for event in run:
            if event is Event.CHECKPOINT:
                has_gained = run.residual < lowest[0] or run.lowest_normal < lowest[1]
                if is_broken_off := hasty or not has_gained:
                    break
                lowest = min(lowest[0], run.residual), run.lowest_normal
        recurred = None if self._form else self._r.copy
        point = driver.inspect_fit(self._x(), None, Claim.of(run), recurred)
        self._base += self._correction
        self._correction[:] = 0.0
        if not (self._form or self.bound):
            self._r[:] = point.r
        return point, is_broken_off

    def _x(self) -> Vector:
        z = self._base + self._correction
        if self._form:
            return self._form.x_of(z)
        return z if self.driver.check.bounds is None else np.maximum(z, 0.0)
