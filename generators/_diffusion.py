"""Finite differences for diffusion in the unit square or cube, with u = 0 on the boundary.

There are k interior points along each axis, h = 1/(k + 1), and each equation is multiplied by h².
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._axes import Dimension, along, side
from ._banded import tridiagonal
from ._grids import poisson_dirichlet


def convection_diffusion(n: int, *, dim: Dimension = 2, peclet: float = 1000.0) -> sparse.csr_array:
    """−Δu + Pe·w·∇u by upwind differences, for a recirculating flow w: a nonsymmetric M-matrix."""
    k = side(n, dim)
    h, identity = 1 / (k + 1), sparse.eye_array(k)
    backward, forward = tridiagonal(k, -1, 1, 0), tridiagonal(k, 0, -1, 1)
    points = np.meshgrid(*[h * np.arange(1, k + 1)] * dim, indexing="ij")
    A = poisson_dirichlet(n, dim=dim)
    for axis, speed in enumerate(_recirculating_flow(*points)):
        wind = peclet * h * speed.ravel()
        A += sparse.diags_array(np.maximum(wind, 0)) @ along({axis: backward}, dim, identity)
        A += sparse.diags_array(np.minimum(wind, 0)) @ along({axis: forward}, dim, identity)
    return _canonical(A)


def rough_diffusion(
    n: int, *, dim: Dimension = 2, contrast: float = 1e6, smoothing: float = 2.0, seed: int = 0
) -> sparse.csr_array:
    """−∇·(a∇u) for a random field a, whose logarithm is spread evenly from 1 to `contrast`."""
    k = side(n, dim)
    resistance = contrast ** -_uniform_field((k + 2,) * dim, smoothing, seed).ravel()
    interior = sparse.eye_array(k, k + 2, k=1)
    edge_ends = sparse.eye_array(k + 1, k + 2) + sparse.eye_array(k + 1, k + 2, k=1)
    difference = sparse.eye_array(k + 1, k) - sparse.eye_array(k + 1, k, k=-1)
    A = sparse.csr_array((k**dim, k**dim))
    for axis in range(dim):
        harmonic_means = 2 / (along({axis: edge_ends}, dim, interior) @ resistance)
        gradient = along({axis: difference}, dim, sparse.eye_array(k))
        A += gradient.T @ sparse.diags_array(harmonic_means) @ gradient
    return _canonical(A)


def anisotropic_diffusion(
    n: int, *, dim: Dimension = 2, epsilon: float = 1e-3, angle: float = 0.0
) -> sparse.csr_array:
    """−∇·(K∇u), where K is 1 at `angle` degrees from x towards y, and `epsilon` across that."""
    from scipy.special import cosdg, sindg  # exact at right angles, and slow to import

    strong = np.array([cosdg(angle), sindg(angle), 0])[:dim]
    K = epsilon * np.eye(dim) + (1 - epsilon) * np.outer(strong, strong)
    k = side(n, dim)
    second, centred = tridiagonal(k, -1, 2, -1), tridiagonal(k, -0.5, 0, 0.5)
    identity = sparse.eye_array(k)
    A = -2 * K[0, 1] * along({0: centred, 1: centred}, dim, identity)
    for axis in range(dim):
        A += K[axis, axis] * along({axis: second}, dim, identity)
    return _canonical(A)


def _recirculating_flow(x: Any, y: Any, z: Any = None) -> list[NDArray[np.float64]]:
    """A vortex without divergence, which runs along every wall."""
    u, v = 4 * x * (1 - x) * (2 * y - 1), -4 * (2 * x - 1) * y * (1 - y)
    if z is None:
        return [u, v]
    return [2 * z * u, v, -4 * (2 * x - 1) * (2 * y - 1) * z * (1 - z)]


def _uniform_field(shape: tuple[int, ...], smoothing: float, seed: int) -> NDArray[np.float64]:
    """Smoothed white noise, with each value replaced by its rank on a scale from 0 to 1."""
    from scipy.ndimage import gaussian_filter  # slow to import

    noise = np.random.default_rng(seed).standard_normal(shape)
    field = gaussian_filter(noise, min(smoothing, shape[0]))
    ranks = np.empty(field.size)
    ranks[np.argsort(field, axis=None, kind="stable")] = np.linspace(0, 1, field.size)
    return ranks.reshape(shape)


def _canonical(A: sparse.csr_array) -> sparse.csr_array:
    A.sort_indices()  # a product of sparse matrices leaves them in any order
    return A
