"""F_t for H = AAᵀ, as t steps of conjugate gradients on the normal equations."""

import math
from collections.abc import Iterator

from .._kernels.basis import combine, project
from .._kernels.jit import jitable, kernel
from .._kernels.operator import Operator, descend, multiply_transposed
from .._kernels.state import X_IS_CURRENT, fields, is_running, note, report
from .._kernels.types import EPS, FULL, Indices, Table, Vector
from .._kernels.vectors import axpby, axpy, dot, elementwise

_NOISE = 4 * EPS  # the share of ‖A‖‖r‖ that is rounding error in Aᵀr
_LEFT_OVER = 1e-10  # the share of Aᵀr that errors in the basis can leave after orthogonalising


@elementwise
def _advance(alpha: float, beta: float, s: Vector, p: Vector, x: Vector) -> float:
    """x ← x + αp, then p ← s + βp. Returns pᵀs."""
    slope = 0.0
    for i in range(len(x)):
        x[i] += alpha * p[i]
        direction = s[i] + beta * p[i]
        p[i] = direction
        slope += direction * s[i]
    return slope


@jitable
def _orthogonalise(memory: tuple[Table, Vector], count: int, s: Vector, squares: float) -> float:
    """Clear s of the first `count` rows of the basis, and add it as the next. Returns ‖s‖²."""
    basis, weights = memory
    for _ in range(2 if count else 0):
        project(basis, count, s, weights)
        for j in range(count):
            weights[j] = -weights[j]
        before, squares = squares, combine(basis, count, weights, 1.0, s)
        if squares > 0.5 * before:
            break
    if count < len(basis) and squares > 0:
        axpby(1 / math.sqrt(squares), s, 0.0, basis[count, : len(s)])
    return squares


@kernel
def cgls(
    A: Operator,
    orders: Indices,
    x: Vector,
    r: Vector,
    w: Vector,
    work: tuple[Vector, Vector, Vector, Vector],
    memory: tuple[Table, Vector],
) -> Iterator[bool]:
    """Apply F_t to r for each t of `orders` in turn, round and round, adding the steps to x.

    From s = p = Aᵀr, one step is

        α = pᵀs/‖Ap‖²,   x ← x + αp,   r ← r − αAp,   s′ = Aᵀr,   p ← s′ + (‖s′‖²/‖s‖²)p

    and F_t ends by dropping the old p. The order FULL never does, and each of its steps is an
    iteration. Unless w is empty, it takes the steps whose images under Aᵀ are those of x. Unless
    `memory` is empty, the gradients s are kept orthogonal in it, and the loop ends when none is
    left.
    """
    state, keeps_dual, reorthogonalises = A.state, len(w) > 0, len(memory[0]) > 0
    p, s, q, u = work  # p = Aᵀu
    gamma, rho = multiply_transposed(A, r, s), dot(r, r)
    if rho == 0 or note(state, math.sqrt(rho), math.sqrt(gamma / rho)):
        return
    if reorthogonalises:
        _orthogonalise(memory, 0, s, gamma)
    slope, beta, step = _advance(0.0, 0.0, s, p, x), 0.0, 0
    order = orders[fields(state).iterations % len(orders)]
    while is_running(state):
        if keeps_dual:
            axpby(1.0, r, beta, u)
        last_rho = rho  # a dense A forms the new Aᵀr from the old r, and with its rounding error
        alpha, rho, next_gamma = descend(A, p, slope, q, r, s)
        if keeps_dual:
            axpy(alpha, u, w)
        step += 1
        normal = math.sqrt(next_gamma / rho) if rho > 0 else 0.0
        if reorthogonalises:
            noise = max((_NOISE * A.norm) ** 2 * last_rho, _LEFT_OVER**2 * next_gamma)
            next_gamma = _orthogonalise(memory, step, s, next_gamma)
            if next_gamma <= noise:
                next_gamma = normal = 0.0  # the basis spans the row space; a step off it is huge
        restarts = step == order
        beta, gamma = 0.0 if restarts else next_gamma / gamma, next_gamma
        slope = _advance(alpha, beta, s, p, x)
        if report(state, math.sqrt(rho), normal, restarts or order == FULL, 2):
            yield X_IS_CURRENT
        if gamma == 0 or step == len(memory[0]):
            return
        if restarts:
            order, step = orders[fields(state).iterations % len(orders)], 0
