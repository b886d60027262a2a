"""One solve, from its start to its Result."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from typing import Self

import numpy as np

from ..._common.errors import InputError
from .._kernels.threads import ThreadPool
from .._kernels.types import EPS, UNLIMITED, Vector
from .._problem.bounds import Bounds
from .._problem.system import ScaledSystem
from .best_fit import FitTest, Recurred
from .budget import Budget
from .certificate import Certificate
from .diagnosis import Diagnosis
from .exit_check import ExitCheck, Point
from .options import Settings
from .recorder import Recorder
from .result import Result
from .run import Loop, Run, Target
from .status import Status

# Handing a pass to a thread takes tens of microseconds, so smaller problems stay on one.
_ENTRIES_PER_THREAD = 500_000
_DEAREST_START = 4  # no method takes more products than this to start a step
TRY_SOLVE = "try solve, which scales A and chooses its own method"


class Claim(Enum):
    """What a method's own stopping test says of an iterate."""

    NOTHING = auto()
    SOLUTION = auto()
    BEST_FIT = auto()

    @classmethod
    def of(cls, run: Run) -> "Claim":
        """By the target that the run has met. Another library does not say which."""
        if not run.has_converged:
            return cls.NOTHING
        return cls.SOLUTION if run.residual <= run.target.residual else cls.BEST_FIT


