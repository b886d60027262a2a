import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, sparse

from support.shared import MIRROR, needs_mirror
from tribench.datasets import read_matrix
from tribench.generators import generate
from tribench.generators._registry import FAMILIES, check_parameters

DENSE = {"psd-gram", "lotkin", "mvmode"}


def dense(name, n, **params):
    A = generate(name, n, **params)
    return A.toarray() if sparse.issparse(A) else A


@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"elasticity"}))
@pytest.mark.parametrize("n", [9, 16, 100])
def test_each_family_has_order_n_in_its_natural_storage(name, n):
    A = generate(name, n)
    assert (A.shape, A.dtype) == ((n, n), np.float64)
    if name in DENSE:
        assert A.flags.c_contiguous
        assert A.flags.writeable
    else:
        assert isinstance(A, sparse.csr_array)
        assert A.has_canonical_format
        assert A.data.all()


@pytest.mark.parametrize(
    ("name", "n", "diagonal"),
    [
        ("pd", 3, [1, 5, 9]),
        ("psd", 4, [0, 4, 8, 12]),
        ("indefinite", 5, [-15, -7.5, 0, 7.5, 15]),
        ("indefinite", 4, [-12, 0, 4, 12]),
    ],
)
def test_diagonal_families(name, n, diagonal):
    assert_array_equal(dense(name, n), np.diag(diagonal))


@pytest.mark.parametrize(
    ("name", "low", "zeros"), [("pd", 1, 0), ("psd", 0, 1), ("indefinite", -300, 1)]
)
def test_uniform_diagonals_keep_their_range_and_rank(name, low, zeros):
    entries = generate(name, 100, spacing="uniform", seed=3).diagonal()
    assert low <= entries.min() < low + 40
    assert 260 < entries.max() <= 300
    assert np.sum(entries == 0) == zeros


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("pd", {"spacing": "uniform"}),
        ("psd-gram", {}),
        ("random-sparse", {}),
        ("rough-diffusion", {}),
    ],
)
def test_the_seed_decides_a_random_matrix(name, params):
    first, again, other = (dense(name, 20, seed=seed, **params) for seed in (1, 1, 2))
    assert_array_equal(first, again)
    assert (first != other).any()


@pytest.mark.parametrize("n", [7, 301])
def test_gram_matrix_is_exactly_symmetric_and_semidefinite(n):
    A = generate("psd-gram", n)
    assert_array_equal(A, A.T)
    assert linalg.eigvalsh(A)[0] > -1e-10
    assert A.diagonal().mean() == pytest.approx(n / 3, rel=0.3)


@pytest.mark.parametrize(("n", "order"), [(500, 484), (1000, 1024), (5000, 5041)])
@pytest.mark.parametrize("name", ["poisson-dirichlet", "poisson-neumann", "mvmmcd"])
def test_grids_round_to_the_nearest_square(name, n, order):
    assert generate(name, n).shape == (order, order)


def test_dirichlet_spectrum():
    line = 2 - 2 * np.cos(np.arange(1, 8) * np.pi / 8)
    expected = np.sort(np.add.outer(line, line), axis=None)
    assert_allclose(linalg.eigvalsh(dense("poisson-dirichlet", 49)), expected, atol=1e-13)


@pytest.mark.parametrize("k", [2, 7])
def test_neumann_spectrum_relative_to_its_weights(k):
    A = dense("poisson-neumann", k * k)
    weights = np.r_[0.5, np.ones(k - 2), 0.5]
    line = 2 - 2 * np.cos(np.arange(k) * np.pi / (k - 1))
    expected = np.sort(np.add.outer(line, line), axis=None)
    assert_array_equal(A, A.T)
    assert_allclose(linalg.eigvalsh(A, np.diag(np.kron(weights, weights))), expected, atol=1e-13)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("n", [8, 9])
def test_clement_spectrum(n, symmetric):
    A = dense("clement", n, symmetric=symmetric)
    assert_allclose(np.sort(linalg.eigvals(A).real), np.arange(1 - n, n, 2), atol=1e-11)
    assert (A[0, 1], A[1, 0]) == ((np.sqrt(n - 1),) * 2 if symmetric else (1, n - 1))


def test_dorr_of_order_five():
    expected = [
        [2.72, -2.36, 0, 0, 0],
        [-0.36, 1.72, -1.36, 0, 0],
        [0, -0.36, 0.72, -0.36, 0],
        [0, 0, -1.36, 1.72, -0.36],
        [0, 0, 0, -2.36, 2.72],
    ]
    assert_allclose(dense("dorr", 5), expected, rtol=1e-14)


def test_lotkin_is_hilbert_below_a_row_of_ones():
    assert_array_equal(generate("lotkin", 9), np.vstack([np.ones(9), linalg.hilbert(9)[1:]]))


