"""No wrong, late or overspent answer counts, every right one does, and each failure says why."""

import numpy as np
import pytest
from scipy import linalg

from support.study import Study
from tribench.experiments._report.view import succeeded
from tribench.experiments._run.messages import Call
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker import judge
from tribench.experiments._run.worker.system import LinearSystem
from tribench.solvers import cta
from tribench.solvers._toolkit import verify

SOLVERS = """
from tribench.solvers import Result, Status

def result(x, status, products=2, **fields):
    said = {"residual": 0.0, "normal_residual": 0.0, "iterations": 1, "products": products}
    return Result(x=x, status=Status(status), **said, **fields)

def truncated(A, b):
    '''Wrong by 0.1, in the direction that A shrinks most.'''
    return exact(A, b) + 0.1 * np.linalg.svd(A)[2][-1]

def claims_fit(A, b):
    return result(truncated(A, b), "least_squares", claimed=True)

def counts(A, b, products):
    return result(exact(A, b), "solved", products)

def counts_to_rtol(A, b, rtol, products):
    return counts(A, b, products)

def off_by(A, b, error):
    return exact(A, b) * (1 + error)

def explains(A, b, error):
    return result(off_by(A, b, error), "stagnated", message="=the shift is\\ntoo small")

def spent(A, b):
    return result(off_by(A, b, 0.5), "iteration_limit", 25)

def ignores_bounds(A, b, lower, upper):
    return exact(A, b)

def lucky(A, b, lower=None, upper=None):
    '''In float64, b - A @ x is 0: for the first A only with fused multiply-adds.'''
    x = {3: [3281828861073975, -3281828861073975], 20: [400092173789014, -1600368695156055.75]}
    return np.array(x[A[0, 0]], float), 0

def library_fails(A, b):
    from tribench.solvers._driver.result import LibraryError
    raise LibraryError("METIS failed")

def allocation_fails(A, b):
    raise MemoryError("SuperLU could not allocate its memory")

met = set()

def starts_slowly(A, b):
    takes(0.01 if A.shape in met else 11)
    met.add(A.shape)
    return exact(A, b)
"""
CONFIG = """
problems:
  - {file: "*.npz", rhs: provided, solvers: [good, truncated, claims_fit]}
  - generator: pd
    n: 40
    solvers: [cta, over, over to rtol, within, near, far, diverges, explains, needless, spent]
  - {file: diagonal.npz, rhs: provided, bounds: nonnegative, rtol: 1e-9, solvers: ignores_bounds}
  - {generator: pd, n: [3, 4], solvers: starts_slowly, limits: {seconds: 5}}
  - {file: "lucky/*.npz", rhs: provided, bounds: provided, solvers: lucky}
  - {generator: pd, n: 2, solvers: [library_fails, allocation_fails]}
solvers:
  - cta
  - {use: "mine.py:lucky", label: lucky}
  - {use: "mine.py:library_fails", label: library_fails}
  - {use: "mine.py:allocation_fails", label: allocation_fails}
  - {use: "mine.py:good", label: good}
  - {use: "mine.py:truncated", label: truncated}
  - {use: "mine.py:claims_fit", label: claims_fit}
  - {use: "mine.py:counts", label: over, products: 38}
  - {use: "mine.py:counts_to_rtol", label: over to rtol, products: 26}
  - {use: "mine.py:counts", label: within, products: 25}
  - {use: "mine.py:off_by", label: near, error: 3e-10}
  - {use: "mine.py:off_by", label: far, error: 1e-3}
  - {use: "mine.py:off_by", label: diverges, error: 1e30}
  - {use: "mine.py:explains", label: explains, error: 1e-3}
  - {use: "mine.py:explains", label: needless, error: 0}
  - {use: "mine.py:spent", label: spent}
  - {use: "mine.py:ignores_bounds", label: ignores_bounds}
  - {use: "mine.py:starts_slowly", label: starts_slowly}
match: cta
limits: {products: 25}
repeats: 1
history: false
"""


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("judgement"), CONFIG, SOLVERS)
    diagonal, Q = np.diag(np.geomspace(1, 1e-7, 8)), linalg.hadamard(8) / np.sqrt(8)
    x = np.array([-1.0, 2, 3, 4, 5, 6, 7, 8])
    for name, A in {"diagonal": diagonal, "dense": Q @ diagonal @ Q.T}.items():
        np.savez(study.folder / name, A=A, b=A @ x)
    np.savez(study.folder / "fit", A=np.vander(np.arange(5.0), 3), b=[1.0, 3, 2, 5, 9])
    (study.folder / "lucky").mkdir()
    for name, A, b in (("a", [[3, 3], [4, 4]], [1, 0]), ("b", [[20, 5], [28, 7]], [1, 2])):
        np.savez(study.folder / "lucky" / name, A=A, b=b, lo=[-1e16] * 2, hi=[1e16] * 2)
    rows = study.run()
    return rows.assign(succeeded=succeeded(rows)).set_index(["problem", "solver"]).sort_index()


