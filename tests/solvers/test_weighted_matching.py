import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from support.problems import badly_scaled, laplacian
from support.shared import MIRROR, needs_mirror
from tribench.datasets import read_matrix
from tribench.solvers._kernels.csr import make_csr
from tribench.solvers._kernels.weighted_matching import large_diagonal


def matching_of(A, may_continue=lambda: True):
    return large_diagonal(make_csr(sparse.csr_array(A, dtype=float)), may_continue)


def permuted_and_scaled(A, matching):
    rows, columns = map(sparse.diags_array, matching[1:])
    assert_array_equal(np.sort(matching.column_of_row), np.arange(A.shape[0]))
    return abs(rows @ sparse.csr_array(A) @ columns)[:, matching.column_of_row]


def assert_proved(A, matching):
    """By duality, a unit diagonal that no entry passes has the largest product."""
    B = permuted_and_scaled(A, matching)
    assert_allclose(B.diagonal(), 1, rtol=1e-7)
    assert B.max() <= 1 + 1e-7


@pytest.mark.parametrize("seed", range(60))
def test_the_product_is_that_of_the_dense_assignment_problem(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 50)
    A = sparse.random_array((n, n), density=min(5 / n, 1), rng=rng, format="csr")
    # Small integers bring ties and stored zeros.
    A.data = rng.integers(-3, 4, A.nnz) * (1.0 if seed % 2 else 10 ** rng.uniform(-9, 9, A.nnz))
    with np.errstate(divide="ignore"):
        gains = np.log(abs(A.toarray()))
    matching = large_diagonal(make_csr(A), lambda: True)
    try:
        best = gains[linear_sum_assignment(gains, maximize=True)].sum()
    except ValueError:  # no permutation avoids the zeros
        assert matching is None
    else:
        assert gains[np.arange(n), matching.column_of_row].sum() == pytest.approx(best, abs=1e-6)
        assert_proved(A, matching)


@pytest.mark.parametrize(("rows", "columns"), [(0, 0), (30, 0), (0, 30), (30, 30)])
def test_a_diagonal_that_is_as_good_as_any_stays(rows, columns):
    A = badly_scaled(np.random.default_rng(0), np.ones((12, 12)), rows, columns)
    matching = matching_of(A)
    assert_array_equal(matching.column_of_row, np.arange(12))
    assert_proved(A, matching)


def test_a_definite_matrix_is_scaled_symmetrically():
    scale = sparse.diags_array(np.geomspace(1e-9, 1e9, 20))
    matching = matching_of(scale @ laplacian(20) @ scale)
    assert_array_equal(matching.row_scale, matching.column_scale)


@pytest.mark.parametrize("n", [100, 5000])
def test_a_graded_matrix_gets_moderate_scales(n):
    A = sparse.diags_array([1.0, 10.0], offsets=[0, 1], shape=(n, n))
    matching = matching_of(A)
    assert_array_equal(matching.column_of_row, np.arange(n))
    B = permuted_and_scaled(A, matching)
    assert 0.09 < B.diagonal().min() <= B.max() <= 1 + 1e-7


def test_entries_at_the_end_of_the_range_get_finite_scales():
    matching = matching_of([[0, 5e-324], [1, 1e-300]])
    assert_array_equal(matching.column_of_row, [1, 0])
    assert np.isfinite(np.outer(*matching[1:])).all()


def test_the_search_stops_when_it_is_told_to():
    assert matching_of([[1, 2], [2, 1]], lambda: False) is None


@needs_mirror
def test_a_matrix_on_which_depth_first_search_is_exponential():
    A = read_matrix(MIRROR / "MM/Hamrle/Hamrle2.tar.gz")
    assert_proved(A, matching_of(A))
