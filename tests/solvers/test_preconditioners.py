"""Each named preconditioner as a matrix, against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse import linalg

from support.problems import badly_scaled, distance, laplacian
from tribench.generators import generate
from tribench.solvers._preconditioners.ilu import ilu
from tribench.solvers._preconditioners.named import KINDS
from tribench.solvers._problem.system import ScaledSystem

POISSON = generate("poisson-dirichlet", 144)
PHASES = sparse.diags_array(np.exp(0.1j * np.arange(144)))
MATRICES = {
    "definite": POISSON,
    "negative definite": -POISSON,
    "semidefinite": generate("poisson-neumann", 144),
    "Hermitian": PHASES @ POISSON @ PHASES.conj(),
    "nonsymmetric": generate("mvmmcd", 144),
    "complex": POISSON + 0.5j * sparse.eye_array(144),
}
SYMMETRIC = list(MATRICES)[:4]


def made(name, A, may_continue=lambda: True):
    system = ScaledSystem(A, np.ones(np.shape(A)[0]))
    return KINDS[name].make(system.A, may_continue, is_complex=system.is_complex)


def as_array(apply, n):
    return np.column_stack([apply(column) for column in np.eye(n)])


def dense(name, A):
    """M as a matrix of A's own number type."""
    M, n = made(name, A), np.shape(A)[0]
    real = as_array(M.apply, M.shape[1])
    return real if len(real) == n else real[:n, :n] + 1j * real[n:, :n]


@pytest.mark.parametrize(
    ("name", "matrix"),
    [(name, matrix) for name in KINDS for matrix in (SYMMETRIC if name == "ic" else MATRICES)],
)
def test_the_transpose_definiteness_and_linearity_are_as_claimed(name, matrix):
    M = made(name, MATRICES[matrix])
    array = as_array(M.apply, M.shape[1])
    assert M.name == name
    assert distance(as_array(M.apply_transposed, M.shape[0]), array.T) < 1e-10
    assert M.is_definite == (matrix in SYMMETRIC and name != "ilu")
    if M.is_definite:
        assert distance(array, array.T) < 1e-10
        assert np.linalg.eigvalsh(array).min() > 0
    if len(array) > 144:
        times_i = np.kron([[0, -1], [1, 0]], np.eye(144))
        assert distance(array @ times_i, times_i @ array) < 1e-10


@pytest.mark.parametrize("name", ["ic", "ilu", "amg"])
@pytest.mark.parametrize("matrix", ["definite", "negative definite", "Hermitian"])
def test_the_condition_number_falls(name, matrix):
    A = MATRICES[matrix].toarray()
    assert np.linalg.cond(A @ dense(name, A)) < np.linalg.cond(A) / 5


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("A", [[[0.0]], np.zeros((120, 120)), np.ones((3, 3)), np.diag([1, 0, -1])])
def test_a_degenerate_matrix_gets_a_finite_one(name, A):
    assert np.isfinite(dense(name, A)).all()


@pytest.mark.parametrize("name", ["ic", "ilu"])
def test_a_factorisation_without_time_gives_way_to_jacobi(name):
    assert made(name, POISSON, lambda: False).name == "jacobi"


class TestJacobi:
    def test_signs_are_dropped_only_for_a_symmetric_matrix(self):
        assert_allclose(dense("jacobi", [[2, 1], [3, -4j]]), np.diag([0.5, 0.25j]))
        assert_allclose(dense("jacobi", [[2, 1], [1, -4]]), np.diag([0.5, 0.25]))

    @pytest.mark.parametrize("corner", [0, 1e-30])
    @pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
    def test_a_zero_takes_a_size_that_suits_the_units(self, corner, unit):
        A = np.array([[1, unit], [unit, corner]])
        scale = np.sqrt(dense("jacobi", A))
        assert np.linalg.cond(scale @ A @ scale) < 1e-3 * max(np.linalg.cond(A), 1e4)

    def test_a_small_entry_that_is_only_badly_scaled_stays(self):
        scale = sparse.diags_array([1, 1e-12, 1e6])
        A = scale @ laplacian(3) @ scale
        assert_allclose(dense("jacobi", A).diagonal(), 1 / A.diagonal())


class TestIncompleteCholesky:
    @pytest.mark.parametrize("unit", [0, 1j])
    def test_it_is_exact_where_nothing_is_dropped(self, unit):
        parts = np.random.default_rng(0).standard_normal((2, 5, 5))
        G = badly_scaled(np.random.default_rng(1), parts[0] + unit * parts[1], rows=6)
        A = G @ G.conj().T
        assert_allclose(dense("ic", A), np.linalg.inv(A), rtol=1e-9)

    def test_fill_is_kept(self):
        ring = laplacian(8).toarray() - np.eye(8, k=7) - np.eye(8, k=-7) + 0.1 * np.eye(8)
        assert_allclose(dense("ic", ring), np.linalg.inv(ring))

    def test_breakdown_is_met_by_the_first_shift_that_suffices(self):
        A = np.array([[1, 1.1], [1.1, 1]])
        assert_allclose(np.linalg.inv(dense("ic", A)), A + 0.128 * np.eye(2))


class TestIlu:
    def test_a_shuffled_and_badly_scaled_matrix_is_inverted(self):
        rng = np.random.default_rng(0)
        T = (laplacian(40) + sparse.eye_array(40, k=1) / 2).toarray()[rng.permutation(40)]
        rows, columns = 10 ** rng.uniform(-6, 6, (2, 40))
        M = columns[:, None] * dense("ilu", rows[:, None] * T * columns) * rows
        assert distance(M, np.linalg.inv(T)) < 1e-2

    @pytest.mark.parametrize("A", [np.ones((4, 4)), np.triu(np.ones((4, 4)), 1)])
    def test_superlu_never_meets_a_hole_in_the_diagonal(self, A, monkeypatch):
        diagonals, spilu = [], linalg.spilu

        def watched(matrix, *arguments, **options):
            diagonals.append(matrix.diagonal())
            return spilu(matrix, *arguments, **options)

        monkeypatch.setattr(linalg, "spilu", watched)
        assert made("ilu", A).name == "ilu"
        assert np.all(diagonals)

    def test_less_memory_gives_smaller_factors(self, monkeypatch):
        entries, spilu = [], linalg.spilu

        def watched(*arguments, **options):
            factors = spilu(*arguments, **options)
            entries.append(factors.nnz)
            return factors

        monkeypatch.setattr(linalg, "spilu", watched)
        A = generate("poisson-dirichlet", 2500)
        stored = ScaledSystem(A, np.ones(2500)).A
        ilu(stored, lambda: True)
        ilu(stored, lambda: True, most_bytes=24 * A.nnz)
        assert entries[-1] < 2.5 * A.nnz < entries[0] / 1.5


def test_amg_neither_reads_nor_moves_the_global_random_numbers():
    outcomes = []
    for seed in 1, 2:
        np.random.seed(seed)  # noqa: NPY002
        outcomes.append(made("amg", POISSON).apply(np.ones(144)))
        assert np.random.rand() == np.random.RandomState(seed).rand()  # noqa: NPY002
    assert_array_equal(*outcomes)
