"""The storages of a large matrix, here with the size from which one counts as large lowered."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import lsqr

from support.problems import distance
from tribench.generators import generate
from tribench.solvers import cta
from tribench.solvers._kernels import operator, structure
from tribench.solvers._kernels.csr import make_csr
from tribench.solvers._kernels.in_place import CsrColumns, in_place
from tribench.solvers._kernels.operator import Operator, multiply, multiply_transposed
from tribench.solvers._kernels.state import new_state
from tribench.solvers._kernels.threads import ThreadPool
from tribench.solvers._kernels.tiled import as_tiled
from tribench.solvers._problem import storages
from tribench.solvers._problem.prepare import prepare


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(storages, "_LARGE", 0)


def uneven(rows, columns, nnz):
    """Rows from empty to thousands of entries, and an entry in the last corner."""
    rng = np.random.default_rng(nnz)
    i = rng.permutation(rows)[(rows * rng.random(nnz) ** 4).astype(int)]
    j = rng.integers(columns, size=nnz)
    i[0], j[0] = rows - 1, columns - 1
    places = i.astype(np.int32), j.astype(np.int32)
    return sparse.csr_array((rng.standard_normal(nnz), places), (rows, columns))


def rows_and_columns(A):
    return in_place(A), CsrColumns(in_place(A))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("store", [as_tiled, rows_and_columns])
@pytest.mark.parametrize(
    "sizes",
    [
        (1, 1, 1),
        (3000, 700, 40_000),
        (2**14, 2**15 + 1, 50_000),  # the smallest tiles
        (100_000, 70_000, 50_000),
        (600_000, 1_100_000, 30_000),  # the largest, in several groups, some of them empty
    ],
)
def test_products_agree_with_scipy(sizes, store, threads):
    A = uneven(*sizes)
    stored = Operator(*store(make_csr(A)), 1.0, new_state())
    for product, matrix in (multiply, A), (multiply_transposed, A.T):
        # NaNs on both sides show any read or write past the ends.
        v, out = np.full(matrix.shape[1] + 80, np.nan), np.full(matrix.shape[0] + 80, np.nan)
        v[40:-40] = np.cos(np.arange(matrix.shape[1]))
        with ThreadPool(threads):
            squares = product(stored, v[40:-40], out[40:-40])
        assert_allclose(out[40:-40], matrix @ v[40:-40], atol=1e-11)
        assert squares == pytest.approx(np.nansum(out**2))
        assert np.isnan(out).sum() == 80


def test_a_mesh_is_scattered_only_once_it_is_shuffled():
    A = generate("poisson-dirichlet", 500_000, dim=3)
    order = np.random.default_rng(0).permutation(A.shape[0]).astype(np.int32)
    shuffled = sparse.csr_array((A.data, order[A.indices], A.indptr))[np.argsort(order)]
    assert not structure.is_scattered(make_csr(A))
    assert structure.is_scattered(make_csr(shuffled))


@pytest.mark.usefixtures("all_are_large")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("per_row", "most_misses", "route"),
    [(4, 1.0, "csr"), (4, 0.0, "csr"), (20, 1.0, "sliced"), (20, 0.0, "tiled")],
)
def test_cta_takes_the_steps_of_lsqr_on_each(monkeypatch, per_row, most_misses, route, threads):
    monkeypatch.setattr(structure, "_MOST_MISSES", most_misses)
    monkeypatch.setattr("tribench.solvers._driver.driver._ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(operator, "is_alone", lambda: False)  # spares compiling the loop for each
    A = generate("random-sparse", 900, rows=1000, nnz=1000 * per_row)
    b = np.cos(np.arange(1000))
    result = cta(A, b, order="full", maxiter=8, threads=threads)
    assert result.route == route
    assert distance(result.x, lsqr(A, b, iter_lim=8)[0]) < 1e-10


def test_only_an_exactly_symmetric_matrix_stands_for_its_transpose():
    A = generate("random-sparse", 300)
    A = A + A.T
    exact = prepare(A, new_state()).operator()
    assert exact.backward is exact.forward
    A.data[1] = np.nextafter(A.data[1], np.inf)
    nearly = prepare(A, new_state()).operator()
    assert nearly.backward is not nearly.forward
