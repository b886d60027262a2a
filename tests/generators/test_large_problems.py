"""Our families in 2D and 3D, each against something that shares no code with it."""

import itertools
from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyamg import gallery
from scipy import linalg

from tribench.generators import generate

both_dimensions = pytest.mark.parametrize("dim", [2, 3])
DEFINITE = ["poisson-dirichlet", "rough-diffusion", "anisotropic-diffusion", "elasticity"]


def coordinates(*lines):
    return np.array([axis.ravel() for axis in np.meshgrid(*lines, indexing="ij")])


def interior_points(k, dim):
    return coordinates(*[np.arange(1, k + 1) / (k + 1)] * dim)


@both_dimensions
@pytest.mark.parametrize("name", [*DEFINITE, "convection-diffusion"])
@pytest.mark.parametrize("n", [1, 200])
def test_storage_is_canonical_and_symmetry_is_exact(name, n, dim):
    A = generate(name, n, dim=dim)
    assert (A.format, A.indices.dtype) == ("csr", np.int32)
    assert A.has_canonical_format
    assert A.data.all()
    if name in DEFINITE:
        assert_array_equal(A.toarray(), A.T.toarray())
        assert linalg.eigvalsh(A.toarray())[0] > 1e-6


def test_poisson_spectrum_in_3d():
    line = 2 - 2 * np.cos(np.arange(1, 6) * np.pi / 6)
    expected = np.sort(reduce(np.add.outer, [line] * 3), axis=None)
    A = generate("poisson-dirichlet", 130, dim=3)
    assert_allclose(linalg.eigvalsh(A.toarray()), expected, atol=1e-13)


@both_dimensions
def test_convection_diffusion_is_first_order_on_a_manufactured_solution(dim):
    def error(k):
        points = interior_points(k, dim)
        x, y, z = (*points, 0.5)[:3]
        flow = [
            8 * x * (1 - x) * (2 * y - 1) * z,
            -4 * (2 * x - 1) * y * (1 - y),
            -4 * (2 * x - 1) * (2 * y - 1) * z * (1 - z),
        ][:dim]
        waves = np.pi * np.arange(1, dim + 1)[:, None]
        u = np.sin(waves * points).prod(axis=0)
        gradient = u * waves / np.tan(waves * points)
        f = np.sum(waves**2) * u + 500 * np.sum(flow * gradient, axis=0)
        A = generate("convection-diffusion", k**dim, dim=dim, peclet=500)
        return linalg.norm(A @ u * (k + 1) ** 2 - f) / linalg.norm(f)

    assert error(18) / error(36) == pytest.approx(37 / 19, rel=0.1)


@both_dimensions
@pytest.mark.parametrize("peclet", [1e6, -1e6])
def test_upwinding_keeps_an_m_matrix_in_any_flow(dim, peclet):
    A = generate("convection-diffusion", 64, dim=dim, peclet=peclet).toarray()
    assert (A - np.diag(A.diagonal()) <= 0).all()
    assert (linalg.inv(A) > 0).all()


@both_dimensions
def test_rough_diffusion_conserves_flux_and_spans_its_contrast(dim):
    k = {2: 64, 3: 16}[dim]
    A = generate("rough-diffusion", k**dim, dim=dim, contrast=1e4)
    is_inner = np.abs(interior_points(k, dim) - 0.5).max(axis=0) < 0.5 - 1.5 / (k + 1)
    leak = A.sum(axis=1) / A.diagonal()
    assert_array_equal(np.abs(leak) < 1e-14, is_inner)
    decades = np.log10(-A.data[A.data < 0])
    assert_allclose(np.quantile(decades, [0, 0.5, 1]), [0, 2, 4], atol=0.4)
    flat = generate("rough-diffusion", k**dim, dim=dim, contrast=1)
    assert (flat != gallery.poisson((k,) * dim)).nnz == 0


def test_smoothing_makes_neighbouring_coefficients_alike():
    def likeness(smoothing):
        logs = np.log(generate("rough-diffusion", 2500, smoothing=smoothing).diagonal())
        return np.corrcoef(logs[:-3], logs[3:])[0, 1]

    assert abs(likeness(0)) < 0.1 < 0.6 < likeness(5)


@both_dimensions
@pytest.mark.parametrize("angle", [0, 30, 90, 135])
def test_anisotropic_diffusion_is_exact_on_a_quadratic(dim, angle):
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    rotation = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])[:dim, :dim]
    K = rotation @ np.diag([1, 0.01, 0.01][:dim]) @ rotation.T
    H = np.random.default_rng(0).standard_normal((dim, dim))
    points = interior_points(3, dim)
    A = generate("anisotropic-diffusion", 3**dim, dim=dim, epsilon=0.01, angle=angle)
    centre = A[[3**dim // 2]]
    u = np.sum(points * (H @ points), axis=0)
    assert 4**2 * centre @ u == pytest.approx(-np.sum(K * (H + H.T)))
    assert centre.nnz == 2 * dim + 1 + (4 if angle % 90 else 0)


def test_plane_elasticity_has_the_spectrum_of_pyamgs_when_clamped_all_round():
    x, y = coordinates(np.arange(1, 7), np.arange(6))
    inner = np.repeat((x < 5) & (y > 0) & (y < 5), 2)
    ours = generate("elasticity", 72, nu=0.4).toarray()[np.ix_(inner, inner)]
    theirs, _ = gallery.linear_elasticity((4, 4), E=1, nu=0.4)
    assert_allclose(linalg.eigvalsh(ours), linalg.eigvalsh(theirs.toarray()), rtol=1e-12)


@both_dimensions
def test_rigid_motions_meet_a_force_only_beside_the_clamp(dim):
    nodes = coordinates(np.arange(1, 5), *[np.arange(4)] * (dim - 1)).T
    A = generate("elasticity", dim * 4**dim, dim=dim)
    motions = [np.tile(shift, (len(nodes), 1)) for shift in np.eye(dim)]
    for a, b in itertools.combinations(np.eye(dim), 2):
        motions.append(nodes @ (np.outer(a, b) - np.outer(b, a)))
    for motion in motions:
        force = np.abs(A @ motion.ravel()).reshape(-1, dim)
        assert force[nodes[:, 0] == 1].max() > 0.1
        assert force[nodes[:, 0] > 1].max() < 1e-14


@both_dimensions
def test_a_stretched_or_sheared_block_stores_the_textbook_energy(dim):
    x = coordinates(np.arange(1, 5), *[np.arange(4)] * (dim - 1))[0]
    A, volume = generate("elasticity", dim * 4**dim, dim=dim, nu=0.2), 4 * 3 ** (dim - 1)
    moduli = {0: 0.8 / (1.2 * 0.6), dim - 1: 1 / 2.4}  # constrained, and in shear
    for direction, modulus in moduli.items():
        u = np.outer(x, np.eye(dim)[direction]).ravel()
        assert u @ A @ u == pytest.approx(modulus * volume)
