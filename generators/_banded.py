"""Diagonal and tridiagonal families."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Spacing = Literal["even", "uniform"]


def tridiagonal(n: int, below: ArrayLike, middle: ArrayLike, above: ArrayLike) -> sparse.csr_array:
    """The matrix with these three diagonals, each a number or a vector."""
    return sparse.diags_array(
        [below, middle, above], offsets=[-1, 0, 1], shape=(n, n), format="csr", dtype=float
    )


def pd(n: int, *, spacing: Spacing = "even", seed: int = 0) -> sparse.csr_array:
    """Positive definite: diagonal, with entries over [1, 3n]."""
    return sparse.diags_array(_spread(1, 3 * n, n, spacing, seed), format="csr")


def psd(n: int, *, spacing: Spacing = "even", seed: int = 0) -> sparse.csr_array:
    """Positive semidefinite: diagonal, with entries over [0, 3n], one of them 0."""
    return _singular_diagonal(_spread(0, 3 * n, n, spacing, seed))


def indefinite(n: int, *, spacing: Spacing = "even", seed: int = 0) -> sparse.csr_array:
    """Indefinite: diagonal, with entries over [−3n, 3n], one of them 0."""
    return _singular_diagonal(_spread(-3 * n, 3 * n, n, spacing, seed))


def clement(n: int, *, symmetric: bool = False) -> sparse.csr_array:
    """Clement's matrix: a zero diagonal, and the eigenvalues ±(n−1), ±(n−3), ..."""
    above = np.arange(1.0, n)
    below = n - above
    if symmetric:
        above = below = np.sqrt(above * below)
    return tridiagonal(n, below, 0, above)


def dorr(n: int, *, theta: float = 0.01) -> sparse.csr_array:
    """Dorr's matrix: upwind convection-diffusion, ill conditioned for small diffusion `theta`."""
    h = 1 / (n + 1)
    diffusion = theta / h**2
    i = np.arange(1, n + 1)
    wind = (0.5 - i * h) / h
    first_half = i <= (n + 1) // 2
    left = np.where(first_half, -diffusion, wind - diffusion)
    right = np.where(first_half, -diffusion - wind, -diffusion)
    return tridiagonal(n, left[1:], -(left + right), right[:-1])


def _spread(low: int, high: int, n: int, spacing: Spacing, seed: int) -> NDArray[np.float64]:
    if spacing == "even":
        return np.linspace(low, high, n)
    return np.random.default_rng(seed).uniform(low, high, n)


def _singular_diagonal(entries: NDArray[np.float64]) -> sparse.csr_array:
    entries[np.argmin(np.abs(entries))] = 0
    return sparse.diags_array(entries, format="csr")
