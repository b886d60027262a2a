"""What `preconditioner=` means, for every method that takes it."""

import functools
import importlib.util
import signal
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.sparse import linalg

from support.problems import Counting, distance, laplacian, of_rank, relative_residual
from tribench import baselines
from tribench.generators import generate
from tribench.solvers import (
    NotApplicableError,
    Status,
    cta,
    equilibrated,
    hybrid,
    solve,
    ta_min_norm,
)
from tribench.solvers._preconditioners import named

ON_THE_RIGHT = {
    "cta": cta,
    "cta, full": functools.partial(cta, order="full"),
    "gmres": baselines.gmres,
    "scipy_gmres": baselines.scipy_gmres,
    "scipy_bicgstab": baselines.scipy_bicgstab,
    "scipy_lsqr": baselines.scipy_lsqr,
    "scipy_lsmr": baselines.scipy_lsmr,
    "equilibrated": equilibrated(baselines.gmres),
}
NEED_DEFINITE = {
    "cta, H = A": functools.partial(cta, h="a"),
    "cta, full, H = A": functools.partial(cta, h="a", order="full"),
    "scipy_cg": baselines.scipy_cg,
    "scipy_minres": baselines.scipy_minres,
    "equilibrated cg": equilibrated(baselines.scipy_cg),
}
if importlib.util.find_spec("petsc4py"):
    for own in "gmres", "bcgs", "lsqr", "cgls", "cg", "minres":
        group = NEED_DEFINITE if own in ("cg", "minres") else ON_THE_RIGHT
        group[f"petsc, {own}"] = functools.partial(baselines.petsc, method=own)
METHODS = ON_THE_RIGHT | NEED_DEFINITE

A, B = generate("poisson-dirichlet", 400), np.cos(np.arange(400)) + 1
PHASES = sparse.diags_array(np.exp(0.01j * np.arange(400)))


@pytest.mark.parametrize("matrix", [A, PHASES @ A @ PHASES.conj()], ids=["real", "Hermitian"])
@pytest.mark.parametrize(
    ("method", "name"),
    [(method, "ilu") for method in ON_THE_RIGHT]
    + [(method, name) for method in METHODS for name in ("ic", "amg")],
)
def test_a_strong_one_solves_in_few_products(method, name, matrix):
    result = METHODS[method](matrix, B, preconditioner=name)
    assert result.status == Status.SOLVED
    assert relative_residual(matrix, B, result.x) <= 1e-10
    assert METHODS[method](matrix, B, max_products=result.products).residual > 1e-6
    assert result.setup_seconds > 0


@pytest.mark.parametrize("method", METHODS)
def test_applications_are_counted_apart_from_products(method):
    M = Counting(sparse.diags_array(np.linspace(1, 2, 400)))
    result = METHODS[method](A, B, preconditioner=M, max_products=40)
    assert result.applications == M.calls - 1 > 20  # one call finds the scale of an operator
    assert 30 <= result.products <= 40


