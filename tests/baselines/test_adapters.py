"""The adapters leave their libraries' iterates alone, and give them a fair chance."""

import functools
import importlib.util
import itertools
import sys
import time

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import linalg

from support.problems import distance, laplacian, of_rank, relative_residual
from support.shared import MIRROR, needs_mirror
from tribench import baselines
from tribench.baselines import _petsc
from tribench.datasets import read_matrix
from tribench.generators import generate
from tribench.solvers import NotApplicableError, Status, cta

needs_petsc = pytest.mark.skipif(not importlib.util.find_spec("petsc4py"), reason="no petsc extra")

A, B = laplacian(100), np.cos(np.arange(100)) + 1
DIRECT_CALLS = {
    "scipy_gmres": lambda: linalg.gmres(A, B, restart=5, maxiter=6),
    "scipy_cg": lambda: linalg.cg(A, B, maxiter=6),
    "scipy_bicgstab": lambda: linalg.bicgstab(A, B, maxiter=6),
    "scipy_minres": lambda: linalg.minres(A, B, maxiter=6),
    "scipy_lsqr": lambda: linalg.lsqr(A, B, iter_lim=6),
    "scipy_lsmr": lambda: linalg.lsmr(A, B, maxiter=6),
}


@pytest.mark.parametrize("name", DIRECT_CALLS)
def test_the_iterates_are_scipys_own(name):
    seen = []
    getattr(baselines, name)(A, B, maxiter=8, callback=seen.append)
    assert distance(seen[5], DIRECT_CALLS[name]()[0]) < 1e-9


@pytest.mark.parametrize("name", ["scipy_minres", "scipy_lsqr", "scipy_lsmr"])
def test_they_are_not_stopped_early_by_their_own_defaults(name):
    graded = np.diag([1, 1e-3, 1e-6, 1e-9])
    result = getattr(baselines, name)(graded, np.ones(4), rtol=1e-6)
    assert relative_residual(graded, np.ones(4), result.x) <= 1e-6


@pytest.mark.parametrize(
    ("name", "h"), [("scipy_minres", "a"), ("scipy_cg", "a"), ("scipy_lsqr", "aat")]
)
def test_they_need_no_more_products_than_the_full_order(name, h):
    matrix = generate("poisson-dirichlet", 900)
    b = matrix @ np.cos(np.arange(900))
    ours = cta(matrix, b, order="full", h=h)
    assert getattr(baselines, name)(matrix, b).products <= 1.05 * ours.products


@pytest.mark.parametrize("name", ["scipy_lsqr", "scipy_lsmr"])
def test_least_squares(name):
    rng = np.random.default_rng(0)
    matrix, b = of_rank(rng, 30, 20, 15), rng.standard_normal(30)
    result = getattr(baselines, name)(matrix, b)
    assert result.status == Status.LEAST_SQUARES
    assert distance(result.x, np.linalg.pinv(matrix, 1e-10) @ b) < 1e-9


@pytest.mark.parametrize("name", ["scipy_gmres", "scipy_bicgstab", "superlu"])
def test_a_square_matrix_is_required(name):
    with pytest.raises(NotApplicableError, match="square"):
        getattr(baselines, name)(np.ones((2, 3)), np.ones(2))


@pytest.mark.parametrize("name", ["scipy_cg", "scipy_minres"])
def test_a_symmetric_matrix_is_required(name):
    with pytest.raises(NotApplicableError, match="symmetric"):
        getattr(baselines, name)([[1, 1], [0, 1]], np.ones(2))


@pytest.mark.parametrize("family", ["poisson-dirichlet", "mvmmcd"])
def test_superlu(family):
    matrix = generate(family, 100)
    result = baselines.superlu(matrix, B)
    assert (result.status, result.iterations, result.products) == (Status.SOLVED, 1, None)
    assert (result.applications, result.setup_seconds > 0) == (1, True)
    assert distance(result.x, np.linalg.solve(matrix.toarray(), B)) < 1e-11


@pytest.mark.parametrize("decades", [0, 8])
@pytest.mark.parametrize("shift", np.arange(0, 8.5, 0.5))
def test_superlu_fills_in_no_more_than_scipys_default_call(shift, decades, monkeypatch):
    scale = sparse.diags_array(10 ** np.random.default_rng(0).uniform(0, decades, 2500))
    matrix = sparse.kronsum(laplacian(50), laplacian(50)) - shift * sparse.eye_array(2500)
    matrix, splu, made = sparse.csc_array(scale @ matrix @ scale), linalg.splu, []
    monkeypatch.setattr(linalg, "splu", lambda *a, **k: made.append(splu(*a, **k)) or made[-1])
    baselines.superlu(matrix + 1e-9 * scale @ scale, np.ones(2500))
    share = made[0].nnz / splu(sparse.csc_array(matrix + 1e-9 * scale @ scale)).nnz
    assert share <= (0.7 if shift in (0, 8) else 1)


def test_superlu_admits_a_singular_matrix():
    result = baselines.superlu(np.ones((2, 2)), [1, 1])
    assert (result.status, result.residual, result.claimed) == (Status.STAGNATED, 1, False)