@pytest.mark.parametrize("name", ["lotkin", "mvmode"])
def test_dense_families_need_little_more_than_their_own_memory(name):
    tracemalloc.start()
    A = generate(name, 1500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * A.nbytes


# The extreme singular values of cdde1 to cdde6, as the SuiteSparse Matrix Collection lists them.
@pytest.mark.parametrize(
    ("p1", "p2", "p3", "largest", "smallest"),
    [
        (1, 2, 30, 7.951453, 3.304263e-03),
        (25, 50, 30, 7.959187, 1.452749e-01),
        (1, 2, 80, 7.902625, 1.792824e-03),
        (25, 50, 80, 7.910416, 1.159572e-01),
        (1, 2, 250, 7.736610, 4.690254e-04),
        (25, 50, 250, 7.744603, 4.373450e-02),
    ],
)
def test_mvmmcd_has_the_published_singular_values(p1, p2, p3, largest, smallest):
    A = generate("mvmmcd", 961, p1=p1, p2=p2, p3=p3)
    assert A.nnz == 4681
    assert_allclose(linalg.svdvals(A.toarray())[[0, -1]], [largest, smallest], rtol=1e-6)


def test_mvmmcd_convects_with_p2_along_lines_and_p1_across():
    assert_allclose(dense("mvmmcd", 9)[4], [0, -1.25, 0, -1.5, 2.125, -0.5, 0, -0.75, 0])


def assert_is_mvmode(A):
    B = np.diag(np.r_[np.ones(399), 0]) / 400**2
    assert_allclose(A @ generate("mvmode", 400), B, atol=1e-17)


def test_mvmode_inverts_the_operator_with_the_published_singular_values():
    A = np.eye(400, k=-1) - 2 * np.eye(400) + np.eye(400, k=1)
    A[-1] = np.r_[4, -1, np.zeros(395), 0.01, -0.04, 0.03]
    assert_allclose(linalg.svdvals(A)[[0, -1]], [5.004889, 2.215250e-05], rtol=1e-6)
    assert_is_mvmode(A)


@needs_mirror
def test_mvmode_inverts_the_stored_operator():
    assert_is_mvmode(read_matrix(MIRROR / "MM/Bai/odepa400.tar.gz"))


@pytest.mark.parametrize("nnz", [0, 77, 300])
def test_random_sparse_has_exactly_the_shape_and_count_asked_for(nnz):
    A = dense("random-sparse", 30, rows=10, nnz=nnz)
    assert (A.shape, np.count_nonzero(A)) == ((10, 30), nnz)


def test_a_width_keeps_random_entries_along_the_diagonal():
    A = dense("random-sparse", 7, rows=3, width=3, nnz=9)
    assert_array_equal(A != 0, [np.roll([1, 1, 1, 0, 0, 0, 0], shift) for shift in (0, 2, 4)])


@pytest.mark.parametrize("function", [check_parameters, lambda name, n, p: generate(name, n, **p)])
@pytest.mark.parametrize(
    ("name", "n", "params", "message"),
    [
        ("lotkins", 5, {}, "did you mean 'lotkin'"),
        ("pd", 0, {}, "n must be at least 1"),
        ("pd", 2.5, {}, "n must be an integer"),
        ("pd", True, {}, "n must be an integer"),
        ("pd", 5, {"spacing": "log"}, "'even' or 'uniform'"),
        ("psd-gram", 5, {"seed": -1}, "seed must be at least 0"),
        ("dorr", 5, {"thetta": 1}, "did you mean 'theta'"),
        ("dorr", 5, {"theta": np.nan}, "theta must be a finite number"),
        ("clement", 5, {"symmetric": "no"}, "true or false"),
        ("lotkin", 5, {"seed": 1}, "no parameter 'seed'"),
        ("mvmode", 4, {}, "at least 5"),
        ("mvmode", 9, {"gamma": -1}, "singular"),
        ("random-sparse", 3, {"rows": 2, "nnz": 7}, "exceeds"),
        ("random-sparse", 3, {"width": 2, "nnz": 7}, "exceeds"),
        ("poisson-dirichlet", 9, {"dim": 4}, "dim must be 2 or 3"),
        ("poisson-dirichlet", 9, {"dim": 3.0}, "dim must be 2 or 3"),
        ("rough-diffusion", 9, {"contrast": 0.5}, "contrast must be at least 1"),
        ("elasticity", 18, {"nu": 0.5}, "nu must lie between -1 and 0.5"),
    ],
)
def test_bad_parameters_are_named(function, name, n, params, message):
    with pytest.raises(ValueError, match=message):
        function(name, n, params)
