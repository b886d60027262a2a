"""A method that has reached the floor of rounding stops, and says so."""

import numpy as np
import pytest
from scipy import sparse

from support.problems import laplacian
from tribench.generators import generate
from tribench.solvers import Status, solve


def birth_and_death(n):
    """Pᵀ − I of a walk with probabilities ½, with ones for its last row."""
    A = sparse.lil_array(-0.5 * laplacian(n))
    A[0, 0], A[-1] = -0.5, 1.0
    return A.tocsr()


@pytest.mark.parametrize("min_norm", [False, True])
@pytest.mark.parametrize("matrix", [birth_and_death, laplacian])
def test_exact_factors_are_the_end_of_it(matrix, min_norm):
    b = np.random.default_rng(0).standard_normal(20_000)
    result = solve(matrix(20_000), b, rtol=1e-13, min_norm=min_norm)
    assert result.status == Status.STAGNATED
    assert "float64 allows no better" in result.message
    assert result.residual < 1e-8
    assert result.products < 500


@pytest.mark.parametrize("is_singular", [False, True])
def test_the_shortest_solution_is_not_sought_for_long_at_the_floor(is_singular):
    A, b = laplacian(10_000).tolil(), np.random.default_rng(0).standard_normal(10_000)
    if is_singular:
        A[0, 0] = A[-1, -1] = 1
    plain, shortest = (solve(A, b - b.mean(), rtol=1e-14, min_norm=flag) for flag in (False, True))
    assert plain.status == shortest.status == Status.STAGNATED
    assert shortest.residual < 10 * plain.residual
    assert shortest.products < 4 * plain.products + 300


def test_the_floor_of_a_needlessly_long_x_is_not_the_end():
    A = generate("poisson-neumann", 1000)  # singular, though rounding lets Cholesky finish
    b = A @ np.random.default_rng(0).standard_normal(A.shape[0])
    assert solve(A, b, rtol=1e-15).status == Status.SOLVED
