"""F_t for H = AM, with A symmetric and M definite: `minres` in the inner product of M.

M is a Python function, so this loop is never compiled.
"""

import math
from collections.abc import Callable, Iterator

from .._kernels.operator import Operator, quadratic_form
from .._kernels.state import X_IS_CURRENT, fields, is_running, note, report
from .._kernels.types import FULL, Indices, Vector
from .._kernels.vectors import axpby, dot, norm, workspace
from .minres import advance, lanczos


class PreconditionedMinres:
    """The loop with its workspace, to be called as any other F_t is.

    It minimises √(rᵀMr), which it keeps in `minimised`. But it updates r at each step, and reports
    ‖r‖, so that it stops on the residual of the system as given.
    """

    def __init__(self, M: Callable[[Vector], Vector], order: int) -> None:
        self._M, self._work, self.minimised = M, workspace(*[order] * 5), math.inf

    def __call__(self, A: Operator, orders: Indices, x: Vector, r: Vector) -> Iterator[bool]:
        state, residual, largest = A.state, norm(r), 0.0
        q, v, u, d, e = self._work  # Lanczos vectors v and u, with z = Mv; d, e are directions
        while is_running(state):
            order, step = orders[fields(state).iterations % len(orders)], 0
            v[:], u[:], d[:], e[:] = r, 0.0, 0.0, 0.0
            z, beta = self._preconditioned(v)
            phi_bar, coupling, cosine, sine, delta_bar, epsilon = beta, 0.0, -1.0, 0.0, 0.0, 0.0
            while is_running(state) and (step < order or order == FULL):
                if not 0 < beta < math.inf:
                    return  # the Krylov space has ended, or M has failed
                alpha = quadratic_form(A, z, q) / beta / beta
                lanczos(1 / beta, q, alpha / beta, v, coupling, u)
                next_z, next_beta = self._preconditioned(u)

                delta = cosine * delta_bar + sine * alpha
                gamma_bar = sine * delta_bar - cosine * alpha
                delta_bar, next_epsilon = -cosine * next_beta, sine * next_beta
                gamma = math.hypot(gamma_bar, next_beta)
                # ‖AMr‖/(‖AM‖‖r‖) in M's norm, on the scale of A, in which its targets are set.
                largest = max(largest, math.hypot(alpha, next_beta))
                normal = math.hypot(gamma_bar, delta_bar) / (largest or 1.0) * A.norm
                if note(state, residual, normal) or not 0 < gamma < math.inf:
                    return
                cosine, sine = gamma_bar / gamma, next_beta / gamma
                phi, phi_bar = cosine * phi_bar, sine * phi_bar

                advance(1 / beta / gamma, z, delta / gamma, d, epsilon / gamma, e, phi, x)
                residual = math.sqrt(axpby(-phi / gamma, u, sine * sine, r))
                v, u, z, d, e = u, v, next_z, e, d
                coupling, beta, epsilon = next_beta / beta, next_beta, next_epsilon
                step, self.minimised = step + 1, phi_bar
                if report(state, residual, normal, order in (step, FULL), 1):
                    yield X_IS_CURRENT

    def _preconditioned(self, v: Vector) -> tuple[Vector, float]:
        """Mv and √(vᵀMv), whose square rounding can take below 0."""
        z = self._M(v)
        return z, math.sqrt(max(dot(v, z), 0.0))
