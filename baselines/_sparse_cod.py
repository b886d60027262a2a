"""A⁺b for a sparse A, by a complete orthogonal decomposition from SuiteSparseQR.

Only the tall one of A and Aᵀ is ever factored: the R of a wide matrix fills in completely as
soon as one row is dense. If R = [R₁ R₂] is short of full rank, a second QR completes the
decomposition. That is of a basis of R's null space where this is safe, since a QR of Rᵀ fills in.
"""

from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import spsolve_triangular

from ..solvers._toolkit import EPS, Table, Vector, norm
from ._spqr import LOCK, reduce, shortest_solutions

_ROUNDING = 1e3  # a residual within this many eps·‖|A||x|‖ shows that b is in the range
_NULL_BASIS_ENTRIES = 50_000_000
_NULL_BASIS_GROWTH = 1e3  # the size of R₁⁻¹R₂, which multiplies the rounding errors


def sparse_cod(A: Any, b: Vector, tol: float) -> Vector:
    """A⁺b for a CSR matrix other than 0, where what is shorter than `tol` counts as dependent."""
    # Empty rows and columns would only enlarge the null spaces.
    rows, columns = np.flatnonzero(np.diff(A.indptr)), np.unique(A.indices)
    solve, x = _wide if len(rows) < len(columns) else _tall, np.zeros(A.shape[1])
    with LOCK:
        x[columns] = solve(A[rows][:, columns], b[rows], tol)
    return x


def _tall(A: Any, b: Vector, tol: float) -> Vector:
    R, order, c = reduce(A, b, tol)
    x, rank = np.zeros(A.shape[1]), len(c)
    if rank == 0:
        return x
    if (null := _null_basis(R)) is not None:
        x[:rank] = spsolve_triangular(R[:, :rank], c, lower=False)
        x[order] = x - null @ (null.T @ x)
    else:
        with shortest_solutions(R, tol) as solve:
            x[order] = solve(c)
    return x


def _wide(A: Any, b: Vector, tol: float) -> Vector:
    with shortest_solutions(A, tol) as solve:
        x = solve(b)
        if norm(b - A @ x) <= _ROUNDING * EPS * norm(abs(A) @ abs(x)):
            return x
        return solve(_project_on_range(A, b, tol))


def _project_on_range(A: Any, b: Vector, tol: float) -> Vector:
    """For Aᵀ = QR, the range of A is that of Rᵀ."""
    R, order, _ = reduce(A.T, np.zeros(A.shape[1]), tol)
    projection, permuted = np.zeros(len(b)), b[order]
    if R.shape[0] == 0:
        return projection
    if (null := _null_basis(R)) is not None:
        projection[order] = permuted - null @ (null.T @ permuted)
    else:
        projection[order] = R.T @ _tall(R.T, permuted, tol)
    return projection


def _null_basis(R: Any) -> Table | None:
    """An orthonormal basis of the null space of R, unless it would be large or inaccurate."""
    rank, columns = R.shape
    if rank == columns:
        return np.zeros((columns, 0))
    if columns * (columns - rank) > _NULL_BASIS_ENTRIES:
        return None
    top = spsolve_triangular(R[:, :rank], R[:, rank:].toarray(), lower=False, overwrite_b=True)
    if not np.abs(top).max() <= _NULL_BASIS_GROWTH:
        return None
    spanning = np.vstack([top, -np.eye(columns - rank)])
    basis: Table = scipy.linalg.qr(spanning, mode="economic", overwrite_a=True)[0]
    return basis
