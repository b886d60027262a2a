"""The paper's two additions to CTA, composed from whole applications of F_t."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._kernels.operator import Operator
from .._kernels.state import (
    X_IS_CURRENT,
    X_IS_STALE,
    affords,
    fields,
    is_due,
    is_running,
    new_state,
    note,
    report,
)
from .._kernels.types import Indices, Vector
from .._kernels.vectors import norm

Apply = Callable[[Operator, Indices, Vector, Vector], Iterator[bool]]
"""apply(A, orders, x, r) starts a loop of F_t on r, whose steps are added to x."""


@dataclass
class _Trial:
    """A point off to the side of the main orbit."""

    x: Vector
    r: Vector
    normal: float = math.inf
    size: float | None = None  # of r, once it has been measured

    def copy(self) -> "_Trial":
        return _Trial(self.x.copy(), self.r.copy())


def with_variants(
    apply: Apply,
    cost: int,
    enhanced: bool,
    convex_combination: bool,
    measure: Callable[[Vector], float] = norm,
) -> Apply:
    """`apply`, whose first step takes `cost` products, with the x̂ test or the convex step.

    `measure` is the norm of r that `apply` minimises.
    """

    def size(trial: _Trial) -> float:
        if trial.size is None:
            trial.size = measure(trial.r)
        return trial.size

    def follow(A: Operator, trial: _Trial, order: int, times: int) -> Iterator[bool]:
        """Apply F_order to a trial, spending A's products but none of its iterations."""
        if not affords(A.state, cost):
            return
        side, orders = A._replace(state=new_state()), np.array([order])
        main, own = fields(A.state), fields(side.state)
        own.target, own.normal_target, own.maxiter = main.target, main.normal_target, times
        steps = apply(side, orders, trial.x, trial.r)
        is_paused = True
        while is_paused:
            own.products, own.budget, own.pause_at = main.products, main.budget, main.pause_at
            is_paused = next(steps, None) is not None
            main.products, trial.normal = own.products, own.normal
            if is_due(A.state):
                yield X_IS_STALE

    def iterate(A: Operator, orders: Indices, x: Vector, r: Vector) -> Iterator[bool]:
        def has_converged(trial: _Trial) -> bool:
            return note(A.state, norm(trial.r), trial.normal)

        previous, current = None, _Trial(x, r).copy()
        while is_running(A.state):
            order = int(orders[fields(A.state).iterations % len(orders)])
            best = current.copy()
            if enhanced and order > 1:
                yield from follow(A, best, 1, order - 1)
            if not has_converged(best) and affords(A.state, cost):
                best = current.copy()
                yield from follow(A, best, order, 1)
            if convex_combination and previous is not None and not has_converged(best):
                blend = _blend(previous, current, size(current) / size(previous))
                yield from follow(A, blend, order, 1)
                best = blend if size(blend) < size(best) else best
            previous, current = current, best
            x[:], r[:] = best.x, best.r
            if report(A.state, norm(r), best.normal, True, cost):
                yield X_IS_CURRENT

    return iterate


def _blend(previous: _Trial, current: _Trial, rho: float) -> _Trial:
    """The point of Theorem 3(iv), which is an eigenvector if the two lie on critical lines."""
    alpha = rho / (1 + rho)
    return _Trial(
        alpha * previous.x + (1 - alpha) * current.x, alpha * previous.r + (1 - alpha) * current.r
    )
