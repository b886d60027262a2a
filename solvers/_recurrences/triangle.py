"""The Triangle Algorithm's step: from Ax towards the pivot, as far as brings it nearer to b."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .._kernels.jit import jitable, kernel
from .._kernels.operator import Operator, multiply, multiply_transposed
from .._kernels.state import X_IS_CURRENT, is_running, note, report
from .._kernels.types import EPS, Vector
from .._kernels.vectors import axpby, axpy, dot, elementwise

RADIUS, CEILING, BOUND = range(3)  # the entries of `Iterate.radii`
_TIE = 1 + 64 * EPS  # a b on the boundary must not be put outside it by rounding


class Iterate(NamedTuple):
    """The point x = base + correction, in two parts so that tiny steps are not rounded away."""

    base: Vector
    correction: Vector
    r: Vector  # b − Ax
    y: Vector  # the normal of the hyperplane: r itself, or AAᵀr on the normal equations
    dual: Vector  # a w with x = Aᵀw, or empty
    radii: Vector  # ρ; the largest bound that ρ may grow past; a witness's bound bᵀy/‖c‖


@elementwise
def _keep_positive(c: Vector) -> float:
    """c ← c₊. Returns ‖c₊‖²."""
    squares = 0.0
    for i in range(len(c)):
        value = max(c[i], 0.0)
        c[i] = value
        squares += value * value
    return squares


@elementwise
def _aim(unit: float, inverse: float, b: Vector, r: Vector, d: Vector) -> tuple[float, float]:
    """From d = Ac to d = (v − Ax)/ρ for the pivot v = ρAc/‖c‖. Returns rᵀd and ‖d‖²."""
    along = squares = 0.0
    for i in range(len(d)):
        value = unit * d[i] - inverse * (b[i] - r[i])
        d[i] = value
        along += r[i] * value
        squares += value * value
    return along, squares


@elementwise
def _blend(weight: float, alpha: float, c: Vector, base: Vector, correction: Vector) -> None:
    """x ← (1 − α)x + weight·c."""
    for i in range(len(c)):
        correction[i] += weight * c[i] - alpha * (base[i] + correction[i])


@jitable
def _pivot_direction(
    A: Operator, b: Vector, at: Iterate, nonnegative: bool, c: Vector, g: Vector, residual: float
) -> tuple[float, float, float]:
    """c ← Aᵀy, or its positive part. Returns bᵀy, ‖c‖, and the measure for the normal test."""
    on_normal_equations = len(g) > 0
    if on_normal_equations:
        multiply(A, g, at.y)
    squares = multiply_transposed(A, at.y, c)
    height, slope = dot(b, at.y), math.sqrt(_keep_positive(c) if nonnegative else squares)
    if residual == 0 or (nonnegative and not (height > 0 and slope > 0)):
        return height, slope, math.inf
    return height, slope, (math.sqrt(dot(g, g)) if on_normal_equations else slope) / residual


@kernel
def triangle(
    A: Operator,
    b: Vector,
    at: Iterate,
    nonnegative: bool,
    work: tuple[Vector, Vector, Vector, Vector],
) -> Iterator[bool]:
    """Approach b within the ellipsoid {Ax : ‖x‖ ≤ ρ}, with x ≥ 0 if `nonnegative`.

    At a witness, ρ grows as in Algorithm 3, or above the ceiling the loop ends as in Algorithm 2.
    Unless g is empty, the loop runs on AᵀAx = Aᵀb, whose residual is g = Aᵀr.
    """
    state, radii = A.state, at.radii
    c, d, g, e = work
    on_normal_equations, keeps_dual = len(g) > 0, len(at.dual) > 0
    if on_normal_equations:
        multiply_transposed(A, at.r, g)
    residual = math.sqrt(dot(at.r, at.r))
    height, slope, normal = _pivot_direction(A, b, at, nonnegative, c, g, residual)
    if note(state, residual, normal):
        return
    while is_running(state):
        bound = height / slope if slope > 0 else math.inf
        if height > 0 and bound > _TIE * radii[RADIUS]:
            if bound > radii[CEILING]:
                radii[BOUND] = bound
                return
            radii[RADIUS] = max(2 * radii[RADIUS], bound)
        rho, unit = radii[RADIUS], 1 / slope if slope > 0 else 0.0
        multiply(A, c, d)
        along, squares = _aim(unit, 1 / rho, b, at.r, d)
        if on_normal_equations:
            squares = multiply_transposed(A, d, e)
            along = dot(g, e)
        step = min(max(along / squares, 0.0), rho) if squares > 0 else 0.0  # αρ
        _blend(step * unit, step / rho, c, at.base, at.correction)
        if keeps_dual:
            axpby(step * unit, at.y, 1 - step / rho, at.dual)
        if on_normal_equations:
            axpy(-step, e, g)
        residual = math.sqrt(axpy(-step, d, at.r))
        height, slope, normal = _pivot_direction(A, b, at, nonnegative, c, g, residual)
        if report(state, residual, normal, True, 4 if on_normal_equations else 2):
            yield X_IS_CURRENT
