import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, spilu

from support.problems import (
    STORAGES,
    Counting,
    badly_scaled,
    distance,
    laplacian,
    of_rank,
    relative_residual,
    with_eigenvalues,
)
from support.shared import MIRROR, needs_mirror
from tribench.baselines import gmres, scipy_lsqr
from tribench.datasets import read_matrix
from tribench.generators import generate
from tribench.solvers import NotApplicableError, Status, cta, equilibrated, solve

SHAPES = [(30, 30, 30), (30, 30, 20), (20, 35, 20), (20, 35, 12), (35, 20, 20), (35, 20, 12)]

by_products = functools.partial(solve, preconditioner="none")
either_way = pytest.mark.parametrize("solve", [solve, by_products], ids=["default", "none"])


def pseudoinverse_solution(A, b, rank):
    left, values, right = np.linalg.svd(A)
    return right[:rank].T @ (left[:, :rank].T @ b / values[:rank])


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("is_consistent", [True, False])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
@either_way
def test_scaling_does_not_change_the_question(solve, shape, is_consistent, storage):
    rng = np.random.default_rng(sum(shape))
    A = badly_scaled(rng, of_rank(rng, *shape), rows=2, columns=2)
    b = A @ rng.standard_normal(shape[1]) if is_consistent else rng.standard_normal(shape[0])
    expected = pseudoinverse_solution(A, b, shape[2])
    status = Status.SOLVED if is_consistent or shape[0] == shape[2] else Status.LEAST_SQUARES

    fit = solve(STORAGES[storage](A), b)
    assert fit.status == status
    assert distance(A @ fit.x, A @ expected) < 1e-7

    shortest = solve(STORAGES[storage](A), b, min_norm=True)
    assert shortest.status == status
    assert distance(shortest.x, expected) < 1e-7
    assert shortest.certificate.check(A, b)


@pytest.mark.parametrize("min_norm", [False, True])
@pytest.mark.parametrize("storage", STORAGES)
@either_way
def test_a_singular_symmetric_system_that_proves_inconsistent(solve, storage, min_norm):
    rng = np.random.default_rng(0)
    A = badly_scaled(rng, np.eye(64), rows=1) ** 0.5
    A = A @ generate("poisson-neumann", 64).toarray() @ A
    b = rng.standard_normal(64)
    result = solve(STORAGES[storage](A), b, min_norm=min_norm)
    expected = pseudoinverse_solution(A, b, 63)
    assert result.status == Status.LEAST_SQUARES
    assert distance(A @ result.x, A @ expected) < 1e-8
    assert not min_norm or distance(result.x, expected) < 1e-7


@pytest.mark.parametrize("min_norm", [False, True])
@either_way
def test_small_exact_cases(solve, min_norm):
    assert_allclose(solve([[0, 4]], [2], min_norm=min_norm).x, [0, 0.5])
    for A, b, status in [
        ([[2], [2]], [1, -1], Status.LEAST_SQUARES),
        (np.zeros((2, 2)), [3, 4], Status.LEAST_SQUARES),
        (np.ones((2, 3)), [0, 0], Status.SOLVED),
        (np.ones((0, 3)), [], Status.SOLVED),
        (np.ones((2, 0)), [1, 1], Status.LEAST_SQUARES),
    ]:
        result = solve(A, b, min_norm=min_norm)
        assert result.status == status
        assert result.x.tolist() == [0] * np.shape(A)[1]


@pytest.mark.parametrize("shape", [(2, 3), (3, 3)])
@either_way
def test_a_start_with_a_null_space_part_does_not_pass_for_the_shortest(solve, shape):
    A = np.ones(shape)
    result = solve(A, A @ [3.0, 0, 0], x0=[3, 0, 0], min_norm=True)
    assert result.status == Status.SOLVED
    assert_allclose(result.x, [1, 1, 1])


def test_a_minimum_norm_solve_that_is_cut_short_says_so():
    A = sparse.hstack([laplacian(300), 1e-3 * laplacian(300)])
    for budget in (0, 5, 12, 60):
        result = by_products(A, np.arange(300) % 5, min_norm=True, max_products=budget)
        assert result.status == Status.ITERATION_LIMIT
        assert result.products <= budget


