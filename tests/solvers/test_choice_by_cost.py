"""`solve` iterates, factorises or builds multigrid, by what it predicts that each will cost."""

import functools
import gc
import itertools
import time
import weakref

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from support.problems import distance, laplacian, of_rank, relative_residual
from tribench.generators import generate
from tribench.solvers import Status, solve
from tribench.solvers._factors import sparse_lu
from tribench.solvers._methods.solve.setup import Setup


def with_solution(A):
    x = np.random.default_rng(0).standard_normal(A.shape[1])
    return A @ x, x


def neumann(k):
    path = laplacian(k) - sparse.diags_array(np.r_[1.0, np.zeros(k - 2), 1.0])
    return sparse.kronsum(path, path, format="csr")


def helmholtz(n):
    A = generate("poisson-dirichlet", n)
    return A - 0.3 * sparse.eye_array(A.shape[0])


def wide(n):
    return sparse.hstack([laplacian(n), 1e-3 * laplacian(n)], format="csr")


ROUTES = {
    "dense LU": lambda: np.random.default_rng(1).standard_normal((60, 60)),
    "band LU": lambda: generate("dorr", 10_000, theta=0.1),
    "band Cholesky": lambda: laplacian(50_000),
    "H = A, unscaled; sparse LU": lambda: helmholtz(22_500),
    "H = A, unscaled": lambda: generate("poisson-dirichlet", 27_000, dim=3),
    "H = A, unscaled; H = A, amg": lambda: generate("poisson-dirichlet", 160_000),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_kind_of_matrix_takes_its_route_in_few_products(route):
    A = ROUTES[route]()
    b, x = with_solution(A)
    result = solve(A, b)
    assert (result.status, result.route) == (Status.SOLVED, route)
    assert relative_residual(A, b, result.x) <= 1e-10
    assert distance(result.x, x) < 1e-5
    assert sum(result.stage_products.values()) == result.products < 300
    assert (result.applications > 0) == (route != "H = A, unscaled")


def test_a_mesh_in_space_is_not_ordered_for_factors_that_would_be_too_dear(monkeypatch):
    ordered = []

    def watch(name):
        order = getattr(sparse_lu, name)
        monkeypatch.setattr(sparse_lu, name, lambda G: ordered.append(name) or order(G))

    for name in "minimum_degree", "approximate_minimum_degree", "nested_dissection":
        watch(name)
    A = generate("rough-diffusion", 180_000, dim=3)
    assert solve(A, with_solution(A)[0]).status == Status.SOLVED
    assert not ordered
    A = helmholtz(22_500)
    assert "sparse LU" in solve(A, with_solution(A)[0]).route
    assert ordered


def test_the_route_does_not_depend_on_the_clock(monkeypatch):
    A = helmholtz(10_000)
    b, _ = with_solution(A)
    usual = solve(A, b)
    monkeypatch.setattr(time, "perf_counter", functools.partial(next, itertools.count(0.0, 7.0)))
    slow = solve(A, b)
    assert usual.applications > 0
    assert slow.stage_products == usual.stage_products
    assert_array_equal(slow.x, usual.x)


@pytest.mark.parametrize("options", [{"preconditioner": "none"}, {"workspace_mb": 0.5}], ids=str)
def test_factors_can_be_ruled_out(options):
    A = helmholtz(10_000)
    result = solve(A, with_solution(A)[0], max_products=600, **options)
    assert (result.status, result.applications) == (Status.ITERATION_LIMIT, 0)
    assert ("workspace_mb" in result.message) == ("workspace_mb" in options)


def test_a_factorisation_that_would_outlast_the_time_limit_is_not_begun(monkeypatch):
    A = helmholtz(22_500)
    solve(A, with_solution(A)[0])  # time spent compiling would be added to the limit
    monkeypatch.setattr(time, "perf_counter", lambda: 0.0)
    result = solve(A, with_solution(A)[0], max_products=600, time_limit=0.02)
    assert (result.status, result.applications) == (Status.ITERATION_LIMIT, 0)


@pytest.mark.parametrize("limit", ["max_products", "maxiter"])
@pytest.mark.parametrize("min_norm", [False, True])
@pytest.mark.parametrize(
    "A", [neumann(6), wide(300), wide(300).T], ids=["singular", "wide", "tall"]
)
def test_factors_keep_to_the_limits(A, min_norm, limit):
    b = np.cos(np.arange(A.shape[0])) + 1
    for most in range(25):
        result = solve(A, b, min_norm=min_norm, **{limit: most})
        assert (result.products if limit == "max_products" else result.iterations) <= most


def test_nothing_waits_for_the_garbage_collector(monkeypatch):
    setups, make = [], Setup.__init__

    def remembered(self, *arguments, **options):
        setups.append(weakref.ref(self))
        make(self, *arguments, **options)

    monkeypatch.setattr(Setup, "__init__", remembered)
    problem = neumann(40), np.arange(1600.0)
    solve(*problem, min_norm=True)  # compiling makes cycles of its own
    setups.clear()
    gc.disable()
    try:
        solve(*problem, min_norm=True)
        assert setups
        assert [one() for one in setups] == [None] * len(setups)
    finally:
        gc.enable()


@pytest.mark.parametrize("offset", [1e-2, 1e-7])
@pytest.mark.parametrize(("preconditioner", "dearer"), [(None, 2), ("none", 4)])
def test_an_inconsistent_neumann_problem_costs_little_more(preconditioner, dearer, offset):
    A, b = neumann(100), np.random.default_rng(0).standard_normal(10_000)
    b -= b.mean()
    consistent = solve(A, b, preconditioner=preconditioner)
    result = solve(A, b + offset, preconditioner=preconditioner)
    assert result.status == Status.LEAST_SQUARES
    assert distance(A @ result.x, b) < 1e-9
    assert result.products < dearer * consistent.products


@pytest.mark.parametrize("parts", [1, 3, 12])
@pytest.mark.parametrize("offset", [1.0, 1e-7])
def test_a_singular_matrix_with_any_number_of_null_vectors(parts, offset):
    rng = np.random.default_rng(parts)
    A = sparse.block_diag([neumann(4 + k // 4) for k in range(parts)])
    A = sparse.diags_array(rng.uniform(0.2, 5, A.shape[0])) @ A
    b = with_solution(A)[0] + offset * rng.standard_normal(A.shape[0])
    result, expected = solve(A, b), np.linalg.lstsq(A.toarray(), b, rcond=1e-10)[0]
    assert result.status == Status.LEAST_SQUARES
    assert distance(A @ result.x, A @ expected) < 1e-10
    assert np.linalg.norm(result.x) < 1e4 * np.linalg.norm(expected)


def test_rounding_does_not_make_a_singular_matrix_solve_everything():
    result = solve(np.arange(1.0, 10).reshape(3, 3), [1, 0, 0])
    assert result.status == Status.LEAST_SQUARES
    assert result.residual == pytest.approx(6**-0.5)


def test_the_shortest_solution_and_its_proof_come_from_the_factors():
    A = wide(2000)
    y = np.sin(np.arange(2000) ** 2)
    result = solve(A, A @ (A.T @ y), min_norm=True)
    assert result.status == Status.SOLVED
    assert "quasi-definite LU" in result.route
    assert result.products < 1000
    assert distance(result.x, A.T @ y) < 1e-6
    assert result.certificate.check(A, A @ (A.T @ y))


@pytest.mark.parametrize("condition", [1e9, 1e11])
def test_the_shortest_solution_is_found_where_its_dual_is_lost_to_rounding(condition):
    rng = np.random.default_rng(0)
    A, b = of_rank(rng, 100, 200, 100, condition), rng.standard_normal(100)
    result = solve(A, b, min_norm=True)
    assert distance(result.x, np.linalg.pinv(A) @ b) < 1e-14 * condition
    assert result.products < 5000


@pytest.mark.parametrize("options", [{"rtol": 0.05}, {"max_products": 12}, {"maxiter": 2}], ids=str)
def test_the_lu_factors_of_a_singular_matrix_leave_no_huge_x(options):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        C = rng.standard_normal((20, 40))
        C[0] = C[-1]
        A = np.block([[np.eye(40), C.T], [C, np.zeros((20, 20))]])
        assert abs(solve(A, A @ rng.standard_normal(60), **options).x).max() < 1e6


def test_a_history_ends_at_a_fit_by_deflation():
    seen = []
    result = solve(neumann(40), np.arange(1600.0), history=True, callback=seen.append)
    assert "deflation" in result.route
    assert result.history.residuals[-1] == result.residual
    assert_array_equal(seen[-1], result.x)


def test_a_basis_stands_in_for_a_pseudoinverse_that_does_not_fit():
    rng = np.random.default_rng(0)
    A = of_rank(rng, 2000, 100, 100, 1e7)
    b, x = with_solution(A)
    result = solve(A, b, workspace_mb=1, max_products=1000)
    assert (result.status, result.applications) == (Status.SOLVED, 0)
    assert "reorthogonalised" in result.route
    assert distance(result.x, x) < 1e-2
