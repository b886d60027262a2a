"""The range of a matrix that is small enough to expand, whatever the units of its columns."""

import math

import numpy as np
from scipy import sparse

from .._kernels.types import EPS, Table
from .stored import StoredMatrix

_MOST_ENTRIES = 8_000_000
_WEAKEST = 100 * EPS  # along a weaker direction, the rounding error of a step rivals its gain
_CLEARLY_INDEPENDENT = 1e-5  # a ratio of singular values that their squares still show


def flops_of_basis(shape: tuple[int, int]) -> float:
    """The work of `orthonormal_basis`, which is infinite if the matrix is too large for it."""
    entries = math.prod(shape)
    return 4.0 * entries * min(shape) if 0 < entries <= _MOST_ENTRIES else math.inf


def orthonormal_basis(A: StoredMatrix) -> Table:
    """By Householder QR, which is accurate row by row if they are sorted and columns pivoted."""
    import scipy.linalg  # slow to import, and seldom needed

    B = A.with_unit_columns()
    order = np.argsort(-B.row_norms, kind="stable")
    rows = B.plain[order].toarray() if sparse.issparse(B.plain) else B.plain[order]
    Q, R, _ = scipy.linalg.qr(rows, mode="economic", pivoting=True, check_finite=False)
    pivots = abs(R.diagonal())
    rank = np.count_nonzero(pivots > max(_WEAKEST, len(pivots) * EPS) * pivots[0])
    basis = np.empty((len(order), rank))
    basis[order] = Q[:, :rank]
    return basis


def is_clearly_of_full_rank(A: StoredMatrix) -> bool:
    """By the Gram matrix of the shorter side, which costs far less than a basis."""
    B = A.with_unit_columns().plain
    gram = B.T @ B if A.shape[0] >= A.shape[1] else B @ B.T
    squares = np.linalg.eigvalsh(gram.toarray() if sparse.issparse(gram) else gram)
    return bool(squares[0] > _CLEARLY_INDEPENDENT**2 * squares[-1])
