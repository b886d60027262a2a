"""What every iterative method for Ax = b promises, ours and the baselines alike."""

import functools
import itertools
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from support.problems import STORAGES, Counting, distance, laplacian, relative_residual
from tribench import baselines
from tribench.generators import generate
from tribench.solvers import Status, cta, solve

METHODS = {
    "cta": cta,
    "cta, H = A": functools.partial(cta, h="a"),
    "cta, full": functools.partial(cta, order="full"),
    "cta, full, H = A": functools.partial(cta, order="full", h="a"),
    "cta, variants": functools.partial(cta, enhanced=True, convex_combination=True),
    "cta, hankel": functools.partial(cta, coefficients="hankel"),
    "solve": solve,
    "solve, none": functools.partial(solve, preconditioner="none"),
    "gmres": baselines.gmres,
} | {name: getattr(baselines, name) for name in baselines.__all__ if name.startswith("scipy_")}

pytestmark = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS.keys())

EASY = laplacian(40) + sparse.diags_array(np.linspace(1, 9, 40))
# So large and so well conditioned that even `solve` iterates.
MESH = generate("poisson-dirichlet", 8000, dim=3) + sparse.eye_array(8000)
LOAD = np.cos(np.arange(8000.0) ** 2)
B = np.cos(np.arange(40.0))


@pytest.mark.parametrize(
    "store",
    [*STORAGES.values(), np.asfortranarray, sparse.coo_matrix, sparse.dia_array, sparse.lil_array],
)
def test_every_storage_gives_the_solution(method, store):
    A = EASY.toarray()
    result = method(store(A), B[:, None])
    assert result.status == Status.SOLVED
    assert result.residual == pytest.approx(relative_residual(A, B, result.x), abs=1e-15)
    assert distance(result.x, np.linalg.solve(A, B)) < 1e-8


def test_other_number_types_are_promoted(method):
    for dtype in (np.int8, np.float32, bool):
        result = method(sparse.eye_array(3, dtype=dtype), [1, 2, 3])
        assert result.x.dtype == np.float64
        assert_allclose(result.x, [1, 2, 3])


@pytest.mark.parametrize("storage", STORAGES)
def test_complex_systems(method, storage):
    A, b = np.array([[4, 1j], [-1j, 3]]), np.array([1 + 2j, -1j])
    assert_allclose(method(STORAGES[storage](A), b).x, np.linalg.solve(A, b), rtol=1e-8)


def test_products_are_counted_and_the_budget_holds(method):
    for budget in (8, 13, 30, 10_000):
        A = Counting(EASY)
        assert method(A, B, max_products=budget).products == A.calls <= budget


@pytest.mark.parametrize("budget", [0, 1, 2, 3])
def test_a_budget_too_small_to_start(method, budget):
    result = method(MESH, LOAD, max_products=budget)
    assert result.status == Status.ITERATION_LIMIT
    assert result.products <= budget


def test_a_budget_that_ends_inside_a_cycle_keeps_the_progress(method):
    results = [method(MESH, LOAD, max_products=budget) for budget in (7, 11)]
    assert all(result.status == Status.ITERATION_LIMIT for result in results)
    assert results[1].residual < results[0].residual < 1


def test_maxiter(method):
    for maxiter in (0, 3):
        result = method(MESH, LOAD, maxiter=maxiter)
        assert (result.status, result.iterations) == (Status.ITERATION_LIMIT, maxiter)


def test_the_time_limit(method, monkeypatch):
    monkeypatch.setattr(time, "perf_counter", functools.partial(next, itertools.count(0.0)))
    result = method(MESH, LOAD, rtol=0, time_limit=20, history=True)
    assert result.status == Status.TIME_LIMIT
    assert result.iterations > 0
    assert result.residual <= 1


def test_observing_changes_nothing(method):
    seen = []
    quiet, observed = method(EASY, B), method(EASY, B, history=True, callback=seen.append)
    assert_array_equal(observed.x, quiet.x)
    assert (observed.iterations, observed.products) == (quiet.iterations, quiet.products)
    assert quiet.history is None
    assert len(seen) == len(observed.history) - 1 == quiet.iterations
    assert_array_equal(seen[-1], quiet.x)
    assert observed.history.residuals[[0, -1]].tolist() == [1, quiet.residual]
    assert (np.diff(observed.history.products) > 0).all()
    assert observed.history.residuals[1] == pytest.approx(
        relative_residual(EASY, B, seen[0]), rel=0.5
    )


