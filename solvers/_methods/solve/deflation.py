"""The best fit of a square system with few null vectors, at the price of consistent solves.

The residual of the best fit is the part of b in the null space of Aᵀ. With that taken from b,
whatever is fastest on consistent systems serves, though it weights the rows or inverts A.
"""

from collections.abc import Callable

import numpy as np

from ..._driver.driver import Claim
from ..._driver.exit_check import Point
from ..._kernels.types import EPS, Vector
from ..._kernels.vectors import norm
from ..._problem.matrix import Matrix
from ..._problem.system import ScaledSystem
from .stages import Stage
from .strategy import Strategy

_MOST_NULL_VECTORS = 8  # an elastic body in space has six
# Each right-hand side is consistent only to rounding, so no solve is driven that far.
_GAIN, _PASSES = 1e-8, 3
_NULL = 500 * EPS  # ‖Aᵀv‖, beside the terms that it adds up
_NEW = 1e-6  # the share of a vector that must be left of it, if it is not to be rounding error
_EFFORT, _LEAST_PRODUCTS = 3, 30  # for each solve: a multiple of those that found the system stuck
_CHECKS = 4  # products


class Deflation:
    """`stage_on` gives a stage for consistent systems with A, or with Aᵀ."""

    def __init__(
        self, strategy: Strategy, stage_on: Callable[[Matrix], Stage], products_so_far: int
    ) -> None:
        self._strategy, self._driver, self._stage_on = strategy, strategy.driver, stage_on
        self._A = strategy.setup.A
        self._transposed = self._A if self._A.is_symmetric() else self._A.transposed()
        self._most = _EFFORT * products_so_far + _LEAST_PRODUCTS
        self._null_vectors = np.empty((0, self._A.shape[0]))

    def fit(self) -> bool:
        """Try for the best fit. Returns whether the system has proved to be inconsistent."""
        driver, before = self._driver, self._driver.budget.products
        left: Vector | None = driver.best.r
        while left is not None and len(self._null_vectors) < _MOST_NULL_VECTORS:
            if (v := self._null_vector(left)) is None:
                break
            self._null_vectors = np.vstack([self._null_vectors, v])
            left = self._fit_the_rest()
        self._strategy.is_done = driver.is_answered()
        self._strategy.credit("deflation", since=before)
        return norm(self._unfittable(driver.system.b)) > driver.check.tolerance

    def _unfittable(self, r: Vector) -> Vector:
        part: Vector = self._null_vectors @ r @ self._null_vectors
        return part

    def _null_vector(self, r: Vector) -> Vector | None:
        """A unit vector v with Aᵀv = 0, orthogonal to those that are known, if r leads to one."""
        v = r / norm(r)
        for _ in range(_PASSES + 1):
            if not self._driver.budget.allows_iteration(_CHECKS):
                break
            image, allowed = self._transposed.times(v), _NULL * self._transposed.spread_of(v)
            if norm(image) <= allowed:
                return v
            correction, is_solved = self._solve(self._transposed, image, allowed / 4)
            v = v - correction.x
            length = norm(v)
            v -= self._unfittable(v)
            if not (is_solved and norm(v) > _NEW * max(length, 1.0)):
                break
            v /= norm(v)
        return None

    def _fit_the_rest(self) -> Vector | None:
        """Returns what could not be fitted, if more null vectors are needed."""
        driver, check = self._driver, self._driver.check
        point = driver.start
        for _ in range(_PASSES):
            unfittable = self._unfittable(point.r)
            enough = max(0.25 * check.normal_rtol * norm(unfittable), check.noise(point))
            correction, is_solved = self._solve(self._A, point.r - unfittable, enough)
            if not is_solved:
                return correction.r
            if not driver.budget.allows_iteration(0):
                break
            # The claim lets Aᵀr be put down to rounding, and so waits until the solves are done.
            claim = Claim.NOTHING if point is driver.start else Claim.BEST_FIT
            point = (
                driver.take_direct_step(point.x + correction.x, claim, 1, unfittable.copy) or point
            )
            if driver.is_answered() or not driver.budget.allows_iteration(_CHECKS):
                break
        return None

    def _solve(self, A: Matrix, b: Vector, enough: float) -> tuple[Point, bool]:
        side = self._strategy.aside(ScaledSystem.of(A, b), max(_GAIN * norm(b), enough))
        side.follow(self._stage_on(A), most=self._most)
        best = side.driver.best
        return best, best.residual <= side.driver.check.tolerance
