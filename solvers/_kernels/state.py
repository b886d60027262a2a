"""The record through which a running loop and the driver talk to each other."""

import ctypes
import math
from typing import Any, TypeAlias, get_type_hints

import numpy as np
from numba import from_dtype
from numba.extending import intrinsic
from numpy.typing import NDArray

from .jit import compiled_as, jitable
from .types import UNLIMITED

# What a loop yields: whether x is the iterate whose residual it last recorded.
X_IS_CURRENT, X_IS_STALE = True, False


class StateFields(ctypes.Structure):
    # Written by the loop.
    products: int
    iterations: int
    residual: float  # ‖r‖, as the loop tracks it
    normal: float  # ‖Aᵀr‖/‖r‖, or infinity where the loop does not know it
    lowest_normal: float
    converged: bool
    halted: bool  # the loop is to end

    # Written by the driver.
    target: float
    normal_target: float
    normal_watch: float  # below this, the driver wants to look at x
    budget: int
    maxiter: int
    pause_at: int  # a count of products
    observed: bool  # pause after every iteration


_C_TYPES: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
StateFields._fields_ = [
    (name, _C_TYPES[kind]) for name, kind in get_type_hints(StateFields).items()
]

# The memory of one `StateFields`. A compiled generator keeps a copy of any record that it holds
# across a yield, so loops hold the array, and reach the record through the functions below.
LoopState: TypeAlias = NDArray[np.int64]

_FRESH = StateFields(
    budget=UNLIMITED, maxiter=UNLIMITED, pause_at=UNLIMITED, lowest_normal=math.inf
)


def new_state() -> LoopState:
    return np.frombuffer(bytearray(_FRESH), np.int64)


@intrinsic  # type: ignore[untyped-decorator]
def _as_record(_: Any, state: Any) -> Any:
    record = from_dtype(np.dtype(StateFields))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(state)(context, builder, values[0]).data
        return builder.bitcast(data, context.get_value_type(record))

    return record(state), lower


@compiled_as(lambda state_type: lambda state: _as_record(state))
def fields(state: LoopState) -> StateFields:
    return StateFields.from_buffer(state.data)


@jitable
def count_products(state: LoopState, products: int) -> None:
    fields(state).products += products


@jitable
def is_running(state: LoopState) -> bool:
    return not fields(state).halted


@jitable
def affords(state: LoopState, products: int) -> bool:
    shared = fields(state)
    return shared.products + products <= shared.budget


@jitable
def note(state: LoopState, residual: float, normal: float) -> bool:
    """Record the state of the loop, and say whether it has converged."""
    shared = fields(state)
    shared.residual, shared.normal = residual, normal
    shared.lowest_normal = min(shared.lowest_normal, normal)
    converged = residual <= shared.target or normal <= shared.normal_target
    shared.converged = converged
    return converged


@jitable
def is_due(state: LoopState) -> bool:
    """Whether the loop should yield, so that the driver can look at the clock."""
    shared = fields(state)
    return shared.products >= shared.pause_at


@jitable
def report(state: LoopState, residual: float, normal: float, complete: bool, cost: int) -> bool:
    """Record a step, and say whether the loop should now yield.

    `complete` says that the step ends an iteration, and `cost` is the number of products that
    the next step needs. An iteration that is cut short counts as one.
    """
    shared = fields(state)
    ends = note(state, residual, normal) or not affords(state, cost) or not residual < math.inf
    if complete or ends:
        shared.iterations += 1
    shared.halted = ends or shared.iterations >= shared.maxiter
    return ends or is_due(state) or normal < shared.normal_watch or (complete and shared.observed)
