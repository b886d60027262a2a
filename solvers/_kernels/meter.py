"""The record through which a running loop and the driver talk to each other."""

import ctypes
import math
from typing import Any, TypeAlias, get_type_hints

import numpy as np
from numba import from_dtype
from numba.extending import intrinsic
from numpy.typing import NDArray

from .jit import compiled_as, jitable

UNLIMITED = 2**62

# What a loop yields: whether x is the iterate whose residual it last recorded.
X_IS_CURRENT, X_IS_STALE = True, False


class Dials(ctypes.Structure):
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
Dials._fields_ = [(name, _C_TYPES[kind]) for name, kind in get_type_hints(Dials).items()]

# The memory of one `Dials`. A compiled generator keeps a copy of any record that it holds across
# a yield, so loops hold the array, and reach the record through the functions below.
Meter: TypeAlias = NDArray[np.int64]

_FRESH = Dials(budget=UNLIMITED, maxiter=UNLIMITED, pause_at=UNLIMITED, lowest_normal=math.inf)


def new_meter() -> Meter:
    return np.frombuffer(bytearray(_FRESH), np.int64)


@intrinsic  # type: ignore[untyped-decorator]
def _as_record(_: Any, meter: Any) -> Any:
    record = from_dtype(np.dtype(Dials))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(meter)(context, builder, values[0]).data
        return builder.bitcast(data, context.get_value_type(record))

    return record(meter), lower


@compiled_as(lambda meter_type: lambda meter: _as_record(meter))
def dials(meter: Meter) -> Dials:
    return Dials.from_buffer(meter.data)


@jitable
def count_products(meter: Meter, products: int) -> None:
    dials(meter).products += products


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
    """Whether the loop should yield, so that the driver can look at the clock."""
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
    return ends or is_due(meter) or normal < state.normal_watch or (complete and state.observed)