@pytest.mark.parametrize("method", METHODS)
def test_none_means_none(method):
    plain, result = (METHODS[method](A, B, maxiter=3, preconditioner=M) for M in (None, "none"))
    assert_array_equal(result.x, plain.x)
    assert (result.applications, result.setup_seconds) == (0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_a_wrong_name_is_met_with_the_right_one(method):
    with pytest.raises(ValueError, match="unknown preconditioner 'ILU0'; did you mean 'ilu'"):
        METHODS[method](A, B, preconditioner="ILU0")


@pytest.mark.parametrize("method", NEED_DEFINITE)
@pytest.mark.parametrize("M", ["ilu", sparse.triu(A), sparse.csr_array(A.shape)])
def test_an_inner_product_must_be_definite(method, M):
    with pytest.raises(NotApplicableError, match="needs a symmetric definite preconditioner"):
        METHODS[method](A, B, preconditioner=M)


@pytest.mark.parametrize("method", NEED_DEFINITE)
def test_the_inverse_of_a_negative_definite_matrix_will_do(method):
    matrix = -laplacian(30).toarray()
    result = METHODS[method](matrix, B[:30], preconditioner=np.linalg.inv(matrix))
    assert (result.status, result.iterations) == (Status.SOLVED, 1)


@pytest.mark.parametrize(
    ("matrix", "name", "error", "cause"),
    [
        (linalg.aslinearoperator(np.eye(2)), "jacobi", TypeError, "the entries of A"),
        (np.ones((2, 3)), "ilu", NotApplicableError, "a square A, not 2 × 3"),
        ([[1, 1], [0, 1]], "ic", NotApplicableError, "a symmetric A"),
    ],
)
def test_a_name_that_does_not_suit_the_matrix(matrix, name, error, cause):
    with pytest.raises(error, match=f"'{name}' needs {cause}"):
        cta(matrix, [1, 2], preconditioner=name)


def test_only_h_aat_needs_a_transpose():
    M = linalg.LinearOperator(A.shape, lambda r: r / 4)
    assert cta(A, B, h="a", preconditioner=M).status == Status.SOLVED
    with pytest.raises(TypeError, match="preconditioner is a LinearOperator without rmatvec"):
        cta(A, B, preconditioner=M)


SMALL, C = laplacian(30).toarray() - 0.5 * np.eye(30), of_rank(np.random.default_rng(0), 30, 30, 30)


@pytest.mark.parametrize(
    "options",
    [{}, {"order": 3}, {"order": "full"}, {"enhanced": True}, {"convex_combination": True}],
)
def test_cta_takes_the_steps_of_the_transformed_system(options):
    run, b = functools.partial(cta, maxiter=6, **options), SMALL @ B[:30]
    assert distance(run(SMALL, b, preconditioner=C).x, C @ run(SMALL @ C, b).x) < 1e-9
    split = run(C.T @ SMALL @ C, C.T @ b, h="a")
    assert distance(run(SMALL, b, h="a", preconditioner=C @ C.T).x, C @ split.x) < 1e-9


@pytest.mark.parametrize("method", [baselines.gmres, baselines.scipy_gmres])
def test_gmres_minimises_the_residual_as_given(method):
    b = B[:30]
    directions = C @ np.column_stack([np.linalg.matrix_power(SMALL @ C, k) @ b for k in range(5)])
    best = directions @ np.linalg.lstsq(SMALL @ directions, b)[0]
    assert distance(method(SMALL, b, preconditioner=C, maxiter=1).x, best) < 1e-9


@pytest.mark.parametrize("method", ["cta, full, H = A", "scipy_minres"])
def test_minres_stops_at_the_first_true_residual_that_will_do(method):
    M, seen, scipys = sparse.diags_array(np.geomspace(1, 1e2, 400)), [], []
    result = METHODS[method](A, B, preconditioner=M, rtol=1e-6, history=True, callback=seen.append)
    linalg.minres(A, B, M=M, rtol=0, maxiter=10, callback=scipys.append)
    assert distance(seen[9], scipys[9]) < 1e-9
    residuals = [relative_residual(A, B, x) for x in seen]
    assert residuals[-1] <= 1e-6 < min(residuals[:-1])
    assert np.allclose(result.history.residuals[1:], residuals, rtol=1e-4, atol=0)


def test_a_rising_residual_is_no_stall_while_the_weighted_one_falls():
    M = sparse.diags_array(np.geomspace(1, 1e-9, 20))
    result = cta(laplacian(20), np.ones(20), h="a", order=5, preconditioner=M, max_products=4200)
    assert result.status == Status.ITERATION_LIMIT


@pytest.mark.parametrize("method", [cta, baselines.scipy_lsqr, baselines.scipy_lsmr])
def test_one_on_the_right_keeps_the_least_squares_fit(method):
    tall, b = of_rank(np.random.default_rng(1), 40, 20, 20, 1e2), B[:40]
    result = method(tall, b, preconditioner=np.linalg.inv(np.linalg.qr(tall)[1]))
    assert (result.status, result.products < 30) == (Status.LEAST_SQUARES, True)
    assert distance(result.x, np.linalg.lstsq(tall, b)[0]) < 1e-8


def test_one_that_fits_only_on_the_left():
    wide, b = of_rank(np.random.default_rng(2), 20, 40, 20, 1e4), B[:20]
    M = np.linalg.inv(np.linalg.qr(wide.T)[1]).T
    assert distance(cta(wide, b, preconditioner=M, maxiter=3).x, np.linalg.pinv(wide) @ b) < 1e-8
    with pytest.raises(NotApplicableError, match="only on the left"):
        baselines.scipy_lsqr(wide, b, preconditioner=M)


def test_equilibrated_makes_it_once_and_for_the_matrix_as_given(monkeypatch):
    rows = sparse.diags_array(np.geomspace(1, 1e6, 400))
    inverse = np.linalg.inv(A.toarray()) / rows.diagonal()
    assert equilibrated(baselines.gmres)(rows @ A, B, preconditioner=inverse).products < 12

    made, kind = [], named.KINDS["jacobi"]
    counting = kind._replace(make=lambda *a, **k: made.append(1) or kind.make(*a, **k))
    monkeypatch.setitem(named.KINDS, "jacobi", counting)
    result = equilibrated(baselines.gmres)(rows @ A, B, preconditioner="jacobi", history=True)
    assert len(result.history) > 2  # so the solver was called more than once
    assert made == [1]


def test_equilibrated_knows_our_solvers_behind_partial():
    rows = sparse.diags_array(np.geomspace(1, 1e6, 400))
    inverse = np.linalg.inv(A.toarray()) / rows.diagonal()
    expected = equilibrated(baselines.gmres)(rows @ A, B, preconditioner=inverse).products
    bound = functools.partial(baselines.gmres, restart=5)
    for result in (
        equilibrated(bound)(rows @ A, B, preconditioner=inverse),
        equilibrated(functools.partial(bound, preconditioner=inverse))(rows @ A, B),
    ):
        assert (result.status, result.products) == (Status.SOLVED, expected)


@pytest.mark.parametrize("method", [hybrid, ta_min_norm, baselines.lsqminnorm])
@pytest.mark.parametrize("x0", [None, [3, 0, -1]])
def test_equilibrated_keeps_the_shortest_solution(method, x0):
    result = equilibrated(functools.partial(method))([[1, 1000, 3]], [5], x0=x0)
    assert distance(result.x, 5 * np.array([1, 1000, 3]) / 1_000_010) < 1e-9


def test_equilibrated_refuses_a_bound_option_that_scaling_would_change():
    with pytest.raises(NotApplicableError, match="meaning of min_norm"):
        equilibrated(functools.partial(solve, min_norm=True))([[1, 1000, 3]], [5])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
class TestIluUnderATimeLimit:
    matrix, b = generate("mvmmcd", 10_000), np.ones(10_000)

    def test_a_factorisation_that_never_ends_is_cut_short(self, monkeypatch):
        monkeypatch.setattr(linalg, "spilu", lambda *_, **__: signal.pause())
        result = baselines.gmres(self.matrix, self.b, preconditioner="ilu", time_limit=0.2)
        assert result.status == Status.TIME_LIMIT

    def test_one_that_ends_gives_the_same_x(self):
        run = functools.partial(baselines.gmres, self.matrix, self.b, preconditioner="ilu")
        assert_array_equal(run(time_limit=600).x, run().x)
