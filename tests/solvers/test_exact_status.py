"""A status and a residual are true of the returned x in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from support.problems import STORAGES, Counting, badly_scaled, laplacian
from support.rational import exact_residual
from support.small_systems import METHODS, checked_status, small_system
from tribench import baselines
from tribench.solvers import Prepared, Status, cta, solve
from tribench.solvers._toolkit import verify

STORED = pytest.mark.parametrize("store", [np.array, np.asfortranarray, sparse.csr_array])
WITHOUT_SOLUTION = [
    ([[16, 4], [24, 6]], [0, 2]),
    ([[20, 5], [28, 7]], [1, 2]),
    ([[3, 3], [4, 4]], [1, 0]),
]


@pytest.mark.parametrize("name", METHODS)
def test_every_method_on_small_integer_systems(name):
    first = 12 * list(METHODS).index(name)  # each has systems of its own
    for seed in range(first, first + 12):
        checked_status(METHODS[name], *small_system(seed))


@pytest.mark.parametrize(("A", "b"), WITHOUT_SOLUTION)
def test_no_method_solves_a_system_that_has_no_solution(A, b):
    statuses = {checked_status(method, np.array(A, float), b, 1e-10) for method in METHODS.values()}
    assert Status.LEAST_SQUARES in statuses
    assert Status.SOLVED not in statuses


@pytest.mark.parametrize("storage", STORAGES)
def test_an_x_whose_rounding_errors_cancel_the_residual_does_not_pass(storage):
    # Ax is (3, 3), but 3·(2⁵² + 1) is rounded.
    A, x = np.array([[3.0, 3], [3, 3]]), np.array([2.0**52 + 1, -(2.0**52)])
    b = np.array([4.0, 4])
    assert (sum(A[0] * x), exact_residual(A, b, x)) == (4, 0.25)
    checked = verify(STORAGES[storage](A), b, x, rtol=1e-10)
    assert checked.status is None
    if storage != "operator":
        assert checked.residual == pytest.approx(exact_residual(A, b, x), rel=1e-12)


@STORED
@pytest.mark.parametrize("solver", [solve, lambda A, b: solve(A, np.c_[b, b, b, b]).columns[3]])
def test_a_residual_that_float64_cannot_lower_is_reported(store, solver):
    A, b = store([[1e6, 3e6], [1e-6, 0]]), np.ones(2)
    result = solver(A, b)
    assert result.status == Status.STAGNATED
    assert result.residual == pytest.approx(exact_residual(A, b, result.x), rel=1e-6)
    assert 1e-6 < result.residual < 1e-4
    assert "float64 allows no better" in result.message


def test_a_huge_x_does_not_excuse_a_fit_that_is_not_the_best():
    A, b, rtol = small_system(11277)  # where MINRES ends at 1.001 times the least residual
    assert checked_status(baselines.scipy_minres, A, b, rtol) != Status.SOLVED


@STORED
def test_cancellation_beyond_twice_the_precision(store):
    A = store([[2.0**200, 2.0**100, 1, -(2.0**100), -(2.0**200), 2.0**-60]])
    checked = verify(A, [1.0], np.full(6, 1 + 2.0**-52), rtol=2.0**-52)
    assert checked.status is None
    assert checked.residual == float(Fraction(1 + 2.0**-52) * (1 + Fraction(2) ** -60) - 1)


@STORED
@pytest.mark.parametrize("number", [1, 1 + 2j])
def test_long_rows(store, number):
    random = np.random.default_rng(0)
    A, x = number * random.standard_normal((5, 101)), random.standard_normal(101)
    residual = verify(store(A), A @ x, x, rtol=0).residual
    assert residual == pytest.approx(exact_residual(A, A @ x, x), rel=1e-9, abs=0)
    assert residual > 0


@pytest.mark.parametrize("method", [cta, solve, baselines.gmres, baselines.scipy_gmres])
def test_the_papers_tolerance_can_be_met(method):
    A = laplacian(200) + sparse.eye_array(200)
    b = A @ np.random.default_rng(0).standard_normal(200)
    result = method(A, b, rtol=1e-15)
    assert result.status == Status.SOLVED
    assert exact_residual(A, b, result.x) <= 1e-15


def test_a_block_and_single_solves_agree_on_what_is_solved():
    A, B = laplacian(1000), np.random.default_rng(0).standard_normal((1000, 5))
    prepared = Prepared(A)
    for rtol in 1e-10, 1e-12, 1e-13:
        for column, b in zip(prepared.solve(B, rtol=rtol).columns, B.T, strict=True):
            assert (column.status == Status.SOLVED) == (exact_residual(A, b, column.x) <= rtol)


@pytest.mark.parametrize("scale", [1, 1e-200, 1j])
@pytest.mark.parametrize(("rows", "columns"), [(0, 0), (6, 0), (0, 12)])
def test_the_residuals_of_a_dense_block(rows, columns, scale):
    random = np.random.default_rng(0)
    A = scale * badly_scaled(random, random.uniform(0.5, 1, (31, 31)), rows, columns)
    B = A @ random.uniform(0.5, 1, (31, 10))
    for column, b in zip(solve(A, B).columns, B.T, strict=True):
        assert column.status == Status.SOLVED
        assert column.residual == pytest.approx(exact_residual(A, b, column.x), rel=1e-6, abs=0)


@pytest.mark.parametrize(("A", "b"), WITHOUT_SOLUTION)
@pytest.mark.parametrize("method", [baselines.gmres, baselines.scipy_bicgstab, solve])
def test_an_operator_is_not_solved_by_luck_and_keeps_its_budget(method, A, b):
    assert method(aslinearoperator(np.array(A, float)), b).status != Status.SOLVED
    for budget in range(3, 30):
        counting = Counting(np.array(A, float))
        assert method(counting, b, max_products=budget).products == counting.calls <= budget


@pytest.mark.parametrize("number", [np.complex128, np.complex64, complex])
def test_complex_numbers_among_objects_keep_their_imaginary_parts(number):
    objects = np.array([[number(1 + 1j), 0], [0, 2]], dtype=object)
    assert_allclose(solve(objects, [1, 1]).x, [0.5 - 0.5j, 0.5])
    assert_allclose(solve(np.eye(2), objects.diagonal()).x, [1 + 1j, 2])