@pytest.mark.parametrize("symmetric", [False, True])
def test_it_undoes_bad_scaling(symmetric):
    rng = np.random.default_rng(1)
    left = 10 ** rng.uniform(-8, 8, 200)
    right = left if symmetric else 10 ** rng.uniform(-3, 3, 200)
    A = sparse.diags_array(left) @ (laplacian(200) + sparse.eye_array(200)) * right
    b = A @ (rng.standard_normal(200) / right)
    result = by_products(A, b, max_products=2000)
    assert relative_residual(A, b, result.x) <= 1e-10
    assert result.route.startswith("H = A," if symmetric else "H = AAᵀ, equilibrated")
    assert cta(A, b, order="full", max_products=2000).status != Status.SOLVED


def test_scaling_holds_for_vectors_long_enough_that_numpy_reuses_temporaries():
    rows = np.geomspace(1, 1e6, 40_000)
    A = sparse.hstack([sparse.diags_array(rows)] * 2)
    result = by_products(A, 2 * rows, min_norm=True)
    assert result.status == Status.SOLVED
    assert result.products < 20
    assert_allclose(result.x, 1)


def test_a_certificate_follows_a_reorthogonalised_course():
    rng = np.random.default_rng(5)
    A = of_rank(rng, 100, 150, 100, 1e6)
    b = A @ rng.standard_normal(150)
    result = by_products(A, b, min_norm=True)
    assert "reorthogonalised" in result.route
    assert result.status == Status.SOLVED
    assert distance(result.x, np.linalg.pinv(A) @ b) < 1e-7


def test_a_tiny_row_is_not_mistaken_for_an_inconsistent_one():
    assert_allclose(solve(np.diag([1, 1e-14]), [1, 1]).x, [1, 1e14])


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_whole_basis_ends_what_a_short_recurrence_cannot(symmetric):
    rng = np.random.default_rng(2)
    values = np.geomspace(1, 1e-9, 150) * rng.choice([-1, 1], 150)
    A = with_eigenvalues(rng, values) if symmetric else of_rank(rng, 150, 150, 150, 1e9)
    b = A @ rng.standard_normal(150)
    result = by_products(A, b, max_products=3000)
    assert result.status == Status.SOLVED
    assert ("Arnoldi" if symmetric else "reorthogonalised") in result.route
    assert sum(result.stage_products.values()) == result.products
    assert solve(A, b, max_products=3000, workspace_mb=0).status == Status.ITERATION_LIMIT


def test_an_operator_without_a_transpose():
    A = generate("mvmmcd", 100, p1=25, p2=50)
    result = solve(LinearOperator(A.shape, A.dot), np.ones(100))
    assert result.status == Status.SOLVED
    assert relative_residual(A, np.ones(100), result.x) <= 1e-10
    with pytest.raises(TypeError, match="A is a LinearOperator without rmatvec"):
        solve(LinearOperator((2, 3), np.ones((2, 3)).dot), np.ones(2))


class TestPreconditioner:
    A = generate("mvmmcd", 900).tocsc()
    b = np.cos(np.arange(900))

    def test_an_approximate_inverse_needs_no_transpose(self):
        A, M = Counting(self.A), LinearOperator(self.A.shape, spilu(self.A).solve)
        result = solve(A, self.b, preconditioner=M)
        assert relative_residual(self.A, self.b, result.x) <= 1e-10
        assert result.products == A.calls < by_products(self.A, self.b).products / 10

    def test_a_useless_one_is_left_behind(self):
        result = solve(self.A, self.b, preconditioner=sparse.csr_array(self.A.shape))
        assert result.status == Status.SOLVED

    @pytest.mark.parametrize("min_norm", [False, True])
    @pytest.mark.parametrize("shape", [(90, 40), (40, 90), (40, 40)])
    def test_it_does_not_change_the_question(self, shape, min_norm):
        rng = np.random.default_rng(3)
        A, b = of_rank(rng, *shape, 40, 1e3), rng.standard_normal(shape[0])
        inverse_factor = np.linalg.inv(np.linalg.qr(A if shape[0] > 40 else A.T)[1])
        M = {(90, 40): inverse_factor, (40, 90): inverse_factor.T}.get(shape, np.linalg.pinv(A))
        result = solve(A, b, preconditioner=M, min_norm=min_norm)
        assert result.status in (Status.SOLVED, Status.LEAST_SQUARES)
        assert distance(result.x, np.linalg.pinv(A) @ b) < 1e-7
        assert result.products < by_products(A, b, min_norm=min_norm).products / 2

    @pytest.mark.parametrize("M", [np.eye(3), "jacoby", np.full((2, 2), np.nan), 1j * np.eye(2)])
    def test_a_bad_one_is_named(self, M):
        with pytest.raises((TypeError, ValueError), match="preconditioner"):
            solve(np.eye(2), np.ones(2), preconditioner=M)


