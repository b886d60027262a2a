"""F_t for H = A symmetric, as t steps of the Lanczos process with a running QR factorisation.

Conjugate residuals would be shorter, but break down on indefinite matrices.
"""

import math
from collections.abc import Iterator

from .._kernels.jit import kernel
from .._kernels.operator import Operator, quadratic_form
from .._kernels.state import X_IS_CURRENT, fields, is_running, note, report
from .._kernels.types import EPS, FULL, Indices, Vector
from .._kernels.vectors import axpby, elementwise


@elementwise
def lanczos(a: float, q: Vector, b: float, v: Vector, c: float, u: Vector) -> float:
    """u ← aq − bv − cu. Returns ‖u‖²."""
    squares = 0.0
    for i in range(len(u)):
        value = a * q[i] - b * v[i] - c * u[i]
        u[i] = value
        squares += value * value
    return squares


@elementwise
def advance(
    a: float, v: Vector, b: float, d: Vector, c: float, e: Vector, phi: float, x: Vector
) -> float:
    """e ← av − bd − ce, then x ← x + φe. Returns ‖x‖²."""
    squares = 0.0
    for i in range(len(x)):
        direction = a * v[i] - b * d[i] - c * e[i]
        value = x[i] + phi * direction
        e[i], x[i] = direction, value
        squares += value * value
    return squares


@kernel
def minres(
    A: Operator,
    orders: Indices,
    x: Vector,
    r: Vector,
    work: tuple[Vector, Vector, Vector, Vector, Vector],
) -> Iterator[bool]:
    """Apply F_t to r for each t of `orders` in turn, round and round, adding the steps to x.

    The order FULL is one recurrence, each step of which is an iteration, and which leaves r as it
    was. The symbols are those of Choi, Paige and Saunders, SIAM J. Sci. Comput. 33(4), 2011.
    """
    state = A.state
    q, v, u, d, e = work  # Lanczos vectors v and u have norms β and β_last; d, e are directions
    while is_running(state):
        order, step = orders[fields(state).iterations % len(orders)], 0
        restarts = order != FULL
        beta = phi_bar = math.sqrt(axpby(1.0, r, 0.0, v))
        coupling, cosine, sine, delta_bar, epsilon = 0.0, -1.0, 0.0, 0.0, 0.0
        while is_running(state) and (step < order or not restarts):
            alpha = quadratic_form(A, v, q) / (beta * beta)
            next_beta = math.sqrt(lanczos(1 / beta, q, alpha / beta, v, coupling, u))

            delta = cosine * delta_bar + sine * alpha
            gamma_bar = sine * delta_bar - cosine * alpha
            delta_bar, next_epsilon = -cosine * next_beta, sine * next_beta
            normal = math.sqrt(gamma_bar * gamma_bar + delta_bar * delta_bar)
            if note(state, phi_bar, normal):
                return  # Ar has vanished, and one more step would divide by γ ≈ 0
            gamma = math.sqrt(gamma_bar * gamma_bar + next_beta * next_beta)
            cosine, sine = gamma_bar / gamma, next_beta / gamma
            phi, phi_bar = cosine * phi_bar, sine * phi_bar

            size = advance(1 / (beta * gamma), v, delta / gamma, d, epsilon / gamma, e, phi, x)
            if restarts and next_beta > 0:
                axpby(-phi / gamma, u, sine * sine, r)
            v, u, d, e = u, v, e, d
            coupling, beta, epsilon = next_beta / beta, next_beta, next_epsilon
            step += 1
            if report(state, phi_bar, normal, step == order or not restarts, 1):
                yield X_IS_CURRENT
            if phi_bar < 0.1 * EPS * A.norm * math.sqrt(size):
                return  # below the rounding error of Ax, the recurrence no longer describes x
