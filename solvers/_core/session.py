"""One solve: its limits, its clock, its history, the best point so far, and its one exit."""

import copy
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import GeneratorType
from typing import TYPE_CHECKING, Any

import numpy as np

from .._kernels.jit import uncompiled
from .._kernels.meter import UNLIMITED, dials
from .._kernels.operator import Implicit, Operator
from .._kernels.team import Team
from .._kernels.types import Vector
from .bounds import Bounds
from .options import Settings
from .result import History, Result, Status
from .system import System
from .verdict import Judge, Point

if TYPE_CHECKING:
    from .certificate import Certificate

_EXIT_PRODUCTS = 2  # Ax and Aᵀr
_SECONDS_BETWEEN_PAUSES = 0.02
_ENTRIES_BEFORE_FIRST_PAUSE = 2e7
# Handing a pass to a thread takes tens of microseconds, so smaller problems stay on one.
_ENTRIES_PER_THREAD = 500_000


class Session:
    """The state around a method's loops.

    A method starts loops with `launch`, drives them with `pauses`, shows iterates to `inspect`,
    and returns `finish()`. `reserve` holds back products for a certificate's check.
    """

    def __init__(
        self, system: System, settings: Settings, bounds: Bounds | None = None, reserve: int = 0
    ) -> None:
        self.system, self.settings = system, settings
        self.judge = Judge(system, settings, bounds)
        self.meter, self.dials = system.A.meter, dials(system.A.meter)
        self.claimed = self.timed_out = False
        self.threads = max(min(settings.threads, system.A.entries // _ENTRIES_PER_THREAD), 1)
        self._team = Team(self.threads)
        limit = math.inf if settings.time_limit is None else settings.time_limit
        self._deadline = time.perf_counter() + limit

        if settings.max_products is not None:
            self.dials.budget = min(settings.max_products, UNLIMITED) - _EXIT_PRODUCTS - reserve
        if settings.maxiter is not None:
            self.dials.maxiter = min(settings.maxiter, UNLIMITED)
        self._is_observed = settings.history or settings.callback is not None
        self.dials.observed = self._is_observed
        self._iterations_seen = 0
        self.trace_scale = 1.0  # from the running loop's measure of the residual to ‖r‖

        self.start = self.best = self._starting_point(bounds)
        self._current: Callable[[], Vector] = self.start.x.copy
        self._trace = [(int(self.dials.products), self.start.residual)]

    def _starting_point(self, bounds: Bounds | None) -> Point:
        x = self.system.x0
        if x is None or (bounds is None and self.system.b_norm == 0):
            x = np.zeros(self.system.A.shape[1])
            if bounds is None:
                b, b_norm = self.system.b, self.system.b_norm
                return Point(x, b, b_norm, math.nan if b_norm else 0.0)
        point = self.judge.measure(x if bounds is None else bounds.clip(x), with_normal=False)
        if math.isinf(point.residual):
            raise ValueError("x0 or a bound is so large that the first residual overflows")
        return point

    def may_continue(self, products: int) -> bool:
        """Whether the limits leave room for an iteration that needs this many products."""
        if time.perf_counter() >= self._deadline:
            self.timed_out = True
        state = self.dials
        has_room = state.iterations < state.maxiter and state.products + products <= state.budget
        return has_room and not self.timed_out

    @contextmanager
    def spending_at_most(self, products: int) -> Iterator[None]:
        budget = self.dials.budget
        self.dials.budget = min(budget, self.dials.products + products)
        try:
            yield
        finally:
            self.dials.budget = 0 if self.timed_out else budget

    def aside(self, system: System, rtol: float) -> "Session":
        """A session for another system on the same meter and clock, which no one observes."""
        side = copy.copy(self)
        side.system, side.judge = system, Judge(system, Settings(rtol=rtol))
        side.start = side.best = side._starting_point(None)
        side.claimed = side._is_observed = False
        return side

    def seconds_left(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    def launch(self, loop: Any, A: Operator, *arguments: Any) -> Iterator[None]:
        """Start a loop: compiled, or as it stands for a LinearOperator or for several threads."""
        if self.threads > 1 or isinstance(A.forward, Implicit):
            loop = uncompiled(loop)
        began = time.perf_counter()
        steps: Iterator[None] = loop(A, *arguments)
        self._deadline += time.perf_counter() - began  # compiling is not solving
        return steps

    def pauses(
        self, steps: Iterator[None], current: Callable[[], Vector], checkpoint: int = UNLIMITED
    ) -> Iterator[bool]:
        """Run a loop to its end, minding the clock, the history and the callback.

        `current` gives the loop's iterate. Yields at each pause, with True at the first pause
        after `checkpoint` products, and again each time that count doubles. These do not depend
        on the clock, so a decision taken there repeats. The caller may leave at any pause.
        The loop's own arguments must outlive it, since compiled code holds no references.
        """
        state = self.dials
        state.halted = state.converged = False
        first = int(state.products)
        stride = 1 + int(_ENTRIES_BEFORE_FIRST_PAUSE / (self.system.A.entries + 1000))
        state.pause_at = first + min(stride, checkpoint)
        self._current, began = current, time.perf_counter()
        while self._advance(steps):
            self.observe()
            now, spent = time.perf_counter(), int(state.products) - first
            if now >= self._deadline:
                self.timed_out, state.budget = True, 0
            is_checkpoint = spent >= checkpoint
            checkpoint *= 2 if is_checkpoint else 1
            stride = 1 + int(_SECONDS_BETWEEN_PAUSES * spent / (now - began))
            state.pause_at = first + min(spent + stride, checkpoint)
            yield is_checkpoint
        self.observe()

    def release_loop(self) -> None:
        """Let go of the last loop, and so of its workspace and its copy of the matrix."""
        self._current = self.start.x.copy

    def _advance(self, steps: Iterator[None]) -> bool:
        if not isinstance(steps, GeneratorType):
            return next(steps, False) is None
        # Uncompiled loops meet overflow and 0/0 as silently as compiled ones: the exit judges.
        with np.errstate(all="ignore"), self._team.at_work():
            return next(steps, False) is None

    def observe(self, current: Callable[[], Vector] | None = None) -> None:
        """Tell the history and the callback of an iteration that has just ended, if one has."""
        if not self._is_observed or self.dials.iterations == self._iterations_seen:
            return
        self._iterations_seen = int(self.dials.iterations)
        self._trace.append((int(self.dials.products), self.trace_scale * self.dials.residual))
        if self.settings.callback is not None:
            self.settings.callback(self.system.outward((current or self._current)()))

    def inspect(self, x: Vector, dual: Vector | None = None) -> Point:
        """Measure x, for two products, and keep it if it is the best so far. x must not change."""
        point = self.judge.measure(x, dual)
        is_answer = self.judge.status(point, claimed=self.claimed) is not None
        is_no_worse = point.residual <= self.start.residual
        if is_answer or (is_no_worse and self.judge.is_better(point, self.best)):
            self.best = point
        return point

    def best_status(self) -> Status | None:
        """`solved` or `least_squares`, if the best point has earned either."""
        return self.judge.status(self.best, claimed=self.claimed)

    def is_answered(self) -> bool:
        return self.best_status() is not None

    def finish(
        self,
        *,
        certificate: "Certificate | None" = None,
        route: str = "",
        stage_products: Mapping[str, int] | None = None,
        counts_products: bool = True,
    ) -> Result:
        """The result for the best point, under the status that it can be shown to deserve."""
        point = self.best
        limit = self.settings.max_products
        if limit is None or self.dials.products < limit:
            point = self.judge.with_normal(point)
        status = self.judge.status(point, claimed=self.claimed)
        if certificate is not None:
            status = certificate._amend(status, self.judge, point)
        return Result(
            x=self.system.outward(point.x),
            status=status or self._reason_for_stopping(),
            residual=self.judge.relative(point.residual),
            normal_residual=self.judge.relative_normal(point),
            iterations=int(self.dials.iterations),
            products=int(self.dials.products) if counts_products else None,
            history=self._history(point) if self.settings.history else None,
            certificate=certificate,
            claimed=bool(self.claimed or status is not None),
            route=route,
            stage_products=dict(stage_products or {}),
        )

    def _reason_for_stopping(self) -> Status:
        if self.may_continue(4):  # no method takes more products than this to start a step
            return Status.STAGNATED
        return Status.TIME_LIMIT if self.timed_out else Status.ITERATION_LIMIT

    def _history(self, last: Point) -> History:
        if len(self._trace) > 1:
            self._trace[-1] = (int(self.dials.products), last.residual)
        products, residuals = zip(*self._trace, strict=True)
        return History(np.array(products), np.array([self.judge.relative(r) for r in residuals]))
