"""CTA against the paper's formulas and theorems, and against the methods that it equals."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import linalg

from support.problems import STORAGES, distance, of_rank, with_eigenvalues
from tribench.generators import generate
from tribench.solvers import Status, cta

EXACT = {"rtol": 0.0, "normal_rtol": 0.0}


def residual_after(A, r, iterations=1, **options):
    return r - A @ cta(A, r, maxiter=iterations, **EXACT, **options).x


def hankel_map(H, r, t):
    """F_t(r) from the paper's auxiliary equation, in 80 digits."""
    with mpmath.workdps(80):
        powers = [mpmath.matrix(r.tolist())]
        for _ in range(2 * t):
            powers.append(H(powers[-1]))
        phi = [(powers[0].T * power)[0] for power in powers]
        moments = mpmath.matrix([[phi[i + j + 2] for j in range(t)] for i in range(t)])
        alpha = mpmath.lu_solve(moments, mpmath.matrix(phi[1 : t + 1]))
        image = powers[0] - sum((alpha[i] * powers[i + 1] for i in range(t)), 0 * powers[0])
        return np.array([float(value) for value in image])


@pytest.mark.parametrize("t", [1, 2, 3, 5, 8])
@pytest.mark.parametrize("h", ["aat", "a"])
def test_one_iteration_is_the_hankel_formula(h, t):
    rng = np.random.default_rng(t)
    A = generate("pd", 30).toarray() if h == "a" else of_rank(rng, 20, 26, 18)
    r, exact = rng.standard_normal(len(A)), mpmath.matrix(A.tolist())
    expected = hankel_map(lambda v: exact * (v if h == "a" else exact.T * v), r, t)
    for store in STORAGES.values():
        assert distance(residual_after(store(A), r, order=t, h=h), expected) < 1e-12


@pytest.mark.parametrize("h", ["aat", "a"])
def test_a_cycle_composes_its_orders_in_turn(h):
    rng = np.random.default_rng(0)
    A, r = with_eigenvalues(rng, np.linspace(1, 80, 40)), rng.standard_normal(40)
    exact, expected = mpmath.matrix(A.tolist()), r
    for t in (1, 2, 3, 4, 5, 4, 3, 2, 1, 2):
        expected = hankel_map(lambda v: exact * (v if h == "a" else exact.T * v), expected, t)
    assert distance(residual_after(A, r, 10, h=h), expected) < 1e-8


@pytest.mark.parametrize("t", [1, 3, 5])
@pytest.mark.parametrize("lowest", [1, -20])
def test_with_h_a_it_is_restarted_gmres(t, lowest):
    rng = np.random.default_rng(1)
    A, b = with_eigenvalues(rng, np.linspace(lowest, 50, 40)), rng.standard_normal(40)
    expected = linalg.gmres(A, b, restart=t, maxiter=4, rtol=0)[0]
    assert distance(cta(A, b, order=t, h="a", maxiter=4, **EXACT).x, expected) < 1e-10


@pytest.mark.parametrize("t", [1, 3, 5])
def test_with_h_aat_it_is_cg_on_the_normal_equations(t):
    rng = np.random.default_rng(2)
    A, b = of_rank(rng, 30, 20, 20), rng.standard_normal(30)
    expected = linalg.cg(A.T @ A, A.T @ b, maxiter=t, rtol=0)[0]
    assert distance(cta(A, b, order=t, maxiter=1, **EXACT).x, expected) < 1e-12


@pytest.mark.parametrize("steps", [1, 4, 9])
def test_the_full_order_is_lsqr_or_minres(steps):
    rng = np.random.default_rng(3)
    A, b = with_eigenvalues(rng, np.linspace(-30, 50, 40)), rng.standard_normal(40)
    lsqr = linalg.lsqr(A, b, atol=0, btol=0, iter_lim=steps)[0]
    minres = linalg.minres(A, b, rtol=0, maxiter=steps)[0]
    assert distance(cta(A, b, order="full", maxiter=steps, **EXACT).x, lsqr) < 1e-11
    assert distance(cta(A, b, order="full", h="a", maxiter=steps, **EXACT).x, minres) < 1e-11


def test_the_orbit_ends_at_the_degree_of_the_minimal_polynomial():
    result = cta(np.diag(np.repeat([1.0, 2, 5, 7], 5)), np.ones(20), order="full", h="a")
    assert (result.status, result.iterations) == (Status.SOLVED, 4)


