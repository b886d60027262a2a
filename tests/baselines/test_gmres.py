import numpy as np
import pytest
from scipy.sparse import linalg

from support.problems import STORAGES, distance, of_rank, relative_residual
from tribench.baselines import gmres
from tribench.generators import generate
from tribench.solvers import NotApplicableError, Status


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("restart", [1, 2, 5, 13])
def test_its_cycles_are_scipys(storage, restart):
    A, b = generate("mvmmcd", 144).toarray(), np.cos(np.arange(144))
    expected = linalg.gmres(A, b, restart=restart, maxiter=3, rtol=0)[0]
    result = gmres(STORAGES[storage](A), b, restart=restart, maxiter=3, rtol=0)
    assert distance(result.x, expected) < 1e-11


def test_it_takes_as_many_cycles_and_products_as_scipys():
    A, cycles = generate("pd", 200), []
    b = A @ np.ones(200)
    linalg.gmres(A, b, restart=5, rtol=1e-10, callback=cycles.append, callback_type="x")
    result = gmres(A, b)
    assert result.iterations == len(cycles)
    assert abs(result.products - 6 * len(cycles)) <= 5


@pytest.mark.parametrize("seed", range(5))
def test_without_restarts_its_basis_stays_orthogonal_enough_to_finish(seed):
    rng = np.random.default_rng(seed)
    A = of_rank(rng, 80, 80, 80, condition=1e8)
    b = A @ rng.standard_normal(80)
    result = gmres(A, b, restart=10**9, rtol=1e-13)
    assert (result.status, result.iterations) == (Status.SOLVED, 1)
    assert relative_residual(A, b, result.x) <= 1e-13


def test_it_admits_stagnation_where_scipys_stalls_too():
    A = generate("clement", 500)
    b = A @ np.ones(500)
    stalled = relative_residual(A, b, linalg.gmres(A, b, restart=5, maxiter=100)[0])
    result = gmres(A, b)
    assert result.status == Status.STAGNATED
    assert result.residual == pytest.approx(stalled, rel=1e-6)
    assert result.products < 1000


def test_a_breakdown_on_a_nilpotent_matrix():
    result = gmres([[0, 1], [0, 0]], [1, 0])
    assert (result.status, result.residual) == (Status.STAGNATED, 1)


def test_bad_arguments():
    with pytest.raises(NotApplicableError, match="square A, not 2 × 3"):
        gmres(np.ones((2, 3)), np.ones(2))
    with pytest.raises(ValueError, match="restart"):
        gmres(np.eye(2), np.ones(2), restart=0)
