"""Rounds of a recurrence, each started afresh from the true residual.

A recurred residual drifts from the true one. So when a loop believes it has converged, the
residual is recomputed, and the next round solves for a correction.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._kernels.meter import affords
from .._kernels.types import EPS, Vector
from .session import Session
from .verdict import Point

_FRUITLESS_ROUNDS = 3  # in a row, after which the method has stagnated
_MARGIN = 0.75  # a later round aims below the tolerance, to allow for its own drift
_FIRST_CHECKPOINT = 512
_NO_PROGRESS = 1e-10  # a relative decrease over half of a round's products


class Round(NamedTuple):
    """A loop that is ready to solve A·correction = r."""

    steps: Iterator[None]
    correction: Callable[[], Vector]
    scale: float = 1.0  # the loop's measure of the first residual, over ‖r‖
    norm: float | None = None  # of the loop's own matrix, if that is not A


Begin = Callable[[Vector], Round]


def refine(session: Session, begin: Begin, *, cost: int, watch: float = 0.0) -> None:
    """Improve the session's best point until it is an answer, a limit is met, or progress ends.

    `cost` is the number of products in a round's first step. A loop that can spoil a
    least-squares solution by going on gives a `watch`: its iterate is then inspected each time
    that ‖Aᵀr‖/(‖A‖‖r‖) falls by another factor of ten below that.
    """
    point, tolerance = session.best, session.judge.tolerance
    target, fruitless = max(tolerance, EPS * point.residual), 0
    while not session.is_answered() and session.may_continue(cost):
        best, previous = session.best, point
        point, stalled = run_round(session, begin(point.r), point, target, watch)
        gained = point.residual < 0.9 * best.residual or point.normal < 0.5 * best.normal
        fruitless = 0 if gained and session.best is point else fruitless + 1
        if stalled or fruitless == _FRUITLESS_ROUNDS:
            return
        if not point.residual < 4 * session.best.residual:
            point = session.best
        # Rounding limits what a round can gain, so none aims to gain more than the last one did.
        gain = min(max(point.residual / previous.residual, EPS), 0.1)
        target = max(_MARGIN * tolerance, gain * point.residual)


def run_round(
    session: Session,
    loop: Round,
    start: Point,
    target: float,
    watch: float = 0.0,
    gives_up: Callable[[], bool] | None = None,
) -> tuple[Point, bool]:
    """Run one round towards a residual of `target`. Returns its end, and whether it stalled.

    `gives_up` is asked at each checkpoint.
    """
    state = session.dials
    size = session.system.A.norm if loop.norm is None else loop.norm
    state.target = target * loop.scale
    state.normal_target = size * max(0.5 * session.settings.normal_rtol, 2 * EPS)
    state.normal_watch, state.lowest_normal = size * watch, math.inf
    session.trace_scale = 1 / loop.scale
    residual, normal, stalled = math.inf, math.inf, False

    def current() -> Vector:
        return start.x + loop.correction()

    for is_checkpoint in session.pauses(loop.steps, current, _FIRST_CHECKPOINT):
        if state.normal < state.normal_watch and not state.halted:
            state.normal_watch = 0.1 * state.normal
            if affords(session.meter, 4):
                session.inspect(current())
        if is_checkpoint and not state.halted:
            is_flat = state.residual >= (1 - _NO_PROGRESS) * residual
            stalled = is_flat and state.lowest_normal >= 0.9 * normal
            if stalled or (gives_up is not None and gives_up()):
                break
            residual, normal = state.residual, state.lowest_normal
    session.claimed = bool(state.converged)
    return session.inspect(current()), bool(stalled)