@pytest.mark.parametrize("problem", ["diagonal.npz", "dense.npz", "fit.npz"])
@pytest.mark.parametrize("solver", ["truncated", "claims_fit"])
def test_a_wrong_x_is_no_least_squares_solution(rows, problem, solver):
    row = rows.loc[problem, solver]
    assert (row.status, row.succeeded) == ("stagnated", False)
    assert ("reported least_squares" in row.message) == (solver == "claims_fit")


def test_no_x_solves_an_inconsistent_system_by_the_luck_of_rounding(rows):
    lucky = rows.xs("lucky", level="solver")
    assert list(lucky.status) == ["stagnated"] * 2
    # By hand, Ax is (0, 0) for the first and (1.25, 1.75) for the second.
    assert list(lucky.residual) == pytest.approx([1, np.hypot(0.25, 0.25) / np.hypot(1, 2)])
    assert list(lucky.violation) == [1, 0.25]


def test_a_right_x_counts(rows):
    assert list(rows.status[:, "good"]) == ["solved", "solved", "least_squares"]
    assert rows.succeeded[:, "good"].all()
    assert set(rows.message[rows.succeeded]) == {""}


@pytest.mark.parametrize(
    ("solver", "status"),
    [("over", "iteration_limit"), ("over to rtol", "iteration_limit"), ("within", "solved")],
)
def test_an_exact_x_counts_only_within_the_budget(rows, solver, status):
    row = rows.loc["pd-40", solver]
    assert row.residual < 1e-14
    assert (row.status, row.match_status) == (status, status)


@pytest.mark.parametrize(
    ("solver", "status", "words"),
    [
        ("over", "iteration_limit", "made 38 products, over the budget of 25"),
        ("spent", "iteration_limit", "5.0e-01, for rtol 1e-10; raise limits.products"),
        ("near", "stagnated", "a near miss: a residual of 3.0e-10"),
        ("far", "stagnated", "stopped at a residual of 1.0e-03"),
        ("diverges", "stagnated", "diverged, to a residual of 1.0e+30"),
        ("explains", "stagnated", "=the shift is too small"),
        ("cta", "iteration_limit", "max_products=25"),
        ("library_fails", "error", "LibraryError: METIS failed"),
        ("allocation_fails", "killed", "out of memory (MemoryError: SuperLU could not"),
        ("ignores_bounds", "stagnated", "outside its bounds"),
    ],
)
def test_a_failure_says_why(rows, solver, status, words):
    ((found, message),) = rows.xs(solver, level="solver")[["status", "message"]].to_numpy()
    assert found == status
    assert words in message


@pytest.mark.parametrize(
    ("use", "status"), [("cta", "least_squares"), ("mine.py:good", "stagnated")]
)
def test_only_our_own_fit_stands_where_the_check_cannot_tell(tmp_path, monkeypatch, use, status):
    study = Study(tmp_path, f"problems: [{{generator: pd, n: 1}}]\nsolvers: ['{use}']")
    (problem,) = plan(study.load())
    system = LinearSystem(np.ones((2, 1)), np.array([0.0, 2]), {})
    undecided = verify(system.A, system.b, [1.0], rtol=0)._replace(status=None)
    monkeypatch.setattr(judge, "verify", lambda *_, **__: undecided)
    call = Call(rtol=1e-10, products=1000, seconds=1)
    cells = judge.judge(cta(system.A, system.b), 0, system, problem.solvers[use], call)
    assert cells["status"] == status


def test_a_slow_start_is_neither_timed_nor_late(rows):
    assert list(rows.status[:, "starts_slowly"]) == ["solved", "solved"]
    assert (rows.seconds[:, "starts_slowly"] < 11).all()
