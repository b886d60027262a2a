"""The storages and their products, against SciPy's, and the cache that holds them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from support.problems import distance
from tribench.baselines import gmres
from tribench.generators import generate
from tribench.solvers import Status, cta, solve
from tribench.solvers._kernels.banded import Banded
from tribench.solvers._kernels.operator import multiply, multiply_transposed
from tribench.solvers._kernels.sliced import Sliced
from tribench.solvers._kernels.state import new_state
from tribench.solvers._kernels.threads import ThreadPool
from tribench.solvers._problem.prepare import prepare


def random_banded(rng):
    rows = rng.integers(40, 300)
    columns = rows + rng.integers(-5, 6)
    offsets = rng.choice(np.arange(-9, 10), rng.integers(1, 8), replace=False)
    values = rng.standard_normal((len(offsets), columns))
    A = sparse.dia_array((values, offsets), shape=(rows, columns))
    return A + A.T if rows == columns else A


def random_irregular(rng):
    """Empty, short and full rows, over more than one window of the sort."""
    rows, columns = rng.integers(1, 5000), rng.integers(200, 400)
    density = rng.choice([0, 0.01, 0.1, 1], (rows, 1), p=[0.1, 0.8, 0.09, 0.01])
    mask = rng.random((rows, columns)) < density
    return sparse.csr_array(mask * rng.standard_normal((rows, columns)))


def random_dense(rng):
    return rng.standard_normal(rng.integers(1, 200, 2))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("make", [random_banded, random_irregular, random_dense])
@pytest.mark.parametrize("seed", range(12))
def test_products_agree_with_scipy(make, seed, threads):
    rng = np.random.default_rng(seed)
    A = make(rng)
    operator = prepare(A, new_state()).operator()
    if make is not random_dense:
        assert type(operator.forward) is (Banded if make is random_banded else Sliced)
    for product, matrix in (multiply, A), (multiply_transposed, A.T):
        # NaNs on both sides show any read or write past the ends.
        v, out = np.full(matrix.shape[1] + 80, np.nan), np.full(matrix.shape[0] + 80, np.nan)
        v[40:-40] = rng.standard_normal(matrix.shape[1])
        with ThreadPool(threads):
            squares = product(operator, v[40:-40], out[40:-40])
        assert_allclose(out[40:-40], matrix @ v[40:-40], atol=1e-12)
        assert squares == pytest.approx(np.nansum(out**2))
        assert np.isnan(out).sum() == 80


@pytest.mark.parametrize("seed", range(12))
def test_symmetry_and_norm_of_sparse_and_dense_matrices(seed):
    rng = np.random.default_rng(seed)
    A = sparse.random_array((90, 90), density=0.05, rng=rng).toarray()
    A += A.T
    broken = A.copy()
    broken[tuple(rng.choice(90, 2, replace=False))] += 1e-9
    for store in np.array, sparse.csr_array:
        matrix = prepare(store(A), new_state())
        assert matrix.is_symmetric()
        assert not prepare(store(broken), new_state()).is_symmetric()
        assert 0.5 < matrix.norm / np.linalg.norm(A, 2) <= 1


def test_wide_indices_are_accepted():
    A = random_irregular(np.random.default_rng(1))
    wide = A.copy()
    wide.indices, wide.indptr = A.indices.astype(np.int64), A.indptr.astype(np.int64)
    b = A @ np.ones(A.shape[1])
    assert_array_equal(cta(wide, b, maxiter=5).x, cta(A, b, maxiter=5).x)


@pytest.mark.parametrize("method", [cta, solve, gmres])
def test_threads_repeat_exactly_and_agree_with_one(method):
    A = generate("poisson-dirichlet", 250_000)
    b = np.cos(np.arange(A.shape[0]))
    one, two, again = (method(A, b, max_products=25, threads=k) for k in (1, 2, 2))
    assert (two.status, two.products) == (Status.ITERATION_LIMIT, one.products)
    assert_array_equal(two.x, again.x)
    assert 0 < distance(two.x, one.x) < 1e-10
