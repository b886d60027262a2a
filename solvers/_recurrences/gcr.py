"""Generalised conjugate residuals: the least residual over the directions Mr, for an M near A⁺.

Unlike GMRES on A·M it keeps the directions, so M may be as erratic as the factors of a nearly
singular matrix are, and A may have any shape. M is a Python function, so this is never compiled.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._kernels.operator import Operator
from .._kernels.state import X_IS_CURRENT, count_products, is_running, note, report
from .._kernels.types import EPS, Vector
from .._kernels.vectors import axpy, dot, norm

_NEARLY_EXACT = 1e-3  # what a plain step x ← x + Mr leaves of r, if it is not worth improving
_TRUSTED = 10.0  # the multiple of its rounding error from which a quantity is used
_BLOWN_UP = 1e-3  # the rounding error of a step, over the residual that it is to remove
_PROGRESS = 0.9
_PATIENCE = 5  # steps in a row without progress


class Direction(NamedTuple):
    step: Vector  # z = Mr
    image: Vector  # Az
    noise: float  # the rounding error of Az


def gcr(
    A: Operator, propose: Callable[[Vector], Direction], x: Vector, r: Vector, steps: int
) -> Iterator[bool]:
    """Take at most this many steps, and stop at the rounding error of Ax.

    ‖AMr‖ is the part of r that can still be fitted, so it stands in for ‖Aᵀr‖/‖A‖.
    """
    state, residual = A.state, norm(r)
    basis: list[Direction] = []  # with orthonormal images
    floor, idle, least_fittable = EPS * residual, 0, math.inf
    for _ in range(steps):
        direction = propose(r)
        count_products(state, 1)
        fittable = norm(direction.image)
        if note(state, residual, A.norm * fittable / residual):
            return
        is_trusted = _TRUSTED * direction.noise < fittable < math.inf
        if not (is_trusted and direction.noise < _BLOWN_UP * residual):
            return  # M has blown up along a null vector of A

        # Near a best fit, the rounding error of rᵀAz swamps the length that it would give the step.
        is_blurred = fittable**2 < _TRUSTED * direction.noise * residual
        alpha = 1.0
        if not is_blurred and (basis or norm(r - direction.image) > _NEARLY_EXACT * residual):
            if not _extend(basis, direction):
                return
            direction = basis[-1]
            alpha = dot(direction.image, r)
        axpy(alpha, direction.step, x)
        last, residual = residual, math.sqrt(axpy(-alpha, direction.image, r))

        floor = max(floor, abs(alpha) * direction.noise)
        has_gained = residual < _PROGRESS * last or fittable < _PROGRESS * least_fittable
        idle, least_fittable = 0 if has_gained else idle + 1, min(fittable, least_fittable)
        if report(state, residual, math.inf, True, 1):
            yield X_IS_CURRENT
        if residual <= _TRUSTED * floor or idle == _PATIENCE or not is_running(state):
            return


def _extend(basis: list[Direction], direction: Direction) -> bool:
    """Add what is new in a direction, unless that is only rounding error."""
    z, q, noise = direction
    for _ in range(2):
        for earlier in basis:
            weight = dot(earlier.image, q)
            axpy(-weight, earlier.step, z)
            axpy(-weight, earlier.image, q)
            noise = math.hypot(noise, weight * earlier.noise)
    length = norm(q)
    if is_new := length > _TRUSTED * noise:
        basis.append(Direction(z / length, q / length, noise / length))
    return is_new
