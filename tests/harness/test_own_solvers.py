"""What a user's solver may return: (x, info), a Result in part, its own time, and a history."""

import numpy as np
import pytest
from scipy.sparse import linalg

from support.study import Study
from tribench.baselines import scipy_cg
from tribench.experiments._run.worker.history import trace_of
from tribench.experiments._store.reading import read_run
from tribench.generators import generate
from tribench.solvers import History, cta, equilibrated
from tribench.solvers._driver import budget
from tribench.solvers._kernels.jit import solving_clock

SOLVERS = """
from tribench.solvers import History, Result

def pair(A, b, info, error=0.0):
    return exact(A, b) * (1 + error), info

def entries(A, b):
    return tuple(exact(A, b))

def partial(A, b, error=0.0, **fields):
    own = {name: fields[name] for name in Result.__annotations__ if name in fields}
    own.pop("history")
    return Result(x=exact(A, b) * (1 + error), **own)

def outside(A, b, seconds):
    time.sleep(0.03)
    return Result(x=exact(A, b), seconds=seconds, setup_seconds=0.0005)

def asked(A, b, history):
    log(f"asked-{history}", A)
    return Result(x=exact(A, b), history=History([0, 1, 4], [1, 0.1, 1e-13]) if history else None)

def chancy(A, b, history):
    setup = 0.006 if history else 0.002
    points = History(residuals=[1, 0.1, 1e-13], seconds=setup + np.array([0, 0.001, 0.002]))
    own = {"seconds": setup + 0.002, "setup_seconds": setup}
    return Result(x=exact(A, b), history=points if history else None, **own)

def unasked(A, b, **given):
    log("unasked", A)
    points = {name: given[name] for name in ("products", "seconds") if name in given}
    history = given.get("instead") or History(residuals=[1, 0.1, 1e-13], **points)
    return Result(x=exact(A, b), seconds=0.004, history=history)
"""
CONFIG = """
problems: [{generator: convection-diffusion, n: 36}]
repeats: 1
solvers:
  - {label: qmr, use: "scipy.sparse.linalg:qmr"}
  - {label: short, use: "scipy.sparse.linalg:qmr", maxiter: 3}
  - {label: lsqr, use: "scipy.sparse.linalg:lsqr", btol: 1e-12, iter_lim: 1000}
  - {label: boast, use: "mine.py:pair", info: 0, error: 0.1}
  - {label: modest, use: "mine.py:pair", info: 7}
  - {label: broken, use: "mine.py:pair", info: -1, error: 0.1}
  - {label: converged, use: "mine.py:pair", info: true}
  - {label: entries, use: "mine.py:entries"}
  - {label: counted, use: "mine.py:partial", iterations: 3}
  - {label: silent, use: "mine.py:partial", error: 0.1}
  - {label: own, use: "mine.py:outside", seconds: 0.002}
  - {label: milliseconds, use: "mine.py:outside", seconds: 30}
  - {label: asked, use: "mine.py:asked"}
  - {label: chancy, use: "mine.py:chancy"}
  - {label: timed, use: "mine.py:unasked", seconds: [0.001, 0.002, 0.003]}
  - {label: bare, use: "mine.py:unasked"}
  - {label: uneven, use: "mine.py:unasked", products: [0, 1]}
  - {label: falling, use: "mine.py:unasked", products: [0, 2, 1]}
  - {label: listed, use: "mine.py:unasked", instead: [1, 0.1]}
  - {label: ours, use: scipy-gmres, preconditioner: jacobi}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("own"), CONFIG, SOLVERS)
    study.run()
    return study


@pytest.fixture(scope="module")
def rows(study):
    return study.rows().set_index("solver")


@pytest.mark.parametrize(
    ("label", "status", "claimed", "said"),
    [
        ("qmr", "solved", True, ""),
        ("short", "iteration_limit", False, "info = 3"),
        ("lsqr", "solved", None, ""),
        ("boast", "stagnated", True, "reported solved, which does not hold"),
        ("modest", "solved", False, ""),
        ("broken", "stagnated", False, "breakdown"),
        ("converged", "solved", True, ""),
        ("entries", "solved", None, ""),
        ("counted", "solved", None, ""),
        ("silent", "stagnated", None, "stopped at"),
        ("milliseconds", "error", None, "give wall time, in seconds"),
        ("bare", "solved", None, "no history: it needs products or seconds"),
        ("uneven", "solved", None, "2 products for 3 residuals"),
        ("falling", "solved", None, "totals since the start"),
        ("listed", "solved", None, "a list, not a History"),
    ],
)
def test_the_status_is_ours_and_the_claim_is_the_solvers(rows, label, status, claimed, said):
    row = rows.loc[label]
    assert row.status == status
    assert np.isnan(row.claimed) if claimed is None else row.claimed is claimed
    assert said in row.message if said else not row.message


def test_scipys_x_is_the_one_that_is_judged(rows):
    A = generate("convection-diffusion", 36)
    b = A @ np.ones(36)
    x, _ = linalg.qmr(A, b, rtol=1e-10, maxiter=3)
    assert rows.residual["short"] == pytest.approx(np.linalg.norm(b - A @ x) / np.linalg.norm(b))
    assert equilibrated(linalg.qmr)(A, b).x == pytest.approx(np.ones(36))


def test_what_a_result_leaves_out_stays_blank(rows):
    row = rows.loc["counted"]
    assert row.iterations == 3
    assert np.isnan([row.products, row.applications, row.setup_seconds, row.wall_seconds]).all()


def test_a_solvers_own_time_is_marked_and_kept_beside_ours(rows):
    row = rows.loc["own"]
    assert (row.seconds, row.setup_seconds, row.timing) == (0.002, 0.0005, "own")
    assert row.wall_seconds >= 0.03


def test_a_history_is_recorded_outside_the_timed_calls(study, rows):
    history = read_run(study.out).history
    asked, timed, ours = (history(rows.key[label]) for label in ("asked", "timed", "ours"))
    assert [name for name, *_ in study.calls()].count("asked-True") == 1
    assert list(asked.products) == [0, 1, 4]
    assert np.isnan([asked.seconds, timed.products]).all()
    assert list(timed.seconds) == [0.001, 0.002, 0.003]
    assert (np.diff(ours.seconds) >= 0).all()
    assert ours.seconds[-1] == pytest.approx(rows.seconds["ours"], rel=1e-3)


def test_the_cost_of_recording_is_taken_off_the_steps_and_not_the_set_up():
    true = np.r_[0, 50 + np.arange(1.0, 51)]  # half is set-up
    recorded = true + 3 * np.arange(51)
    trace = trace_of(History(np.arange(51), np.ones(51), recorded), 0.0, usual_seconds=100)
    assert trace.time_shares == pytest.approx(true / 100)


def test_a_slower_set_up_is_not_taken_off_the_steps(study, rows):
    assert list(read_run(study.out).history(rows.key["chancy"]).seconds) == pytest.approx(
        np.array([6, 7, 8]) / 8 * 0.004
    )


@pytest.mark.parametrize("method", [cta, scipy_cg])
def test_the_clock_of_a_history_stops_for_a_callback(method, monkeypatch):
    delays = []
    monkeypatch.setattr(budget, "solving_clock", lambda: solving_clock() + sum(delays))
    A, b = generate("poisson-dirichlet", 16), np.arange(16.0)
    seconds = method(A, b, history=True, callback=lambda _: delays.append(1e4)).history.seconds
    assert len(delays) > 2
    assert (np.diff(seconds, prepend=0) >= 0).all()
    assert 0 < seconds[-1] < 1e4
