"""Restarted minimal residuals for a square matrix, by the Arnoldi process: GMRES(m).

The coefficients are complex for the real form of a complex system, and the loop is then complex
GMRES.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._kernels.complex_basis import Coefficients, Spare, add_combination, project_onto
from .._kernels.jit import jitable, kernel
from .._kernels.operator import Operator, multiply
from .._kernels.state import X_IS_CURRENT, X_IS_STALE, affords, is_due, is_running, note, report
from .._kernels.types import EPS, Table, Vector
from .._kernels.vectors import aligned_table, aligned_zeros, axpby

# One pass of classical Gram-Schmidt reads the basis twice, where the modified form reads and
# writes once per vector. A second pass is made once the loss of orthogonality may exceed this.
_MOST_LOSS = 1e-10


class Space(NamedTuple):
    """A Krylov basis, and the QR factorisation of the Hessenberg matrix of A in that basis."""

    basis: Table  # orthogonal rows, left unnormalised to save a pass
    norms: Vector
    columns: Coefficients  # the columns of R, one a row
    cosines: Coefficients
    sines: Vector  # real, since the subdiagonal holds norms
    g: Coefficients  # Qᴴ times the first residual
    weights: Coefficients
    spare: Spare


def new_space(restart: int, n: int, is_complex: bool) -> Space:
    """Room for cycles of at most `restart` steps, on real vectors of length n."""
    restart, field = (min(restart, n // 2), complex) if is_complex else (min(restart, n), float)
    norms, sines, parts = np.zeros((3, restart + 1))
    cosines, g, weights = np.zeros((3, restart + 1), field)
    columns = np.zeros((restart, restart + 1), field)
    spare = aligned_zeros(n if is_complex else 0), parts
    return Space(aligned_table(restart + 1, n), norms, columns, cosines, sines, g, weights, spare)


@jitable
def _extend(A: Operator, space: Space, k: int, n: int, loss: float) -> float:
    """Add basis vector k + 1 and Hessenberg column k. Returns the new bound on the loss."""
    basis, norms, weights, h = space.basis, space.norms, space.weights, space.columns[k]
    w = basis[k + 1, :n]
    size = length = math.sqrt(multiply(A, basis[k, :n], w))
    for j in range(k + 2):
        h[j] = 0.0
    unit = 1 / norms[k]  # Av_k = Σ h_j v_j + unit·w, for the normalised v
    for _ in range(2):
        if length == 0:
            break
        project_onto(basis, k + 1, w, weights, space.spare)
        for j in range(k + 1):
            h[j] += unit * weights[j] / norms[j]
            weights[j] /= -length * norms[j] * norms[j]
        squares = add_combination(basis, k + 1, weights, 1 / length, w, space.spare)
        unit, length = unit * length, math.sqrt(squares)
        if loss <= _MOST_LOSS * length:
            break
    # What is left of Av_k at rounding level is noise, and the space is invariant.
    is_new = unit * length * norms[k] > 4 * EPS * size
    norms[k + 1], h[k + 1] = length, unit * length if is_new else 0.0
    return min(loss / length, _MOST_LOSS) if is_new else _MOST_LOSS


@jitable
def _rotate(space: Space, k: int) -> bool:
    """Bring column k into R. Returns False if it depends on the earlier ones."""
    h, cosines, sines, g = space.columns[k], space.cosines, space.sines, space.g
    size = abs(h[k]) + abs(h[k + 1])
    for j in range(k):
        size += abs(h[j])
        h[j], h[j + 1] = (
            cosines[j].conjugate() * h[j] + sines[j] * h[j + 1],
            cosines[j] * h[j + 1] - sines[j] * h[j],
        )
    below = h[k + 1].real
    pivot = math.sqrt((h[k].conjugate() * h[k]).real + below * below)
    if not pivot > 4 * EPS * size:
        return False
    cosines[k], sines[k], h[k] = h[k] / pivot, below / pivot, pivot
    g[k], g[k + 1] = cosines[k].conjugate() * g[k], -sines[k] * g[k]
    return True


@jitable
def _minimise(space: Space, count: int, x: Vector) -> None:
    """Add to x the combination of the first `count` basis vectors that minimises the residual."""
    g, columns = space.g, space.columns
    for k in range(count - 1, -1, -1):
        y = g[k] / columns[k, k].real
        for j in range(k):
            g[j] -= y * columns[k, j]
        space.weights[k] = y / space.norms[k]
    add_combination(space.basis, count, space.weights, 1.0, x, space.spare)


@kernel
def arnoldi(A: Operator, x: Vector, b: Vector, space: Space) -> Iterator[bool]:
    """Solve Ax = b from x = 0. One iteration is one cycle, and ends on the true residual."""
    state, n = A.state, len(x)
    r = space.basis[0, :n]
    beta = math.sqrt(axpby(1.0, b, 0.0, r))
    while is_running(state):
        space.norms[0] = space.g[0] = estimate = beta
        count, loss, is_done = 0, EPS, False
        while count < len(space.columns) and not is_done:
            loss = _extend(A, space, count, n, loss)
            if not _rotate(space, count):
                break
            count += 1
            estimate = abs(space.g[count])
            is_done = note(state, estimate, math.inf)
            if is_due(state):
                yield X_IS_STALE  # x is formed only at the end of the cycle
            is_done = is_done or not affords(state, 1)
        if count == 0:
            return
        _minimise(space, count, x)
        is_stuck = not estimate < beta
        if is_done or is_stuck or not affords(state, 2):
            report(state, estimate, math.inf, True, 2)
            return
        multiply(A, x, r)
        beta = math.sqrt(axpby(1.0, b, -1.0, r))
        if report(state, beta, math.inf, True, 1):
            yield X_IS_CURRENT
        if beta > 2 * estimate:
            return  # rounding now dominates the residual
