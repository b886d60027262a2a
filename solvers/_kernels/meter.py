"""The record through which a running loop and its session talk to each other."""

import math
from typing import Any, Protocol, TypeAlias, get_type_hints

import numpy as np
from numpy.typing import NDArray

from .jit import jitable

UNLIMITED = 2**62


class Dials(Protocol):
    # Written by the loop.
    products: int
    iterations: int
    residual: float  # ‖r‖, as the loop tracks it
    normal: float  # ‖Aᵀr‖/‖r‖, or infinity where the loop does not know it
    lowest_normal: float
    converged: bool
    halted: bool  # the loop is to end

    # Written by the session.
    target: float
    normal_target: float
    normal_watch: float  # below this, the session wants to look at x
    budget: int
    maxiter: int
    pause_at: int  # a count of products
    observed: bool  # pause after every iteration


# An array of one record. A compiled generator keeps a copy of any bare record that it holds
# across a yield, so loops hold the array, and reach the record through the functions below.
Meter: TypeAlias = NDArray[Any]

_RECORD = np.dtype((np.record, list(get_type_hints(Dials).items())), align=True)
_FRESH = np.zeros(1, _RECORD)
_FRESH[["budget", "maxiter", "pause_at", "lowest_normal"]] = (*[UNLIMITED] * 3, math.inf)


def new_meter() -> Meter:
    return _FRESH.copy()


@jitable
def dials(meter: Meter) -> Dials:
    record: Dials = meter[0]
    return record


@jitable
def is_running(meter: Meter) -> bool:
    return not dials(meter).halted


@jitable
def affords(meter: Meter, products: int) -> bool:
    state = dials(meter)
    return state.products + products <= state.budget


@jitable
def note(meter: Meter, residual: float, normal: float) -> bool:
    """Record the state of the loop, and say whether it has converged."""
    state = dials(meter)
    state.residual, state.normal = residual, normal
    state.lowest_normal = min(state.lowest_normal, normal)
    converged = residual <= state.target or normal <= state.normal_target
    state.converged = converged
    return converged


@jitable
def is_due(meter: Meter) -> bool:
    """Whether the loop should yield, so that the session can look at the clock."""
    state = dials(meter)
    return state.products >= state.pause_at


@jitable
def report(meter: Meter, residual: float, normal: float, complete: bool, cost: int) -> bool:
    """Record a step, and say whether the loop should now yield.

    `complete` says that the step ends an iteration, and `cost` is the number of products that
    the next step needs. An iteration that is cut short counts as one.
    """
    state = dials(meter)
    ends = note(meter, residual, normal) or not affords(meter, cost) or not residual < math.inf
    if complete or ends:
        state.iterations += 1
    state.halted = ends or state.iterations >= state.maxiter
    return is_due(meter) or normal < state.normal_watch or (complete and state.observed)
