"""The history and the callback of a solve."""

from collections.abc import Callable

import numpy as np

from .._kernels.types import Vector
from .._problem.system import ScaledSystem
from .budget import Budget
from .options import Settings
from .result import History

# An iteration of the paper's CTA or GMRES has at most five steps. The line between the ends of a
# longer one would misstate its course, so it gets a point for each step.
_LONGEST_SINGLE_POINT = 5


class Recorder:
    def __init__(
        self, system: ScaledSystem, settings: Settings, budget: Budget, first: float
    ) -> None:
        self._system, self._settings, self._budget = system, settings, budget
        self._points = [self._now(first)]
        self._ends_mid_iteration = False

    def wants_steps(self, cycle: int) -> bool:
        """Whether to be told of each step of an iteration that has this many."""
        return self._settings.history and cycle > _LONGEST_SINGLE_POINT

    def step(self, residual: float) -> None:
        """A step within an iteration has just ended."""
        if self._budget.products > self._points[-1][0]:
            self._points.append(self._now(residual))
            self._ends_mid_iteration = True

    def iteration(self, residual: float, iterate: Callable[[], Vector]) -> None:
        """An iteration has just ended."""
        if self._ends_mid_iteration and self._points[-1][0] == self._budget.products:
            self._points.pop()
        self._points.append(self._now(residual))
        self._ends_mid_iteration = False
        if self._settings.callback is not None:
            with self._budget.observing():
                self._settings.callback(self._system.outward(iterate()))

    def history(self, last: float, relative: Callable[[float], float]) -> History:
        """The points so far, of which the last gives way to the true residual at the exit."""
        if len(self._points) > 1:
            self._points[-1] = self._now(last)
        products, residuals, seconds = zip(*self._points, strict=True)
        return History(*map(np.array, (products, [relative(r) for r in residuals], seconds)))

    def _now(self, residual: float) -> tuple[int, float, float]:
        return self._budget.products, residual, self._budget.seconds_spent()
