"""Ax = b within bounds, rewritten as Bz = d with z ≥ 0, the only form that TA can take."""

import math

import numpy as np
from scipy import sparse

from ..._kernels.operator import Implicit, Operator
from ..._kernels.types import Vector
from ..._problem.bounds import Bounds
from ..._problem.matrix import Matrix
from ..._problem.prepare import prepare
from ..._problem.stored import StoredMatrix
from ..._problem.system import ScaledSystem


class StandardForm:
    """x = shift + Sz. A product with B holds one product with A, and counts as one.

    A variable is measured up from its lower bound, or else down from its upper one. A free
    variable is the difference of two, a fixed one has no column, and one between two bounds adds
    a row z + slack = upper − lower.
    """

    def __init__(self, system: ScaledSystem, bounds: Bounds) -> None:
        A, (lower, upper) = system.A, bounds
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        rising = np.flatnonzero((has_lower | ~has_upper) & (lower < upper))
        falling = np.flatnonzero(~has_lower)
        boxed = np.flatnonzero(has_lower & has_upper & (lower < upper))
        unit = sparse.eye_array(A.shape[1], format="csc")
        no_slacks = sparse.csc_array((A.shape[1], len(boxed)))
        self._bounds, self._boxed = bounds, boxed
        self._shift = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))
        self._S = sparse.hstack([unit[:, rising], -unit[:, falling], no_slacks], format="csr")
        self.columns = self._S.shape[1]

        # The new rows take the size of A's columns, so that the form does not depend on A's scale.
        weight = _column_size(A) or 1.0
        slacks = sparse.eye_array(len(boxed), self.columns, k=self.columns - len(boxed))
        box_rows = weight * (self._S[boxed] + slacks).tocsr()
        shifted = system.b - A.times(self._shift) if self._shift.any() else system.b
        self.d = np.concatenate([shifted, weight * (upper[boxed] - lower[boxed])])
        self.operator = _stack(A, self._S, box_rows)

    def x_of(self, z: Vector) -> Vector:
        return self._bounds.clip(self._shift + self._S @ z)

    def z_of(self, x: Vector) -> Vector:
        z: Vector = np.maximum(self._S.T @ (x - self._shift), 0.0)
        z[self.columns - len(self._boxed) :] = self._bounds.upper[self._boxed] - x[self._boxed]
        return z


def _column_size(A: Matrix) -> float:
    if isinstance(A, StoredMatrix):
        return math.sqrt(A.column_squares.sum() / max(A.shape[1], 1))
    return A.norm


def _stack(A: Matrix, S: sparse.csr_array, box_rows: sparse.csr_array) -> Operator:
    """B, which is AS above the rows of the boxes."""
    if isinstance(A, StoredMatrix):
        stacked = prepare(sparse.vstack([sparse.csr_array(A.plain) @ S, box_rows]), A.state)
        if stacked.exponent == 0:  # else fixed variables hid A's scale, and B's would not fit d
            return stacked.operator()
    rows = A.shape[0]
    return Operator(
        Implicit(lambda z: np.concatenate([A.apply(S @ z), box_rows @ z])),
        Implicit(lambda u: S.T @ A.apply_transposed(u[:rows]) + box_rows.T @ u[rows:]),
        A.norm,
        A.state,
    )
