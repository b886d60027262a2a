"""Dense families, as C-ordered arrays."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ._banded import tridiagonal

_COLUMNS_PER_SOLVE = 64


def psd_gram(n: int, *, seed: int = 0) -> NDArray[np.float64]:
    """BᵀB for a square B that is uniform on [0, 1)."""
    B = np.random.default_rng(seed).random((n, n))
    return B.T @ B  # NumPy computes one triangle and mirrors it, so the symmetry is exact


def lotkin(n: int) -> NDArray[np.float64]:
    """The Hilbert matrix with a first row of ones."""
    A = sliding_window_view(1 / np.arange(1, 2 * n), n).copy()
    A[0] = 1
    return A


def mvmode(n: int, *, gamma: float = 0.01) -> NDArray[np.float64]:
    """The NEP collection's ODE eigenproblem Ax = λBx, as A⁻¹B, which has rank n − 1."""
    from scipy.sparse.linalg import splu  # slow to import, and `tribench solve` loads this module

    A = tridiagonal(n, 1, -2, 1).tolil()
    A[-1, :2] = [4, -1]
    A[-1, -3:] = [gamma, -4 * gamma, 3 * gamma]
    factors = splu(A.tocsc(), permc_spec="NATURAL")
    M = np.zeros((n, n))
    for start in range(0, n - 1, _COLUMNS_PER_SOLVE):
        width = min(_COLUMNS_PER_SOLVE, n - 1 - start)
        M[:, start : start + width] = factors.solve(np.eye(n, width, k=-start, order="F") / n**2)
    return M
