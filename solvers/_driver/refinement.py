"""Rounds of a loop, each started afresh from the true residual.

A recurred residual drifts from the true one. So when a loop believes it has converged, the
residual is recomputed, and the next round solves for a correction.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from .._kernels.operator import Operator, launch
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm, workspace
from .._recurrences.arnoldi import arnoldi, new_space
from .best_fit import Recurred
from .driver import Claim, Driver
from .exit_check import Point
from .pace import Judge, Pace
from .run import Event, Loop, Run, Target

FRUITLESS_ROUNDS = 3  # in a row, after which the method has stagnated
MARGIN = 0.75  # a later round aims below the tolerance, to allow for its own drift
FIRST_CHECKPOINT = 512  # products, before which progress is too erratic to call a stall

_SMALLEST = 1e-120  # a residual whose square would soon underflow
_FIRST_JUDGED = 8  # products, for a round that has a judge
_RESCALED_NORMAL_RTOL = 1e-14  # Aᵀr is not measured in A's own terms, so it is driven lower
_INSPECTION = 4  # products: two to inspect x, and two for the step after it


class Rescaling(NamedTuple):
    """How a loop that runs on a scaled or preconditioned matrix differs from one on A."""

    measure: Callable[[Vector], float]  # of a residual of A
    norm: float  # of its matrix


class Round(NamedTuple):
    """A loop that is ready to solve A·correction = r."""

    loop: Loop
    correction: Callable[[], Vector]
    dual: Callable[[], Vector] | None = None  # w, with correction = Aᵀw
    recurred: Recurred = None
    rescaling: Rescaling | None = None
    minimised: Callable[[], float] | None = None  # a norm that never grows, where ‖r‖ may
    runs_to_rounding: bool = False  # it ends by itself, and its last digits cost little


Begin = Callable[[Point], Round]


class _Ending(Enum):
    UNHINDERED = auto()
    STALLED = auto()
    TOO_SLOW = auto()


def rounds_on(
    A: Operator,
    shape: tuple[int, int],
    start: Callable[[Vector, Vector], Iterator[bool]],
    *,
    basis: int = 0,
    cycle: int = 1,
    keeps_residual: bool = False,
) -> Begin:
    """Rounds of start(x, r), a loop on A, each from x = 0. `basis` and `cycle` are a `Loop`'s."""
    x, r = workspace(shape[1], shape[0])
    loop = Loop(lambda: start(x, r), A, basis, cycle)

    def begin(point: Point) -> Round:
        x[:], r[:] = 0.0, point.r
        return Round(loop, lambda: x, recurred=(lambda: r) if keeps_residual else None)

    return begin


def arnoldi_rounds(A: Operator, n: int, restart: int, is_complex: bool) -> Begin:
    """Rounds of GMRES(restart) on a square A of order n."""
    space = new_space(restart, n, is_complex)
    return rounds_on(
        A,
        (n, n),
        lambda x, r: launch(arnoldi, A, x, r, space),
        basis=space.basis.size,
        cycle=restart,
    )


def refine(
    driver: Driver,
    begin: Begin,
    *,
    cost: int,
    watch: float = 0.0,
    seeks_fit: bool = True,
    judge: Judge | None = None,
) -> bool:
    """Improve the driver's best point until it is an answer, a limit is met, or progress ends.

    Returns whether more products might still help.

    Args:
        cost: The products in a round's first step.
        watch: For a loop that can spoil a least-squares solution by going on. Its iterate is
            inspected each time that ‖Aᵀr‖/(‖A‖‖r‖) falls by another factor of ten below this.
        seeks_fit: False for a loop that weights the rows, and so minimises another residual.
        judge: Asked at each checkpoint, and each such fall, whether to give up.
    """
    point, tolerance = driver.best, driver.check.tolerance
    target, fruitless = max(tolerance, EPS * point.residual), 0
    while point.residual > _SMALLEST and not driver.is_answered():
        if not driver.budget.allows_iteration(cost):
            return True
        best, previous = driver.best, point
        attempt = _Attempt(driver, begin(point), point, target, watch)
        ending = attempt.run(judge)
        point = attempt.end(seeks_fit)
        if ending is not _Ending.UNHINDERED:
            return ending is _Ending.TOO_SLOW
        gained = point.residual < 0.9 * best.residual or point.normal < 0.5 * best.normal
        fruitless = 0 if gained and driver.best is point else fruitless + 1
        if not point.residual < 4 * driver.best.residual:
            point = driver.best
        if fruitless == FRUITLESS_ROUNDS or point is previous:
            return not driver.budget.allows_iteration(cost)
        # Rounding limits what a round can gain, so none aims to gain more than the last one did.
        gain = min(max(point.residual / previous.residual, EPS), 0.1)
        # After a fruitless one, rounding takes up most of the tolerance, and leaves the loop less.
        target = max(0.0 if fruitless else MARGIN * tolerance, gain * point.residual)
    return False


