"""The paper's operators on a k×k grid, k = round(√n). Their order k² may differ from n."""

import numpy as np
from scipy import sparse

from ._axes import Dimension, along, side
from ._banded import tridiagonal


def poisson_dirichlet(n: int, *, dim: Dimension = 2) -> sparse.csr_array:
    """The Laplacian with Dirichlet boundaries: symmetric positive definite."""
    k = side(n, dim)
    T = tridiagonal(k, -1, 2, -1)
    return sum(along({axis: T}, dim, sparse.eye_array(k)) for axis in range(dim))


def poisson_neumann(n: int) -> sparse.csr_array:
    """The symmetrised ghost-point Laplacian with Neumann boundaries: every row sums to 0."""
    k = side(n)
    weights = np.ones(k)
    weights[[0, -1]] = 0.5
    W = sparse.diags_array(weights)
    WG = tridiagonal(k, -1, 2 * weights, -1)
    return sparse.kron(WG, W, format="csr") + sparse.kron(W, WG, format="csr")


def mvmmcd(n: int, *, p1: float = 1.0, p2: float = 2.0, p3: float = 30.0) -> sparse.csr_array:
    """The NEP collection's convection-diffusion model −Δu + 2p₁u_x + 2p₂u_y − p₃u."""
    k = side(n)
    h = 1 / (k + 1)
    within_lines = tridiagonal(k, -1 - p2 * h, 4 - p3 * h**2, -1 + p2 * h)
    across_lines = tridiagonal(k, -1 - p1 * h, 0, -1 + p1 * h)
    return sparse.kronsum(within_lines, across_lines, format="csr")
