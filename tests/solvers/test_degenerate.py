"""Systems on which a recurrence runs out of directions, or has none to begin with."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from support.problems import distance
from tribench.baselines import gmres
from tribench.solvers import Status, cta, feasible, hybrid, solve, ta


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("error", [0, 1e-8, 1])
@pytest.mark.parametrize("seed", range(3))
def test_a_basis_that_spans_the_row_space_takes_no_step_off_it(seed, error, store):
    rng = np.random.default_rng(seed)
    left, right = (np.linalg.qr(rng.standard_normal((70, 45)))[0] for _ in range(2))
    values = np.geomspace(1, 1e-6, 45)
    A = left * values @ right.T
    b = A @ rng.standard_normal(70) + error * rng.standard_normal(70)
    result = solve(store(A), b, min_norm=True)
    assert result.status == (Status.LEAST_SQUARES if error else Status.SOLVED)
    assert distance(result.x, right @ (left.T @ b / values)) < 1e-6


def test_lanczos_is_left_once_x_has_blown_up():
    rng = np.random.default_rng(0)
    basis = np.linalg.qr(rng.standard_normal((300, 280)))[0]
    A = basis * (np.geomspace(1, 1e-3, 280) * rng.choice([-1, 1], 280)) @ basis.T
    result = cta((A + A.T) / 2, rng.standard_normal(300), h="a", order="full")
    assert result.products < 20_000


@pytest.mark.parametrize("method", [cta, gmres, hybrid, solve])
def test_an_empty_sparse_matrix(method):
    assert method(sparse.csr_array((0, 0)), []).status == Status.SOLVED


@pytest.mark.parametrize("method", [cta, ta, feasible])
def test_a_zero_operator_with_no_product_to_spare(method):
    result = method(aslinearoperator(np.zeros((3, 3))), np.ones(3), max_products=1)
    assert result.status == Status.ITERATION_LIMIT


def test_an_operator_that_claims_to_be_real_and_is_not():
    A = LinearOperator((2, 2), lambda v: 1j * v, lambda u: -1j * u, dtype=float)
    with pytest.raises(TypeError, match="A gives complex products"):
        solve(A, [1, 2])