class _Attempt:
    """One round, from the point `start` towards a true residual of `goal`."""

    def __init__(
        self, driver: Driver, round_: Round, start: Point, goal: float, watch: float
    ) -> None:
        self._driver, self._round, self._start, self._goal = driver, round_, start, goal
        self._first, size = start.residual, driver.system.A.norm  # in the loop's own measure
        # At a fit that failed its test the usual target is met already, and would end the loop.
        normal_rtol = 0.0 if start.is_best_fit is False else 0.5 * driver.settings.normal_rtol
        if round_.rescaling:
            self._first = round_.rescaling.measure(start.r) or self._first
            size, normal_rtol = round_.rescaling.norm, min(normal_rtol, _RESCALED_NORMAL_RTOL)
        scale = start.residual / self._first
        normal = size * max(normal_rtol, 2 * EPS)
        aim = 0.0 if round_.runs_to_rounding else goal / scale
        self._target = Target(aim, normal, size * watch, scale.__mul__)
        self._claim = Claim.NOTHING
        self._end: Point | None = None

    def run(self, judge: Judge | None) -> _Ending:
        driver, start, correction = self._driver, self._start, self._round.correction
        checkpoint = FIRST_CHECKPOINT if judge is None else _FIRST_JUDGED
        run = driver.run(self._round.loop, self._target, lambda: start.x + correction(), checkpoint)
        pace, rescaling = Pace(run), self._round.rescaling
        for event in run:
            if event is Event.CHECKPOINT:
                pace.add(self._round.minimised() if self._round.minimised else run.residual)
            if judge and event is not Event.RESIDUAL_REACHED and judge(pace.progress(run.products)):
                return _Ending.TOO_SLOW
            if event is Event.CHECKPOINT:
                has_stalled = run.products >= 2 * FIRST_CHECKPOINT and pace.has_stalled()
                if has_stalled or self._has_blown_up(run):
                    return _Ending.STALLED
            elif event is Event.NORMAL_FELL and driver.budget.allows_iteration(_INSPECTION):
                driver.inspect(*self._iterate())
            elif event is Event.RESIDUAL_REACHED and rescaling and not self._goes_on(run):
                return _Ending.UNHINDERED
        # A residual that is small only in the loop's own measure is no claim.
        claim = Claim.of(run)
        self._claim = Claim.NOTHING if rescaling and claim is Claim.SOLUTION else claim
        return _Ending.UNHINDERED

    def end(self, seeks_fit: bool) -> Point:
        """The point at which the round has ended."""
        if self._end is not None:
            return self._end
        if seeks_fit:
            return self._driver.inspect_fit(*self._iterate(), self._claim, self._round.recurred)
        return self._driver.inspect(*self._iterate(), self._claim)

    def _iterate(self) -> tuple[Vector, Vector | None]:
        start, dual = self._start, self._round.dual
        x = start.x + self._round.correction()
        return x, None if dual is None or start.dual is None else start.dual + dual()

    def _measure(self, r: Vector) -> float:
        return self._round.rescaling.measure(r) if self._round.rescaling else norm(r)

    def _goes_on(self, run: Run) -> bool:
        """While the true residual follows the loop's, aim lower without losing the Krylov space."""
        point, floor = self._driver.inspect(*self._iterate()), EPS * self._first
        is_short = point.residual > self._goal and run.residual > floor
        is_following = is_short and self._measure(point.r) < 2 * run.residual
        if is_following and self._driver.budget.allows_iteration(_INSPECTION):
            scale = point.residual / run.residual
            lower = max(0.5 * self._goal / scale, floor)
            run.aim_lower(run.target._replace(residual=lower, for_history=scale.__mul__))
            return True
        self._end = point
        return False

    def _has_blown_up(self, run: Run) -> bool:
        """Once x has, the loop goes on reporting progress that is not there."""
        is_watched = run.lowest_normal < run.target.watch
        if not (is_watched and self._driver.budget.allows_iteration(_INSPECTION)):
            return False
        return self._measure(self._driver.inspect(*self._iterate()).r) > 2 * self._first
