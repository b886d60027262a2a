"""Holds another library's method to our limits, and counts its work."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.jit import solving_clock
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .._problem.real_form import complex_vector, real_vector
from .driver import Driver
from .exit_check import AT_NOISE, Point
from .refinement import Round, refine
from .run import Loop

_STALL = 0.9


class StopError(Exception):
    """Raised from a product or a callback, to leave the library's loop."""


class Monitor:
    """One call of the library, on A·x = b for a b of norm 1, towards a residual of `rtol`.

    It runs between the library's steps, so it keeps plain counts and touches little else. The call
    lowers `products_left` and `iterations_left`, leaves its answer in `x`, and sets `converged`
    by the library's own test. With `is_complex`, b and x are complex, and not in real form.
    """

    def __init__(self, driver: Driver, start: Point, is_complex: bool) -> None:
        self._driver, self._budget, self._state = (
            driver,
            driver.budget,
            driver.system.A.fields,
        )
        self._start, self._scale, self.is_complex = start.x, start.residual, is_complex
        self._b, zero = start.r / self._scale, np.zeros(driver.system.A.shape[1])
        self.b: NDArray[Any] = complex_vector(self._b) if is_complex else self._b
        self.x: NDArray[Any] = complex_vector(zero) if is_complex else zero
        self.products_left = self._budget.products_left
        self.iterations_left = self._budget.iterations_left
        self._settled = self.products_left, self.iterations_left
        self.is_observed, self.converged = driver.recorder is not None, False
        self.normal_rtol = driver.settings.normal_rtol
        self._right: Callable[[Vector], Vector] | None = None
        self._deadline, self._last_residual = driver.settings.deadline, math.inf

    @property
    def rtol(self) -> float:
        return self._state.target / self._scale

    def substitute(self, right: Callable[[Vector], Vector], length: int) -> None:
        """Let `x` hold a y of this length in real form, for which the answer is right(y)."""
        self._right = right
        self.x = complex_vector(np.zeros(length)) if self.is_complex else np.zeros(length)

    def seconds_left(self) -> float:
        return self._budget.seconds_left()

    def is_spent(self) -> bool:
        return self.products_left <= 0 or solving_clock() >= self._deadline

    def is_at_floor(self, residual: float) -> bool:
        """Whether ‖b − Ax‖ has stalled since this was last asked, where rounding can explain it."""
        A, last, self._last_residual = self._driver.system.A, self._last_residual, residual
        has_stalled = residual > max(_STALL * last, self.rtol)
        return has_stalled and residual <= AT_NOISE * A.eps * (A.spread_of(self._real_x()) + 1)

    def wants_steps(self, cycle: int) -> bool:
        """Whether to call `end_step` within an iteration of this many steps."""
        return self._driver.recorder is not None and self._driver.recorder.wants_steps(cycle)

    def end_step(self, residual: float) -> None:
        """Take the library's estimate of ‖b − Ax‖ within an iteration."""
        assert self._driver.recorder is not None
        self._settle()
        self._driver.recorder.step(self._scale * residual)

    def end_iteration(self, x: NDArray[Any]) -> None:
        """Take the library's latest iterate."""
        self.x = x
        self.iterations_left -= 1
        if self._driver.recorder is not None:
            self._settle()
            # Few libraries tell their residual. This product serves the history, not the method.
            with self._budget.observing():
                residual = norm(self._b - self._driver.system.A.apply(self._real_x()))
            self._driver.recorder.iteration(
                self._scale * residual, lambda: self._start + self._correction()
            )

    def _round(self, call: Callable[["Monitor"], None]) -> Round:
        def steps() -> Iterator[bool]:
            with suppress(StopError):
                call(self)
            self._settle()
            self._state.converged = self.converged
            yield from ()

        return Round(Loop(steps, None), self._correction)

    def _real_x(self) -> Vector:
        x = real_vector(self.x) if self.is_complex else self.x
        return self._right(x) if self._right else x

    def _correction(self) -> Vector:
        with np.errstate(over="ignore"):  # the exit check turns such an x down
            return self._scale * self._real_x()

    def _settle(self) -> None:
        products, iterations = self._settled
        self._budget.charge(products - self.products_left, iterations - self.iterations_left)
        self._settled = self.products_left, self.iterations_left


def refine_with(
    driver: Driver,
    call: Callable[[Monitor], None],
    *,
    cost: int,
    is_complex: bool = False,
    seeks_fit: bool = True,
) -> None:
    """Give a library's method what ours get: restarts from the true residual while they help."""

    def begin(start: Point) -> Round:
        return Monitor(driver, start, is_complex)._round(call)

    refine(driver, begin, cost=cost, seeks_fit=seeks_fit)