def test_the_lanczos_form_survives_where_conjugate_residuals_break_down():
    A = np.diag([-2.0, -1, 1, 2])  # rᵀAr = 0 at the start
    assert_allclose(cta(A, np.ones(4), order="full", h="a").x, 1 / np.diag(A))


@pytest.mark.parametrize("h", ["aat", "a"])
@pytest.mark.parametrize("seed", range(5))
def test_each_order_contracts_as_the_paper_bounds_it(h, seed):
    rng = np.random.default_rng(seed)
    A, r = with_eigenvalues(rng, np.geomspace(1, 6, 25)), rng.standard_normal(25)
    kappa = 6 if h == "a" else 36
    for t in range(1, 6):
        ratio = np.linalg.norm(residual_after(A, r, order=t, h=h)) / np.linalg.norm(r)
        assert ratio <= ((kappa - 1) / (kappa + 1)) ** t


class TestTheoremThree:
    values = np.array([1.0, 3.0, 4.0, 19.0])
    A = with_eigenvalues(np.random.default_rng(4), values)
    basis = np.linalg.eigh(A)[1]

    def critical(self, i, j, sign=1):
        total = self.values[i] + self.values[j]
        weights = np.sqrt([self.values[j] / total, self.values[i] / total]) * [1, sign]
        return self.basis[:, [i, j]] @ weights

    def first_order(self, r, iterations=1):
        return residual_after(self.A, r, iterations, order=1, h="a")

    @pytest.mark.parametrize("factor", [-3.0, 1e-7, 1e9])
    def test_homogeneity(self, factor):
        r = np.array([1.0, -2, 0.5, 3])
        assert distance(self.first_order(factor * r), factor * self.first_order(r)) < 1e-13

    def test_the_orbit_does_not_depend_on_the_basis(self):
        r = np.array([1.0, -2, 0.5, 3])
        diagonal = residual_after(np.diag(self.values), self.basis.T @ r, 6, order=1, h="a")
        assert distance(self.basis.T @ self.first_order(r, 6), diagonal) < 1e-11

    @pytest.mark.parametrize("i", range(4))
    def test_an_eigenvector_takes_one_step(self, i):
        result = cta(self.A, self.basis[:, i], order=1, h="a")
        assert (result.status, result.iterations) == (Status.SOLVED, 1)

    @pytest.mark.parametrize(("i", "j"), [(0, 1), (1, 2), (0, 3)])
    def test_critical_lines_zig_zag(self, i, j):
        rho = (self.values[j] - self.values[i]) / (self.values[j] + self.values[i])
        start = self.critical(i, j)
        assert_allclose(self.first_order(start), rho * self.critical(i, j, -1), atol=1e-13)
        assert_allclose(self.first_order(start, 4), rho**4 * start, atol=1e-11)

    def test_the_convex_combination_ends_a_zig_zag(self):
        b = self.critical(0, 3)
        assert cta(self.A, b, order=1, h="a").iterations > 100
        result = cta(self.A, b, order=1, h="a", convex_combination=True)
        assert (result.status, result.iterations) == (Status.SOLVED, 2)

    @pytest.mark.parametrize("seed", range(5))
    def test_the_convex_combination_is_kept_only_if_it_helps(self, seed):
        r = np.random.default_rng(seed).standard_normal(4)
        blended = residual_after(self.A, r, 2, order=1, h="a", convex_combination=True)
        assert np.linalg.norm(blended) <= np.linalg.norm(self.first_order(r, 2)) * (1 + 1e-12)


def test_the_enhanced_test_stops_at_x_hat():
    # Two steps of F₁ meet this tolerance, though not as closely as F₃ or F₂ would.
    A, b = np.diag([1.0, 1.05, 1.1, 1.2]), np.ones(4)
    x_hat = cta(A, b, order=1, maxiter=2, **EXACT).x
    rtol = 1.1 * np.linalg.norm(b - A @ x_hat) / 2
    result = cta(A, b, order=3, enhanced=True, rtol=rtol)
    assert (result.status, result.iterations) == (Status.SOLVED, 1)
    assert_allclose(result.x, x_hat, rtol=1e-13)
    assert distance(cta(A, b, order=3, rtol=rtol).x, x_hat) > 1e-4


def test_until_it_stops_the_enhanced_test_costs_products_and_changes_nothing():
    A, b = generate("pd", 50), np.ones(50)
    plain, enhanced = (cta(A, b, maxiter=6, enhanced=flag) for flag in (False, True))
    assert distance(enhanced.x, plain.x) < 1e-10
    assert enhanced.products > plain.products
