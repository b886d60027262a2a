"""A⁺b for a sparse A, by a complete orthogonal decomposition from SuiteSparseQR.

Only the tall one of A and Aᵀ is ever factored: the R of a wide matrix fills in completely as
soon as one row is dense.
"""

from typing import Any

import numpy as np
from scipy.sparse.linalg import spsolve_triangular

from ..solvers._core.inputs import norm
from ..solvers._kernels.types import EPS, Vector
from ._spqr import LOCK, reduce, shortest_solutions

_ROUNDING = 100.0  # a residual within this many eps·‖|A||x|‖ shows that b is in the range


def sparse_cod(A: Any, b: Vector, tol: float) -> Vector:
    """The minimum-norm least-squares solution, where a column shorter than `tol` is dependent."""
    with LOCK:
        return _wide(A, b, tol) if A.shape[0] < A.shape[1] else _tall(A, b, tol)


def _tall(A: Any, b: Vector, tol: float) -> Vector:
    R, order, c = reduce(A, b, tol)
    x = np.zeros(A.shape[1])
    if len(c) == len(x):
        x[order] = spsolve_triangular(R, c, lower=False)
    elif len(c):
        with shortest_solutions(R, tol) as solve:
            x[order] = solve(c)
    return x


def _wide(A: Any, b: Vector, tol: float) -> Vector:
    with shortest_solutions(A, tol) as solve:
        x = solve(b)
        if norm(b - A @ x) <= _ROUNDING * EPS * norm(abs(A) @ abs(x)):
            return x
        # The rows are dependent, and b is not in the range. Rᵀ has that range, and is smaller.
        R, order, _ = reduce(A.T, np.zeros(A.shape[1]), tol)
        projection = np.zeros(len(b))
        if R.shape[0]:
            projection[order] = R.T @ _tall(R.T, b[order], tol)
        return solve(projection)
