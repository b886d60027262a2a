"""A few heavy rows do not make `solve` stop before the others are solved."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, spilu, spsolve

from support.problems import distance, of_rank
from tribench.generators import generate
from tribench.solvers import Status, solve


def with_penalty(A, penalty, count):
    """The first unknowns held at given values by a huge diagonal, and the solution."""
    A, values = A.tolil(), np.cos(np.arange(count) / 7)
    free = spsolve(A[count:, count:].tocsc(), -A[count:, :count] @ values)
    A[range(count), range(count)] = penalty
    return A.tocsc(), np.append(penalty * values, 0 * free), np.append(values, free)


@pytest.mark.parametrize(
    "options", [{}, {"min_norm": True}, {"x0": [1, 0, 0]}, {"rtol": 0}], ids=str
)
@pytest.mark.parametrize("penalty", [1e12, 1e30, 1e60, 1e300])
@pytest.mark.parametrize("preconditioner", [None, "none"])
def test_one_penalty_row(penalty, options, preconditioner):
    A = [[penalty, -1, 0], [-1, 2, -1], [0, -1, 2]]
    result = solve(A, [penalty, 0, 0], preconditioner=preconditioner, **options)
    assert result.status == Status.SOLVED or "rtol" in options
    assert_allclose(result.x, [1, 2 / 3, 1 / 3], rtol=1e-9)


@pytest.mark.parametrize("preconditioner", [None, "none", "given"])
@pytest.mark.parametrize("penalty", [1e12, 1e30, 1e60])
@pytest.mark.parametrize("family", ["poisson-dirichlet", "mvmmcd"])
def test_boundary_values_by_penalty_cost_little_more(family, penalty, preconditioner):
    plain = generate(family, 900)
    A, b, x = with_penalty(plain, penalty, 30)
    M = LinearOperator(A.shape, spilu(A).solve) if preconditioner == "given" else preconditioner
    result = solve(A, b, preconditioner=M)
    assert (result.status, result.message) == (Status.SOLVED, "")
    assert distance(result.x, x) < 1e-6
    assert result.products < 3 * solve(plain, plain @ x, preconditioner="none").products
    assert sum(result.stage_products.values()) == result.products


@pytest.mark.parametrize("shape", [(20, 20), (40, 20)], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_rows_that_are_scaled_up_whole(shape, seed):
    rng = np.random.default_rng(seed)
    A, x = of_rank(rng, *shape, 20), rng.standard_normal(20)
    A[:3] *= [[1e14], [1e20], [1e25]]
    result = solve(A, A @ x)
    assert result.status == Status.SOLVED
    assert distance(result.x, x) < 1e-7


def test_inconsistent_light_rows_get_their_best_fit_and_a_warning():
    result = solve([[1e30, 0], [0, 1], [0, 3]], [1e30, 1, 13])
    assert result.status == Status.SOLVED
    assert_allclose(result.x, [1, 4])
    assert "heavy rows dominate" in result.message


def test_without_products_for_them_the_promise_is_kept_and_the_doubt_is_named():
    A, b, _ = with_penalty(generate("poisson-dirichlet", 900), 1e30, 30)
    for budget in (5, 12, 30):
        result = solve(A, b, max_products=budget, preconditioner="none")
        assert (result.status, result.products <= budget) == (Status.SOLVED, True)
        assert "heavy rows dominate" in result.message


def test_an_absolute_tolerance_is_taken_at_its_word():
    result = solve(sparse.diags_array([1e30, 1]), [1e30, 1], atol=2, x0=[1, 0])
    assert (result.iterations, result.message) == (0, "")
