"""No status is false in any units, and `solve` finds the best fit. The oracle has 150 digits."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from support.exact_fit import (
    best_fit,
    polynomial_problem,
    residual_of,
    rounding_level,
    scaled_problem,
)
from support.problems import STORAGES, badly_scaled, distance, of_rank
from tribench import baselines
from tribench.solvers import Status, cta, hybrid, solve, ta, ta_min_norm
from tribench.solvers._toolkit import verify

METHODS = {
    "solve": solve,
    "solve, sparse": lambda A, b, **options: solve(sparse.csr_array(A), b, **options),
    "solve, shortest": functools.partial(solve, min_norm=True),
    "cta": cta,
    "cta, full": functools.partial(cta, order="full"),
    "ta": ta,
    "ta_min_norm": ta_min_norm,
    "hybrid": hybrid,
    "lsqr": baselines.scipy_lsqr,
    "lsmr": baselines.scipy_lsmr,
    "lsqminnorm": baselines.lsqminnorm,
}
LINE = np.array([[1.7e9, 1], [1.7e9 + 3600, 1], [1.7e9 + 7200, 1]]), np.array([1.0, 2, 4])


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.parametrize("make", [scaled_problem, polynomial_problem])
def test_no_status_is_false_and_solve_finds_the_best_fit(make, seed):
    A, b = make(seed)
    best = best_fit(A, b)
    noise = rounding_level(A, b, best.x)
    for name, method in METHODS.items():
        result = method(A, b, max_products=1000)
        residual = residual_of(A, b, result.x)
        is_best = residual <= (1 + 1e-6) * best.residual + 100 * noise
        if result.status == Status.SOLVED:
            assert residual <= 1e-10 * np.linalg.norm(b) + 10 * rounding_level(A, b, result.x), name
        elif result.status == Status.LEAST_SQUARES:
            assert is_best, name
        elif name in ("solve", "solve, sparse") and best.condition < 1e10:
            assert is_best, name
            assert best.residual < 1000 * noise, f"{name} has the fit, and does not say so"


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("A", "b", "x", "residual"),
    [
        (*LINE, [1 / 2400, -708332.5], 0.0891),
        (
            np.vander(np.arange(2020, 2025), 3),
            [1, 3, 2, 5, 9],
            [4 / 7, -2309.057, 2332639.8],
            0.1589,
        ),
        (
            np.vander(np.arange(2000, 2021, 5), 3),
            [1, 3, 2, 5, 9],
            [4 / 175, -91.5257, 91624.4],
            0.1589,
        ),
    ],
)
def test_fits_to_timestamps_and_years(A, b, x, residual, store):
    result = solve(store(A), b)
    assert result.status == Status.LEAST_SQUARES
    assert result.residual == pytest.approx(residual, abs=1e-4)
    assert_allclose(result.x, x, rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-30, 1e-200, 1e200])
def test_a_column_counts_however_short_it_is(unit):
    A, b = np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([1.0, 2, 4])
    result = solve(A * [1, unit], b)
    assert result.status == Status.LEAST_SQUARES
    assert_allclose(result.x * [1, unit], [5 / 6, 1.5])


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize("shape", [(400, 150, 150), (300, 200, 120)], ids=str)
def test_larger_fits_in_any_units(shape, store):
    rng = np.random.default_rng(0)
    A, b = of_rank(rng, *shape, condition=1e7), rng.standard_normal(shape[0])
    basis = np.linalg.svd(A)[0][:, : shape[2]]
    scaled = badly_scaled(rng, A, columns=24)
    result = solve(store(scaled), b)
    assert result.status == Status.LEAST_SQUARES
    assert distance(scaled @ result.x, basis @ (basis.T @ b)) < 1e-5


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("name", ["solve", "cta, full", "lsqr"])
def test_a_small_residual_is_confirmed_though_rounding_hides_its_gradient(name, storage):
    rng = np.random.default_rng(1)
    A = of_rank(rng, 300, 120, 120, condition=30)
    b = A @ rng.standard_normal(120) + 1e-8 * rng.standard_normal(300)
    assert METHODS[name](STORAGES[storage](A), b).status == Status.LEAST_SQUARES


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_a_fit_at_a_condition_number_near_1e10_is_confirmed(store):
    rng = np.random.default_rng(5)
    A, b = of_rank(rng, 400, 200, 200, condition=5e9), rng.standard_normal(400)
    result, Q = solve(store(A), b), np.linalg.qr(A)[0]
    assert result.status == Status.LEAST_SQUARES
    assert result.residual == pytest.approx(np.linalg.norm(b - Q @ (b @ Q)) / np.linalg.norm(b))


def test_a_weak_direction_that_is_spread_over_all_columns_is_not_missed():
    n = 10_000
    ring = sparse.eye_array(n, k=1) + sparse.eye_array(n, k=1 - n)
    A = ((2 + 1e-10) * sparse.eye_array(n) - ring - ring.T) * np.append(1e6, np.ones(n - 1))
    assert verify(A, np.ones(n), np.zeros(n), rtol=1e-4).status is None
    assert cta(A, np.ones(n), rtol=1e-4, max_products=2000).status != Status.LEAST_SQUARES


def test_what_no_row_can_fit_is_the_residual():
    A = sparse.vstack([of_rank(np.random.default_rng(2), 6, 6, 6), sparse.csr_array((2, 6))])
    result = cta(A, np.ones(8))
    assert (result.status, result.residual) == (Status.LEAST_SQUARES, pytest.approx(0.5))


class TestAnXFromElsewhere:
    @pytest.mark.parametrize("n", [3, 300])
    @pytest.mark.parametrize("is_diagonal", [True, False])
    def test_an_error_along_the_weakest_direction_is_no_fit(self, n, is_diagonal):
        rng = np.random.default_rng(3)
        A = np.diag(np.geomspace(1, 1e-7, n)) if is_diagonal else of_rank(rng, n, n, n, 1e7)
        x = np.ones(n)
        assert verify(A, A @ x, x + 0.1 * np.linalg.svd(A)[2][-1], rtol=1e-10).status is None

    def test_a_fit_that_leaves_out_a_short_column_is_none(self):
        A, b = LINE
        assert verify(A, b, [b @ A[:, 0] / (A[:, 0] @ A[:, 0]), 0], rtol=1e-10).status is None

    @pytest.mark.parametrize("error", [1, 1e-8])
    def test_a_right_one_is(self, error):
        rng = np.random.default_rng(4)
        A = badly_scaled(rng, of_rank(rng, 200, 80, 80, 1e5), columns=6)
        b = A @ rng.standard_normal(80) + error * np.linalg.norm(A) * rng.standard_normal(200)
        Q, R = np.linalg.qr(A)
        x = np.linalg.solve(R, Q.T @ b)
        assert verify(A, b, x, rtol=1e-10).status == Status.LEAST_SQUARES