class TestEquilibrated:
    scale = np.geomspace(1e-5, 1e5, 60)[np.arange(60) * 7 % 60]
    A = sparse.diags_array(scale) @ (laplacian(60) + sparse.eye_array(60)) * scale
    b = A @ (np.cos(np.arange(60)) / scale)

    @pytest.mark.parametrize("method", [gmres, scipy_lsqr])
    def test_a_baseline_gains_as_much_and_is_judged_on_the_given_system(self, method):
        assert method(self.A, self.b, max_products=1000).status != Status.SOLVED
        result = equilibrated(method)(self.A, self.b, max_products=1000)
        assert result.status == Status.SOLVED
        assert relative_residual(self.A, self.b, result.x) <= 1e-10
        assert equilibrated(method)(self.A, self.b, max_products=20).products <= 20

    def test_symmetry_and_own_options_reach_the_solver(self):
        assert equilibrated(cta)(self.A, self.b, h="a", order="full").status == Status.SOLVED

    def test_a_solver_that_returns_x_alone(self):
        result = equilibrated(lambda A, b: np.linalg.solve(A.toarray(), b))(self.A, self.b)
        assert (result.status, result.products) == (Status.SOLVED, None)

    def test_questions_that_scaling_would_change_are_refused(self):
        with pytest.raises(NotApplicableError, match="min_norm"):
            equilibrated(solve)(self.A, self.b, min_norm=True)


@needs_mirror
@pytest.mark.parametrize(
    "name", ["HB/west0067", "HB/1138_bus", "HB/west0479", "LPnetlib/lp_perold"]
)
@either_way
def test_real_matrices(solve, name):
    A = read_matrix(MIRROR / "MM" / f"{name}.tar.gz")
    b = A @ np.random.default_rng(0).standard_normal(A.shape[1])
    assert relative_residual(A, b, solve(A, b, max_products=20_000).x) <= 1e-10


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("shape", [(2, 12, 2), (30, 3, 2), (3, 9, 2)], ids=str)
@either_way
def test_min_norm_mends_an_x_that_rounding_has_moved_out_of_the_row_space(solve, shape, seed):
    rng = np.random.default_rng(seed)
    A = of_rank(rng, *shape, 1e6)
    b = A @ rng.standard_normal(shape[1])
    result = solve(A, b, min_norm=True)
    assert result.status == Status.SOLVED
    assert distance(result.x, pseudoinverse_solution(A, b, shape[2])) < 1e-6


@pytest.mark.parametrize("seed", range(4))
@either_way
def test_min_norm_settles_for_the_rounding_level_of_a_large_x(solve, seed):
    rng = np.random.default_rng(seed)
    A, b = laplacian(500), rng.standard_normal(500) + 1
    result = solve(A, b, min_norm=True)
    assert result.status == Status.SOLVED
    assert result.certificate.check(A, b)
    assert result.products < 10 * by_products(A, b).products


@pytest.mark.parametrize("seed", range(4))
@either_way
def test_min_norm_drops_row_weights_that_bring_out_a_negligible_direction(solve, seed):
    A = generate("clement", 101).toarray()  # its second smallest singular value is 1e-14
    b = A @ np.random.default_rng(seed).standard_normal(101)
    result = solve(sparse.csr_array(A), b, min_norm=True)
    assert result.status == Status.SOLVED
    assert result.certificate.check(A, b)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("seed", range(12))
@either_way
def test_a_nearly_consistent_symmetric_system_is_not_left_at_a_huge_x(solve, seed, storage):
    rng = np.random.default_rng(seed)
    v = rng.standard_normal(2)
    A, b = np.outer(v, v), v + 1e-7 * np.array([v[1], -v[0]])
    assert solve(STORAGES[storage](A), b).status == Status.LEAST_SQUARES


def test_a_workspace_of_any_size_is_accepted():
    result = solve(np.eye(2), [1, 2], preconditioner=np.eye(2), workspace_mb=1e308)
    assert result.status == Status.SOLVED


@pytest.mark.parametrize("seed", range(20))
def test_a_least_squares_certificate_passes_whatever_form_its_check_is_given(seed):
    rng = np.random.default_rng(seed)
    A, b = badly_scaled(rng, of_rank(rng, 30, 30, 25), rows=1), rng.standard_normal(30)
    for store in STORAGES.values():
        result = solve(store(A), b, min_norm=True, normal_rtol=1e-9)
        assert result.status == Status.LEAST_SQUARES
        assert all(result.certificate.check(other(A), b) for other in STORAGES.values())