class Driver:
    """Runs a method's loops within the limits, keeps its best point, and makes its Result.

    Its threads last as long as its `with` block.

    Args:
        reserve: Products to hold back for a certificate's check.
        fit_effort: A multiple of the usual allowance for confirming a best fit.
    """

    def __init__(
        self,
        system: ScaledSystem,
        settings: Settings,
        bounds: Bounds | None = None,
        *,
        reserve: int = 0,
        fit_effort: float = 1.0,
    ) -> None:
        self.settings = settings
        self.budget = Budget(system.A.fields, settings, reserve)
        self._pose(system, ExitCheck(system, settings, bounds), fit_effort)
        self.recorder: Recorder | None = None
        if settings.history or settings.callback is not None:
            self.recorder = Recorder(system, settings, self.budget, self.start.residual)
        self._threads = ThreadPool(
            max(min(settings.threads, system.A.entries // _ENTRIES_PER_THREAD), 1)
        )

    def __enter__(self) -> Self:
        self._threads.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.__exit__()

    def _pose(self, system: ScaledSystem, check: ExitCheck, fit_effort: float = 1.0) -> None:
        self.system, self.check = system, check
        self._fit_test = FitTest(check, self.budget, fit_effort)
        self.start = self._best = self._lowest = self._starting_point()
        self._claimed, self._worst = False, 0.0

    def _starting_point(self) -> Point:
        x, bounds = self.system.x0, self.check.bounds
        if x is None or (bounds is None and self.system.b_norm == 0):
            x = np.zeros(self.system.A.shape[1])
            if bounds is None:
                b, b_norm = self.system.b, self.system.b_norm
                return Point(x, b, b_norm, math.nan if b_norm else 0.0)
        point = self.check.measure(x if bounds is None else bounds.clip(x), with_normal=False)
        if math.isinf(point.residual):
            raise InputError("x0 or a bound is so large that the first residual overflows")
        return point

    def aside(
        self, system: ScaledSystem, tolerance: float, *, is_recorded: bool = False
    ) -> "Driver":
        """A driver for another system, on the same budget and threads."""
        side = copy.copy(self)
        side._pose(system, ExitCheck(system, Settings(rtol=0.0, atol=tolerance)))
        side.recorder = self.recorder if is_recorded else None
        return side

    @contextmanager
    def aiming_at(self, tolerance: float) -> Iterator[None]:
        """Within this block, x is solved at another residual than the caller asked for."""
        asked, self.check.tolerance = self.check.tolerance, tolerance
        try:
            yield
        finally:
            if asked < self._best.residual <= tolerance:
                self.withdraw_claim()
            self.check.tolerance = asked

    def run(
        self, loop: Loop, target: Target, iterate: Callable[[], Vector], checkpoint: int = UNLIMITED
    ) -> Run:
        """A run of the loop, whose current x, in the system's terms, is `iterate()`."""
        observer = None if self.recorder is None else (self.recorder, iterate)
        return Run(loop, target, self.system.A, self.budget, observer, checkpoint)

    @property
    def best(self) -> Point:
        return self._best

    def status(self) -> Status | None:
        """`solved` or `least_squares`, if the best point has earned either."""
        return self.check.status(self._best)

    def is_answered(self) -> bool:
        return self.status() is not None

    def inspect(self, x: Vector, dual: Vector | None = None, claim: Claim = Claim.NOTHING) -> Point:
        """Measure x, for two products, and keep it if it is the best so far. x must not change."""
        point = self.check.measure(x, dual)
        self._claimed = claim is not Claim.NOTHING
        self._offer(point)
        return point

    def inspect_fit(
        self, x: Vector, dual: Vector | None, claim: Claim, recurred: Recurred = None
    ) -> Point:
        """As `inspect`, and then test whether x is the best fit. No loop may be under way."""
        point = self.inspect(x, dual, claim)
        tested = self._tested(point, claim is Claim.BEST_FIT, recurred)
        if tested.is_best_fit or self._best is point:
            self._best = tested
        elif self._best is not self.start:  # a point from the middle of the run may be the fit
            self._best = self._tested(self._best, to_rounding=False)
        return tested

    def test_best(self, *, to_rounding: bool) -> None:
        """Test whether the best point is the best fit, for a product if Aᵀr is not yet known."""
        point = self.check.with_normal(self._best) if self.budget.affords_at_exit(1) else self._best
        self._best = self._tested(point, to_rounding)

    def _tested(self, point: Point, to_rounding: bool, recurred: Recurred = None) -> Point:
        if point.is_best_fit is None and self.check.is_stationary(point, to_rounding=to_rounding):
            is_beaten = self.check.is_clearly_better(self._lowest, point)
            return point._replace(
                is_best_fit=not is_beaten and self._fit_test.confirms(point, recurred)
            )
        return point

    def _offer(self, point: Point) -> None:
        """Keep a measured point if it is an answer, or the best so far."""
        self._lowest = point if point.residual < self._lowest.residual else self._lowest
        is_no_worse = point.residual <= self.start.residual
        if self.check.status(point) or (is_no_worse and self.check.is_better(point, self._best)):
            self._best, self._worst = point, 0.0
        else:
            self._worst = max(self._worst, point.residual)

    def move_to(self, point: Point) -> None:
        """Make this the best point, whether or not it is better."""
        self._best = point
        self.withdraw_claim()

    def withdraw_claim(self) -> None:
        """The method no longer believes that it has succeeded."""
        self._claimed = False

    def take_direct_step(
        self, x: Vector | None, claim: Claim, iterations: int = 1, recurred: Recurred = None
    ) -> Point | None:
        """Take what a direct method has found, if anything, after this many of its iterations."""
        self.budget.charge(iterations=iterations)
        self._claimed = claim is not Claim.NOTHING
        if x is None:
            return None
        point = self.inspect_fit(x, None, claim, recurred)
        if self.recorder is not None and iterations:
            self.recorder.iteration(point.residual, lambda: point.x)
        return point

    def finish(
        self,
        *,
        certificate: Certificate | None = None,
        route: str = "",
        stage_products: Mapping[str, int] | None = None,
        counts_products: bool = True,
        advice: str = TRY_SOLVE,
        cause: str = "",
    ) -> Result:
        """The result for the best point, under the status that it can be shown to deserve.

        `advice` and `cause` go into the message of a failure, as in `Diagnosis.sentence`.
        """
        self.test_best(to_rounding=False)
        point, check, status = self._best, self.check, self.status()
        if certificate is not None:
            status = certificate._amend(status, check, point)
        is_success, message = status is not None, ""
        if status is None:
            diagnosis = self._diagnosis()
            status, message = diagnosis.status, diagnosis.sentence(advice, cause)
        recorder = self.recorder if self.settings.history else None
        return Result(
            x=self.system.outward(point.x),
            status=status,
            residual=check.relative(point.residual),
            normal_residual=check.relative_normal(point),
            iterations=self.budget.iterations,
            products=self.budget.products if counts_products else None,
            applications=self.budget.applications,
            setup_seconds=self.budget.setup_seconds,
            history=recorder.history(point.residual, check.relative) if recorder else None,
            certificate=certificate,
            claimed=self._claimed or is_success,
            route=route,
            stage_products=dict(stage_products or {}),
            message=message,
        )

    def _diagnosis(self) -> Diagnosis:
        budget, settings, point = self.budget, self.settings, self._best
        if budget.allows_iteration(_DEAREST_START):
            status, limit = Status.STAGNATED, ""
        elif budget.timed_out:
            status, limit = Status.TIME_LIMIT, f"time_limit={settings.time_limit:g}"
        elif budget.iterations_left <= 0:
            status, limit = Status.ITERATION_LIMIT, f"maxiter={settings.maxiter}"
        else:
            status, limit = Status.ITERATION_LIMIT, f"max_products={settings.max_products}"
        check, relative = self.check, self.check.relative
        return Diagnosis(
            status=status,
            limit=limit,
            residual=relative(point.residual),
            normal=check.relative_normal(point),
            tolerance=relative(check.tolerance),
            first=relative(self.start.residual),
            worst=relative(self._worst),
            is_at_noise=check.is_at_noise(point),
            number_type="float64" if self.system.A.eps == EPS else "the precision of A",
            is_unproved=self.is_answered(),
            is_doubtful_fit=point.is_best_fit is False,
        )
