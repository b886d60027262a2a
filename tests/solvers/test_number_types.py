"""Complex systems are solved as complex ones, and an operator gets vectors of its own type."""

import importlib.util

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg
from scipy.sparse.linalg import LinearOperator, aslinearoperator, spilu

from support.problems import STORAGES, distance, laplacian, relative_residual
from support.shared import MIRROR, needs_mirror
from tribench import baselines
from tribench.datasets import read_matrix
from tribench.solvers import NotApplicableError, Status, cta, equilibrated, solve

# With the conjugates of its eigenvalues, as in the real form, the spectrum surrounds 0.
SHIFTED = sparse.diags_array(np.linspace(-1, 5, 200) + 0.1j).tocsr()
ONES = np.ones(200)


def scipys_products(A, b, **options):
    calls = []
    counted = LinearOperator(A.shape, lambda v: calls.append(1) or A @ v, dtype=A.dtype)
    assert linalg.gmres(counted, b, rtol=1e-10, **options)[1] == 0
    return len(calls)


def random_complex(rng, n):
    return rng.standard_normal((n, n)) + 1j * rng.standard_normal((n, n))


@pytest.mark.parametrize("storage", ["sparse", "operator"])
@pytest.mark.parametrize("method", [baselines.gmres, baselines.scipy_gmres])
def test_gmres_takes_the_products_of_scipy_called_directly(method, storage):
    result = method(STORAGES[storage](SHIFTED), ONES, restart=20, max_products=3000)
    assert relative_residual(SHIFTED, ONES, result.x) <= 1e-10
    assert result.products == pytest.approx(scipys_products(SHIFTED, ONES, restart=20), abs=5)


@needs_mirror
def test_young1c():
    A = read_matrix(MIRROR / "MM/HB/young1c.tar.gz")
    b = A @ np.ones(A.shape[1])
    result = baselines.gmres(A, b, restart=20)
    assert result.status == Status.SOLVED
    assert result.products == pytest.approx(scipys_products(A, b, restart=20), rel=0.1)


@pytest.mark.parametrize(
    ("method", "direct"),
    [
        (baselines.gmres, lambda A, b: linalg.gmres(A, b, restart=5, maxiter=3, rtol=0)),
        (baselines.scipy_bicgstab, lambda A, b: linalg.bicgstab(A, b, maxiter=3)),
        (baselines.scipy_lsqr, lambda A, b: linalg.lsqr(A, b, iter_lim=3)),
        (baselines.scipy_lsmr, lambda A, b: linalg.lsmr(A, b, maxiter=3)),
    ],
)
@pytest.mark.parametrize("is_real", [False, True])
def test_the_iterates_are_those_of_complex_arithmetic(method, direct, is_real):
    rng = np.random.default_rng(0)
    A, b = random_complex(rng, 30) + (12 + 5j) * np.eye(30), random_complex(rng, 30)[0]
    A = A.real if is_real else A
    assert distance(method(A, b, maxiter=3).x, direct(A, b)[0]) < 1e-10


def test_superlu_factorises_a_complex_matrix():
    A, x = random_complex(np.random.default_rng(1), 20), np.arange(20) * 1j
    assert_allclose(baselines.superlu(A, A @ x).x, x, atol=1e-10)


@pytest.mark.skipif(not importlib.util.find_spec("petsc4py"), reason="no petsc extra")
def test_petsc_solves_it_as_complex_or_says_that_it_cannot():
    from petsc4py import PETSc

    result = baselines.petsc(SHIFTED, ONES, method="gmres", restart=20, max_products=3000)
    if np.dtype(PETSc.ScalarType).kind == "c":
        assert (result.status, result.route) == (Status.SOLVED, "")
        assert result.products == pytest.approx(scipys_products(SHIFTED, ONES, restart=20), abs=5)
    else:
        assert result.route == "real form"
        assert "complex scalars" in result.message


def test_equilibration_hands_on_a_complex_system_to_those_who_take_one():
    seen = []

    def mine(A, b):
        seen.append((A.shape, A.dtype.kind))
        return linalg.spsolve(A, b)

    for options in {}, {"complex": True}:
        assert equilibrated(mine, **options)(SHIFTED, ONES).status == Status.SOLVED
    assert seen == [((400, 400), "f"), ((200, 200), "c")]
    result = equilibrated(baselines.gmres)(SHIFTED, ONES, restart=20, max_products=300)
    assert result.status == Status.SOLVED


def strictly(A, dtype):
    """An operator that refuses vectors of any other type, as compiled code does."""
    A = A.astype(dtype)

    def product(matrix):
        return lambda v: matrix @ v.astype(dtype, casting="no")

    return LinearOperator(A.shape, product(A), product(A.conj().T), dtype=dtype)


def test_a_real_operator_with_a_complex_b():
    A, b, x = np.array([[2.0, -1], [-1, 2]]), [1 + 1j, 1j], [2 / 3 + 1j, 1 / 3 + 1j]
    dropping = LinearOperator(A.shape, lambda v: A @ v.real, lambda u: A @ u.real, dtype=float)
    for result in (
        solve(strictly(A, float), b),
        cta(dropping, b),
        baselines.scipy_gmres(dropping, b),
        solve(A, b, preconditioner=LinearOperator(A.shape, spilu(sparse.csc_array(A)).solve)),
    ):
        assert result.status == Status.SOLVED
        assert_allclose(result.x, x)


EASY = (laplacian(300) + sparse.diags_array(np.linspace(0.1, 1, 300))).astype(np.float32).tocsc()
B = np.cos(np.arange(300))


@pytest.mark.parametrize("scale", [1, 1e-60, 1j])
def test_a_single_precision_preconditioner_gives_a_double_precision_answer(scale):
    result = solve(EASY, scale * B, preconditioner=LinearOperator(EASY.shape, spilu(EASY).solve))
    assert relative_residual(EASY, scale * B, result.x) <= 1e-10
    assert result.products < 20


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_a_single_precision_operator_is_tested_at_its_own_precision(dtype):
    A = strictly(EASY, dtype)
    assert cta(A, B, h="a", rtol=1e-4).status == Status.SOLVED
    beyond = cta(A, B, h="a")
    assert beyond.status == Status.STAGNATED
    assert "Rounding errors" in beyond.message
    with pytest.raises(NotApplicableError, match="symmetric"):
        cta(strictly(EASY + 0.01 * sparse.eye_array(300, k=1), dtype), B, h="a")


def test_a_wrapped_single_precision_matrix_is_still_solved_in_double():
    assert relative_residual(EASY, B, cta(aslinearoperator(EASY), B, h="a").x) <= 1e-10


@pytest.mark.parametrize("method", [solve, cta, baselines.scipy_lsqr])
def test_a_loose_rtol_does_not_cost_a_fit_its_precision(method):
    tall = EASY[:, :20].toarray()
    for A in aslinearoperator(tall), LinearOperator(tall.shape, tall.dot, tall.T.dot):
        assert method(A, B, rtol=1e-4).status == Status.LEAST_SQUARES