def test_an_interrupt_from_the_callback_gets_through(method):
    def interrupt(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        method(EASY, B, callback=interrupt)


def test_success_is_never_claimed_on_a_loose_test(method):
    A, b = np.diag([1, 1e-3, 1e-6, 1e-9]), np.ones(4)
    result = method(A, b, rtol=1e-6, max_products=2000)
    assert (result.status == Status.SOLVED) == (relative_residual(A, b, result.x) <= 1e-6)
    assert result.status != Status.LEAST_SQUARES


def test_an_inconsistent_system_is_never_solved(method):
    A, b = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]]), np.array([1.0, 0, 0])
    result = method(A, b, max_products=2000)
    assert result.status != Status.SOLVED
    assert 1 / np.sqrt(3) - 1e-9 <= result.residual <= 1
    if result.status == Status.LEAST_SQUARES:
        assert np.linalg.norm(A @ (b - A @ result.x)) < 1e-11


def test_zero_matrix_and_zero_right_hand_side(method):
    assert method(np.zeros((2, 2)), [3, 4]).status == Status.LEAST_SQUARES
    b = np.zeros(40)
    result = method(EASY, b, x0=B, history=True)
    assert (result.status, result.iterations, result.residual) == (Status.SOLVED, 0, 0)
    assert not result.x.any()
    assert not np.shares_memory(result.x, b)


def test_an_exact_start_with_no_tolerance(method):
    x0 = np.array([1.0, 2.0])
    result = method([[2, 1], [1, 3]], [4, 7], x0=x0, rtol=0, atol=0)
    assert (result.status, result.iterations) == (Status.SOLVED, 0)
    assert not np.shares_memory(result.x, x0)


def test_tolerances_are_relative_to_b_or_absolute(method):
    near = np.linalg.solve(EASY.toarray(), B) + 1e-9
    assert method(EASY, B, x0=near, rtol=1e-6).iterations == 0
    result = method(MESH, 1e30 * LOAD, rtol=0, atol=1e24)
    assert result.status == Status.SOLVED
    assert 1e-12 < result.residual * np.linalg.norm(LOAD) <= 1e-6


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize(("a", "c"), [(1e200, 1), (1e-200, 1), (1e-300, 1e-290), (1e12, 1e300)])
def test_scale_does_not_matter(method, storage, a, c):
    result = method(STORAGES[storage](a * EASY.toarray()), c * B)
    assert result.status == Status.SOLVED
    assert distance(result.x / (c / a), np.linalg.solve(EASY.toarray(), B)) < 1e-8


def test_a_solution_past_the_range_of_floats_is_not_returned(method):
    for a, c in (1e-200, 1e200), (1e200, 1e-200):
        result = method(a * EASY, c * B)
        assert (result.status, result.residual) == (Status.STAGNATED, 1)
        assert np.isfinite(result.x).all()


def test_an_unreachable_tolerance_does_not_burn_the_budget(method):
    result = method(EASY, B, rtol=0, max_products=50_000)
    assert result.status == Status.STAGNATED
    assert "float64 allows no better" in result.message
    assert result.residual < 1e-15
    assert result.products < 5000


def test_the_arguments_are_left_alone(method):
    values, columns = np.array([1.0, 2, 2, 1, 3]), np.array([1, 0, 0, 0, 1])
    A = sparse.csr_array((values.copy(), columns.copy(), [0, 3, 5]))  # unsorted, with a repeat
    b, x0 = np.array([5.0, 4]), np.array([3.0, 3])
    assert_allclose(method(A, b, x0=x0).x, [1, 1], rtol=1e-8)
    for given, original in (A.data, values), (A.indices, columns), (b, [5, 4]), (x0, [3, 3]):
        assert_array_equal(given, original)


def broken_indices():
    A = sparse.csr_array(np.eye(2))
    A.indices[1] = 7
    return A


def test_bad_arguments_are_named(method):
    nan_operator = LinearOperator((2, 2), lambda v: v * np.nan, dtype=float)
    for arguments, message in [
        ({"A": [[1, np.nan], [0, 1]]}, "A contains NaN"),
        ({"A": sparse.csr_array([[1, 0], [0, np.inf]])}, "A contains NaN or inf"),
        ({"A": nan_operator}, "A contains NaN"),
        ({"A": broken_indices()}, "A is not a valid sparse matrix"),
        ({"A": [1, 2]}, "A must have two dimensions"),
        ({"A": [[1, 2], [3]]}, "A is not a rectangular array"),
        ({"A": "eye"}, "A must hold numbers"),
        ({"b": [1, np.inf]}, "b contains NaN or inf"),
        ({"b": [1, 2, 3]}, "b has length 3, but A has 2 rows"),
        ({"b": np.ones((2, 2, 1))}, "b must be flat or one column"),
        ({"b": None}, "b must hold numbers"),
        ({"x0": [1]}, "x0 has length 1"),
        ({"rtol": -1}, "rtol"),
        ({"atol": np.nan}, "atol"),
        ({"maxiter": 2.5}, "maxiter"),
        ({"max_products": "many"}, "max_products"),
        ({"time_limit": -1}, "time_limit"),
        ({"callback": 3}, "callback"),
        ({"threads": 0}, "threads"),
        ({"tol": 1e-3}, "unknown option 'tol'; did you mean"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            method(**{"A": np.eye(2), "b": np.ones(2)} | arguments)
