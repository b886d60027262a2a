"""Accelerated projected gradient for ‖r − Ax‖ over a box, with restarts and an adaptive step."""

import math
from collections.abc import Iterator

from .._kernels.jit import kernel
from .._kernels.operator import Operator, multiply, multiply_transposed
from .._kernels.state import X_IS_CURRENT, is_running, report
from .._kernels.types import Vector
from .._kernels.vectors import elementwise

_SLACK = 1.3  # momentum stays stable while the curvature is under 4/3 of its estimate
_RELAXATION = 0.998  # of the estimate at each step, since bounds can shut out the steepest part


@elementwise
def _project(
    beta: float,
    length: float,
    lower: Vector,
    upper: Vector,
    x: Vector,
    last_x: Vector,
    s: Vector,
    last_s: Vector,
    next_x: Vector,
    step: Vector,
) -> tuple[float, float]:
    """A gradient step from z = x + β(x − last_x). Returns ‖next_x − z‖² and (next_x − z)ᵀstep."""
    squares = agreement = 0.0
    for j in range(len(x)):
        z = x[j] + beta * (x[j] - last_x[j])
        moved = min(max(z + length * (s[j] + beta * (s[j] - last_s[j])), lower[j]), upper[j])
        next_x[j], step[j] = moved, moved - x[j]
        squares += (moved - z) * (moved - z)
        agreement += (moved - z) * (moved - x[j])
    return squares, agreement


@elementwise
def _distance(beta: float, q: Vector, last_q: Vector) -> float:
    """‖q − β·last_q‖²."""
    squares = 0.0
    for i in range(len(q)):
        squares += (q[i] - beta * last_q[i]) * (q[i] - beta * last_q[i])
    return squares


@elementwise
def _subtract(q: Vector, units: Vector, r: Vector) -> tuple[float, float]:
    """r ← r − q. Returns ‖r‖² and ‖units∘r‖²."""
    squares = unscaled = 0.0
    for i in range(len(r)):
        value = r[i] - q[i]
        r[i] = value
        squares += value * value
        unscaled += (units[i] * value) * (units[i] * value)
    return squares, unscaled


@elementwise
def _accept(next_x: Vector, x: Vector, last_x: Vector) -> None:
    for j in range(len(x)):
        last_x[j], x[j] = x[j], next_x[j]


@kernel
def projected_gradient(
    A: Operator,
    lower: Vector,
    upper: Vector,
    units: Vector,
    x: Vector,
    r: Vector,
    work: tuple[Vector, Vector, Vector, Vector, Vector, Vector, Vector],
) -> Iterator[bool]:
    """Minimise ‖r − Ax‖ over lower ≤ x ≤ upper, from x = 0 and with `work` zeroed.

    The residual that it reports is ‖units∘r‖, and its `normal` is the projected gradient over ‖r‖.
    """
    state = A.state
    last_x, next_x, step, s, last_s, q, last_q = work
    rho, unscaled = _subtract(q, units, r)
    curvature, k, has_moved = A.norm * A.norm, 0, True
    while is_running(state):
        if has_moved:
            s, last_s = last_s, s
            multiply_transposed(A, r, s)
        beta = k / (k + 3)
        squares, agreement = _project(
            beta, 1 / curvature, lower, upper, x, last_x, s, last_s, next_x, step
        )
        multiply(A, step, q)
        stretched = _distance(beta, q, last_q)
        # Only without momentum does the step measure the projected gradient at x itself.
        normal = curvature * math.sqrt(squares / rho) if k == 0 and rho > 0 else math.inf
        has_moved = stretched <= _SLACK * curvature * squares
        if has_moved:
            _accept(next_x, x, last_x)
            rho, unscaled = _subtract(q, units, r)
            q, last_q = last_q, q
            curvature, k = _RELAXATION * curvature, k + 1 if agreement > 0 else 0
        elif stretched > 4 * curvature * squares and k > 0:
            k = 0  # the step may be so short that rounding has swamped the measurement
        else:
            curvature *= 1.5
        residual = math.sqrt(unscaled) if stretched < math.inf else math.inf
        if report(state, residual, normal, has_moved, 2):
            yield X_IS_CURRENT
