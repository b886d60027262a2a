"""One run of a loop: the only place where a loop is advanced."""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from types import GeneratorType
from typing import NamedTuple

import numpy as np

from .._kernels.operator import Implicit, Operator
from .._kernels.types import UNLIMITED, Vector
from .._problem.matrix import Matrix
from .budget import Budget
from .recorder import Recorder

SECONDS_BETWEEN_PAUSES = 0.02
NUMBERS_BEFORE_FIRST_PAUSE = 2e7  # that take about as long to read
_STEP_OVERHEAD = 1000  # the fixed cost of a step, in numbers read
_GROWTH = 4  # of the products between pauses, since steps can grow dearer as a basis fills


class Loop(NamedTuple):
    """A recurrence with its arguments, ready to start."""

    start: Callable[[], Iterator[bool]]
    operator: Operator | None  # None for another library's loop, which reports to a `Monitor`
    basis: int = 0  # the most numbers that a step reads from a stored basis
    cycle: int = 1  # the most steps in an iteration, if the loop records a residual for each


class Target(NamedTuple):
    """Where a loop is to stop, in its own measure of the residual."""

    residual: float  # ‖r‖
    normal: float  # ‖Aᵀr‖/‖r‖
    watch: float = 0.0  # a value of `normal`, each tenth of which brings an event
    for_history: Callable[[float], float] = float  # from its measure to the system's ‖r‖


class Event(Enum):
    """A moment at which x is current, and the method may inspect it, or leave the loop."""

    RESIDUAL_REACHED = auto()  # the loop ends next, unless it is sent on by `aim_lower`
    NORMAL_FELL = auto()  # below the target's `watch`
    CHECKPOINT = auto()  # the first comes after a given number of products, which then doubles


class Run:
    """A loop on its way to a target. Iterating over it advances it from event to event.

    Args:
        observer: Who is told of each iteration, with the function that gives its x.
        checkpoint: The products before the first checkpoint.
    """

    def __init__(
        self,
        loop: Loop,
        target: Target,
        A: Matrix,
        budget: Budget,
        observer: tuple[Recorder, Callable[[], Vector]] | None = None,
        checkpoint: int = UNLIMITED,
    ) -> None:
        self._loop, self.target, self._budget = loop, target, budget
        self._observer, self._checkpoint = observer if loop.operator else None, checkpoint
        self._state = state = A.fields
        state.target, state.normal_target = target.residual, target.normal
        state.normal_watch, state.observed = target.watch, self._observer is not None
        state.residual = state.normal = state.lowest_normal = math.inf
        state.halted = state.converged = False
        self._iterations_seen, self._first_product = state.iterations, state.products
        self._records_steps = observer is not None and observer[0].wants_steps(loop.cycle)
        # A LinearOperator may take any time, so its first product is timed.
        is_opaque = loop.operator is None or isinstance(loop.operator.forward, Implicit)
        numbers = A.entries + sum(A.shape) + loop.basis + _STEP_OVERHEAD
        self._stride = 1 if is_opaque else 1 + int(NUMBERS_BEFORE_FIRST_PAUSE / numbers)

    @property
    def products(self) -> int:
        return self._state.products - self._first_product

    @property
    def residual(self) -> float:
        return self._state.residual

    @property
    def normal(self) -> float:
        return self._state.normal

    @property
    def lowest_normal(self) -> float:
        return self._state.lowest_normal

    @property
    def has_converged(self) -> bool:
        """Whether the loop believes that it has met either target."""
        return self._state.converged

    @property
    def has_halted(self) -> bool:
        """Whether it has met a target or a limit."""
        return self._state.halted

    def aim_lower(self, target: Target) -> None:
        """Go on from RESIDUAL_REACHED, in the same Krylov space."""
        self.target, self._state.target, self._state.halted = target, target.residual, False

    def to_first_checkpoint(self) -> None:
        """Run to the first checkpoint, or to the end if that comes sooner."""
        for event in self:
            if event is Event.CHECKPOINT:
                return

    def __iter__(self) -> Iterator[Event]:
        state, first = self._state, self._first_product
        steps = self._loop.start()
        self._paused_at = self._budget.look_at_clock()
        while (is_current := self._advance(steps, first + self._checkpoint)) is not None:
            self._record(is_current)
            if not is_current:
                continue
            is_checkpoint = state.products - first >= self._checkpoint
            while state.products - first >= self._checkpoint:
                self._checkpoint *= 2
            if state.residual <= state.target:
                yield Event.RESIDUAL_REACHED
            elif state.normal < state.normal_watch and not state.halted:
                state.normal_watch = 0.1 * state.normal
                yield Event.NORMAL_FELL
            if is_checkpoint and not state.halted:
                yield Event.CHECKPOINT
        self._record(True)

    def _advance(self, steps: Iterator[bool], checkpoint: int) -> bool | None:
        """Run to the next pause, and say whether x is then current. None at the end."""
        state = self._state
        before, began = state.products, self._paused_at
        state.pause_at = min(before + (1 if self._records_steps else self._stride), checkpoint)
        is_current: bool | None
        if isinstance(steps, GeneratorType):
            # Uncompiled loops meet overflow and 0/0 as silently as compiled ones: the exit judges.
            with np.errstate(all="ignore"):
                is_current = next(steps, None)
        else:
            is_current = next(steps, None)
        if is_current is None:
            return None
        self._paused_at = self._budget.look_at_clock()
        seconds = max(self._paused_at - began, 1e-9)
        fitting = SECONDS_BETWEEN_PAUSES * (state.products - before) / seconds
        self._stride = 1 + int(min(fitting, _GROWTH * self._stride))
        return is_current

    def _record(self, is_current: bool) -> None:
        if self._observer is None:
            return
        (recorder, iterate), state = self._observer, self._state
        if is_current and state.iterations > self._iterations_seen:
            self._iterations_seen = state.iterations
            recorder.iteration(self.target.for_history(state.residual), iterate)
        elif self._records_steps and state.residual < math.inf:
            recorder.step(self.target.for_history(state.residual))
