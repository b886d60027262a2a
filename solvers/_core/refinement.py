"""Rounds of a recurrence, each started afresh from the true residual.

A recurred residual drifts from the true one. So when a loop believes it has converged, the
residual is recomputed, and the next round solves for a correction.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from .._kernels.types import EPS, Vector
from .inputs import norm
from .session import Session
from .verdict import Point

_FRUITLESS_ROUNDS = 3  # in a row, after which the method has stagnated
_MARGIN = 0.75  # a later round aims below the tolerance, to allow for its own drift
_SMALLEST = 1e-120  # a residual whose square would soon underflow
_FIRST_CHECKPOINT = 512
_NO_PROGRESS = 1e-10  # a relative decrease over half of a round's products
_PATIENCE = 4  # the multiple of its products so far that an impatient round may still need
_RESCALED_NORMAL_RTOL = 1e-14  # Aᵀr is not measured in A's own terms, so it is driven lower


class Rescaling(NamedTuple):
    """How a loop that runs on a scaled or preconditioned matrix differs from one on A."""

    measure: Callable[[Vector], float]  # of a residual of A
    norm: float  # of its matrix


class Round(NamedTuple):
    """A loop that is ready to solve A·correction = r."""

    steps: Iterator[None]
    correction: Callable[[], Vector]
    dual: Callable[[], Vector] | None = None  # w, with correction = Aᵀw
    rescaling: Rescaling | None = None


Begin = Callable[[Vector], Round]


class _Outcome(Enum):
    UNHINDERED = auto()
    STALLED = auto()
    TOO_SLOW = auto()


def refine(
    session: Session, begin: Begin, *, cost: int, watch: float = 0.0, is_impatient: bool = False
) -> bool:
    """Improve the session's best point until it is an answer, a limit is met, or progress ends.

    `cost` is the number of products in a round's first step. A loop that can spoil a
    least-squares solution by going on gives a `watch`: its iterate is then inspected each time
    that ‖Aᵀr‖/(‖A‖‖r‖) falls by another factor of ten below that. With `is_impatient`, slow
    progress ends it too. Returns whether more products might still help.
    """
    point, tolerance = session.best, session.judge.tolerance
    target, fruitless = max(tolerance, EPS * point.residual), 0
    while point.residual > _SMALLEST and not session.is_answered():
        if not session.may_continue(cost):
            return True
        best, previous = session.best, point
        point, outcome = _run_round(session, begin(point.r), point, target, watch, is_impatient)
        session.release_loop()
        if outcome is not _Outcome.UNHINDERED:
            return outcome is _Outcome.TOO_SLOW
        gained = point.residual < 0.9 * best.residual or point.normal < 0.5 * best.normal
        fruitless = 0 if gained and session.best is point else fruitless + 1
        if not point.residual < 4 * session.best.residual:
            point = session.best
        if fruitless == _FRUITLESS_ROUNDS or point is previous:
            return not session.may_continue(cost)
        # Rounding limits what a round can gain, so none aims to gain more than the last one did.
        gain = min(max(point.residual / previous.residual, EPS), 0.1)
        target = max(_MARGIN * tolerance, gain * point.residual)
    return False


def _run_round(
    session: Session, loop: Round, start: Point, target: float, watch: float, is_impatient: bool
) -> tuple[Point, _Outcome]:
    state, normal_rtol = session.dials, 0.5 * session.settings.normal_rtol
    first, size = start.residual, session.system.A.norm
    if loop.rescaling:
        first, size = loop.rescaling.measure(start.r) or first, loop.rescaling.norm
        normal_rtol = min(normal_rtol, _RESCALED_NORMAL_RTOL)
    session.trace_scale = start.residual / first
    state.target, state.normal_target = (
        target / session.trace_scale,
        size * max(normal_rtol, 2 * EPS),
    )
    state.normal_watch, state.lowest_normal = size * watch, math.inf
    progress, outcome = _Progress(is_impatient), _Outcome.UNHINDERED

    def inspect() -> Point:
        # A residual that is small only in the loop's own measure is no claim about Aᵀr.
        session.claimed = state.converged and not (
            loop.rescaling and state.residual <= state.target
        )
        dual = None if loop.dual is None or start.dual is None else start.dual + loop.dual()
        return session.inspect(start.x + loop.correction(), dual)

    pauses = session.pauses(loop.steps, lambda: start.x + loop.correction(), _FIRST_CHECKPOINT)
    for is_checkpoint in pauses:
        if loop.rescaling and state.residual <= state.target:
            # While the true residual follows the loop's, go on without losing the Krylov space.
            point = inspect()
            is_short = point.residual > target and state.residual > EPS * first
            is_following = is_short and loop.rescaling.measure(point.r) < 2 * state.residual
            if not (is_following and session.may_continue(4)):
                session.observe()
                return point, outcome
            session.trace_scale = point.residual / state.residual
            state.target = max(0.5 * target / session.trace_scale, EPS * first)
            state.halted = False
        elif state.normal < state.normal_watch and not state.halted:
            state.normal_watch = 0.1 * state.normal
            if session.may_continue(4):
                inspect()
        if is_checkpoint and not state.halted:
            outcome = progress.judge(state.residual, state.lowest_normal, state.target)
            if state.lowest_normal < size * watch and session.may_continue(4):
                # Once x has blown up, the loop goes on reporting progress that is not there.
                r = inspect().r
                if (loop.rescaling.measure(r) if loop.rescaling else norm(r)) > 2 * first:
                    outcome = _Outcome.STALLED
            if outcome is not _Outcome.UNHINDERED:
                break
    return inspect(), outcome


class _Progress:
    """Compares a round with itself at half as many products."""

    def __init__(self, is_impatient: bool) -> None:
        self._is_impatient = is_impatient
        self._residual = self._normal = math.inf

    def judge(self, residual: float, normal: float, target: float) -> _Outcome:
        earlier, earlier_normal = self._residual, self._normal
        self._residual, self._normal = residual, normal
        if residual >= (1 - _NO_PROGRESS) * earlier and normal >= 0.9 * earlier_normal:
            return _Outcome.STALLED
        if self._is_impatient and residual * (residual / earlier) ** (2 * _PATIENCE) > target:
            return _Outcome.TOO_SLOW
        return _Outcome.UNHINDERED
