"""Holds another library's iterative method to our limits, and counts its products."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ..solvers._core.inputs import norm
from ..solvers._core.refinement import Round, refine
from ..solvers._core.session import Session
from ..solvers._kernels.types import Vector


class StopError(Exception):
    """Raised from a product or a callback, to leave the library's loop."""


class Monitor:
    """One call of the library, on A·x = b for a b of norm 1, towards a residual of `rtol`.

    It runs between the library's steps, so it keeps plain counts and touches little else.
    """

    def __init__(self, session: Session, r: Vector) -> None:
        self._session, self._scale = session, norm(r)
        state = session.dials
        self.b, self.x = r / self._scale, np.zeros(session.system.A.shape[1])
        self._budget, self._maxiter = int(state.budget), int(state.maxiter)
        self.products_left = self._budget - int(state.products)
        self.iterations_left = self._maxiter - int(state.iterations)
        self.is_observed, self.converged = bool(state.observed), False
        self.normal_rtol = session.settings.normal_rtol
        self._deadline = time.perf_counter() + session.seconds_left()

    @property
    def rtol(self) -> float:
        return float(self._session.dials.target) / self._scale

    def is_spent(self) -> bool:
        return self.products_left <= 0 or time.perf_counter() >= self._deadline

    def end_iteration(self, x: Vector) -> None:
        """Take the library's latest iterate."""
        self.x = x
        self.iterations_left -= 1
        if self.is_observed:
            self._settle()
            # Few libraries tell their residual. This product serves the history, not the method.
            image = self._session.system.A.apply(x)
            self._session.dials.residual = self._scale * norm(self.b - image)
            self._session.observe()

    def round_of(self, call: Callable[["Monitor"], None]) -> Round:
        def steps() -> Iterator[None]:
            with suppress(StopError):
                call(self)
            self._settle()
            yield from ()

        return Round(steps(), lambda: self._scale * self.x)

    def _settle(self) -> None:
        state = self._session.dials
        state.products = self._budget - self.products_left
        state.iterations = self._maxiter - self.iterations_left
        state.converged = self.converged


def refine_with(session: Session, call: Callable[[Monitor], None], cost: int) -> None:
    """Give a library's method what ours get: restarts from the true residual while they help."""
    refine(session, lambda r: Monitor(session, r).round_of(call), cost=cost)