@needs_mirror
def test_superlu_survives_a_structurally_singular_matrix():
    matrix = read_matrix(MIRROR / "MM/Rommes/M40PI_n1.tar.gz")
    assert baselines.superlu(matrix, np.ones(matrix.shape[0])).status == Status.STAGNATED


@needs_petsc
@pytest.mark.parametrize(
    ("method", "twin"),
    [
        ("cgls", baselines.scipy_lsqr),
        ("lsqr", baselines.scipy_lsqr),
        ("minres", baselines.scipy_minres),
        ("gmres", baselines.gmres),
        ("cg", baselines.scipy_cg),
        ("bcgs", baselines.scipy_bicgstab),
    ],
)
def test_petsc_counts_and_converges_like_its_twin(method, twin):
    matrix = generate("poisson-dirichlet", 100)
    result = baselines.petsc(matrix, B, method=method)
    assert result.status == Status.SOLVED
    assert result.products == pytest.approx(twin(matrix, B).products, rel=0.15)
    assert baselines.petsc(matrix, B, method=method, max_products=20).products <= 20


@needs_petsc
@pytest.mark.parametrize("method", ["cgls", "lsqr", "minres", "gmres"])
def test_petsc_heeds_the_clock_and_an_interrupt_from_within_its_loop(method, monkeypatch):
    def interrupt(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        baselines.petsc(A, B, method=method, callback=interrupt)
    monkeypatch.setattr(time, "perf_counter", functools.partial(next, itertools.count(0.0)))
    result = baselines.petsc(A, B, method=method, time_limit=20)
    assert result.status == Status.TIME_LIMIT
    assert result.residual < 1
    assert result.products < 50


@needs_petsc
@pytest.mark.parametrize("method", ["cg", "minres", "gmres", "bcgs"])
def test_petscs_own_pc_is_counted_as_the_same_matrix_is_when_given(method):
    matrix = generate("poisson-dirichlet", 100).toarray()
    lower, pivots = np.tril(matrix, -1), matrix.diagonal().copy()
    for i in range(100):  # on five points, ILU(0) changes only the diagonal
        pivots[i] -= lower[i] ** 2 @ (1 / pivots)
    factor = lower + np.diag(pivots)
    M = np.linalg.inv(factor / pivots @ factor.T)
    given = baselines.petsc(matrix, B, method=method, preconditioner=M)
    probes = 2 if method in ("cg", "minres") else 0
    for pc in "ilu", "icc":
        own = baselines.petsc(matrix, B, method=method, pc=pc)
        assert (own.status, own.setup_seconds > 0) == (Status.SOLVED, True)
        assert (own.products, own.applications) == (given.products, given.applications - probes)


@needs_petsc
@pytest.mark.parametrize(("family", "method"), [("poisson-dirichlet", "cg"), ("mvmmcd", "bcgs")])
def test_petscs_multigrid_takes_a_few_products(family, method):
    result = baselines.petsc(generate(family, 10_000), np.ones(10_000), method=method, pc="gamg")
    assert (result.status, result.products < 40) == (Status.SOLVED, True)


@needs_petsc
def test_petscs_unsmoothed_multigrid_withstands_convection_and_leaves_the_default_alone():
    matrix = generate("convection-diffusion", 10_000)
    b = matrix @ np.random.default_rng(0).standard_normal(10_000)
    options = {"method": "gmres", "restart": 30, "rtol": 1e-10, "max_products": 200}
    unsmoothed = baselines.petsc(matrix, b, pc="gamg-unsmoothed", **options)
    assert np.linalg.norm(b - matrix @ unsmoothed.x) <= 1e-10 * np.linalg.norm(b)
    assert baselines.petsc(matrix, b, pc="gamg", **options).status != Status.SOLVED


@needs_petsc
@pytest.mark.parametrize("pc", ["gamg", "gamg-unsmoothed"])
def test_petscs_multigrid_is_spared_a_singular_diagonal(pc):
    result = baselines.petsc(np.diag([1, 0, 2]), [1, 0, 1], method="cg", pc=pc)
    assert f"{pc} broke down" in result.message


@needs_petsc
def test_petscs_icc_takes_a_complex_b():
    assert baselines.petsc(A, 1j * B, method="cg", pc="icc").status == Status.SOLVED


@needs_petsc
def test_petscs_ilu_is_given_a_whole_diagonal():
    result = baselines.petsc([[2, 1], [1, 0]], [3, 1], method="gmres", pc="ilu")
    assert result.status == Status.SOLVED


@needs_petsc
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "gmres", "pc": "ilu", "preconditioner": "ilu"}, "exclude each other"),
        ({"method": "gmres", "pc": "amg"}, "pc must be one of"),
        ({"method": "gmres", "pc": "icc"}, "icc needs a symmetric A"),
        ({"method": "lsqr", "pc": "ilu"}, "choose another method"),
    ],
)
def test_petsc_refuses_a_pc_that_does_not_suit(options, cause):
    with pytest.raises(ValueError, match=cause):
        baselines.petsc([[1, 1], [0, 1]], [1, 1], **options)


def test_without_petsc_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "petsc4py", None)
    with pytest.raises(ImportError, match="`petsc` extra"):
        _petsc._library.__wrapped__()
