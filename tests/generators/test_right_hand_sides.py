import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from tribench.generators import generate, right_hand_side

RNG = np.random.default_rng(0)
DEPENDENT_ROWS = {
    "tall": RNG.standard_normal((30, 10)),
    "wide, of low rank": RNG.standard_normal((10, 4)) @ RNG.standard_normal((4, 30)),
    "complex": RNG.standard_normal((9, 4)) + 1j * RNG.standard_normal((9, 4)),
    "zero": np.zeros((3, 3)),
    "psd": generate("psd", 50),
    "odd clement": generate("clement", 11),
    "neumann": generate("poisson-neumann", 49),
    "mvmode": generate("mvmode", 20),
}


def share_outside_range(A, b):
    A = A.toarray() if sparse.issparse(A) else A
    return np.linalg.norm(b - A @ np.linalg.lstsq(A, b)[0]) / np.linalg.norm(b)


@pytest.mark.parametrize("storage", [list, np.array, sparse.csr_matrix, sparse.coo_array])
def test_row_sums(storage):
    assert_array_equal(right_hand_side(storage([[1, 2, 3], [0, -4, 0]]), "row-sum"), [6.0, -4.0])


def test_neumann_row_sums_are_exactly_zero():
    assert not right_hand_side(generate("poisson-neumann", 10_000), "row-sum").any()


@pytest.mark.parametrize("kind", ["random-solution", "inconsistent"])
def test_the_seed_decides_b_whatever_the_storage(kind):
    A = DEPENDENT_ROWS["tall"]
    b = right_hand_side(A, kind, seed=4)
    assert_allclose(right_hand_side(sparse.csr_array(A), kind, seed=4), b, rtol=1e-12)
    assert not np.allclose(right_hand_side(A, kind, seed=5), b)


@pytest.mark.parametrize("name", DEPENDENT_ROWS)
def test_only_an_inconsistent_b_leaves_the_range(name):
    A = DEPENDENT_ROWS[name]
    assert share_outside_range(A, right_hand_side(A, "inconsistent")) > 1e-3
    if name != "zero":
        assert share_outside_range(A, right_hand_side(A, "random-solution")) < 1e-12


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_an_inconsistent_b_scales_with_the_matrix(scale):
    A = DEPENDENT_ROWS["wide, of low rank"]
    b = right_hand_side(A * scale, "inconsistent")
    assert_allclose(b / scale, right_hand_side(A, "inconsistent"), rtol=1e-10)


def test_a_large_matrix_whose_pattern_hides_a_dependent_row():
    rows = generate("random-sparse", 9000, rows=3000)
    A = sparse.vstack([rows, rows[[0]] + 2 * rows[[1]]])
    b = right_hand_side(A, "inconsistent")
    assert abs(b[-1] - b[0] - 2 * b[1]) > 1e-4 * np.linalg.norm(b)


@pytest.mark.parametrize(
    "A", [np.diag([1, 1e-30]), generate("clement", 10), generate("random-sparse", 9000, rows=3000)]
)
def test_full_row_rank_has_no_inconsistent_b(A):
    with pytest.raises(ValueError, match="matrix has full row rank, so no right-hand side is inc"):
        right_hand_side(A, "inconsistent")


def test_a_layered_pattern_with_exponentially_many_dead_ends():
    layers = sparse.kron(sparse.eye_array(200) + sparse.eye_array(200, k=1), [[1, 2], [3, 4]])
    A = sparse.vstack([layers, sparse.eye_array(1, 400)])
    A = sparse.hstack([A, sparse.csr_array((401, 1))], format="csr")
    assert share_outside_range(A.toarray(), right_hand_side(A, "inconsistent")) > 1e-3


def test_an_undecided_rank_is_admitted(monkeypatch):
    monkeypatch.setattr("tribench.generators._row_rank._LSMR_ITERATIONS", 50)
    with pytest.raises(ValueError, match="cannot tell"):
        right_hand_side(generate("poisson-dirichlet", 2500), "inconsistent")


def test_an_unknown_kind_lists_the_choices():
    with pytest.raises(ValueError, match="row-sum, random-solution, inconsistent"):
        right_hand_side(np.eye(2), "ones")
