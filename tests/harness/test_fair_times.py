"""A time is that of a call that earned the row's status, unspoilt by any other solver."""

import gc
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import sparse

from support.stored_runs import tables
from support.study import Study, is_alive
from tribench.experiments._run.worker.leftovers import Snapshot

ERRATIC = """
from tribench.solvers import Result

calls = {}

def tires(A, b, then):
    takes(0.5)
    calls[then] = calls.get(then, 0) + 1
    x = exact(A, b)
    if calls[then] <= 3:
        return Result(x=x, seconds=0.25)
    if then == "raises":
        raise ValueError("tired")
    later = {"zeros": 0 * x, "rounds": x * (1 + 1e-14), "overspends": x}[then]
    return Result(x=later, seconds=1e-6, products=10**9 * (then == "overspends"))
"""


def test_a_repeat_counts_only_if_it_earns_the_rows_status(tmp_path):
    config = """
    problems: [{generator: pd, n: 3}]
    solvers:
      - {use: "mine.py:tires", label: "{then}", sweep: {then: [zeros, overspends, rounds, raises]}}
    repeats: 5
    """
    study = Study(tmp_path, config, ERRATIC)
    zeros, overspends, rounds, raises = study.run().iloc
    for row, later in ((zeros, "stagnated"), (overspends, "iteration_limit")):
        assert (row.status, row.repeats, row.seconds_min) == ("solved", 2, 0.25)
        assert f"the calls differed: call 3 ended as {later}" in row.message
    assert (rounds.status, rounds.repeats, rounds.seconds, rounds.message) == (
        "solved",
        5,
        1e-6,
        "",
    )
    assert (raises.status, np.isnan(raises.seconds)) == ("error", True)
    assert raises.message.startswith("the calls differed: the first ended as solved")
    assert "calls differed (zeros; overspends)" in tables(study.out)["runtime"].notes[-1]


def test_a_solver_that_is_right_only_while_it_warms_up_is_told_so(tmp_path):
    code = """
from tribench.experiments._run.worker import worker
worker._BRIEF_SECONDS = 600  # on a machine of any speed
answers = [exact]

def once(A, b):
    return answers.pop()(A, b) if answers else 0 * b
"""
    config = "{problems: [{generator: pd, n: 3}], solvers: ['mine.py:once'], repeats: 1}"
    (row,) = Study(tmp_path, config, code).run().iloc
    assert row.status == "stagnated"
    assert row.message.startswith("the calls differed: an untimed one ended as solved")


LITTERERS = """
import subprocess, threading, psutil
from threadpoolctl import threadpool_info, threadpool_limits

def thread(A, b):
    log("thread", A)
    threading.Thread(target=time.sleep, args=[600], daemon=True).start()
    return exact(A, b)

def orphan(A, b):
    subprocess.run(f"sleep 600 & echo $! >> '{HERE}/orphans'", shell=True, start_new_session=True)
    raise ValueError("and fails too")

def vandal(A, b):
    log("vandal", A)
    x = exact(A, b)
    threadpool_limits(2)
    A.data[:], A.indices[:], b[:] = 0, 0, 0
    return x

def witness(A, b):
    log("witness", A)
    assert threading.active_count() == 1 and not psutil.Process().children()
    assert {pool["num_threads"] for pool in threadpool_info()} == {1}
    assert (A != sparse.eye_array(3)).nnz == 0 and (b == 1).all()
    return exact(A, b)

def identity():
    return sparse.eye_array(3, format="csr")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")
def test_no_solver_meets_what_another_has_left(tmp_path):
    config = """
    problems: [{generator: "mine.py:identity"}]
    solvers:
      - "mine.py:thread"
      - "mine.py:orphan"
      - {use: "mine.py:vandal", equilibrate: true}
      - "mine.py:witness"
    repeats: 3
    """
    study = Study(tmp_path, config, LITTERERS)
    thread, orphan, _, witness = study.run().iloc
    assert (witness.status, witness.message, orphan.status) == ("solved", "", "error")
    assert thread.message == "its worker was replaced, since it left behind a thread"
    workers = {
        name: {pid for n, _, pid in study.calls() if n == name} for name, _ in study.called()
    }
    assert len(workers["thread"]) == 1
    assert workers["thread"] != workers["witness"] == workers["vandal"]
    assert not any(is_alive(int(pid)) for pid in (tmp_path / "orphans").read_text().split())


def litter(kind, patch, undo):
    if kind == "thread":
        threading.Thread(target=(done := threading.Event()).wait).start()
        undo.append(done.set)
    elif kind == "process":
        child = subprocess.Popen(["cat"], stdin=subprocess.PIPE)
        undo.append(child.communicate)
    elif kind == "garbage collection":
        gc.disable()
        undo.append(gc.enable)
    elif kind == "tracing":
        sys.setprofile(lambda *_: None)
        undo.append(lambda: sys.setprofile(None))
    elif kind == "timer":
        signal.setitimer(signal.ITIMER_VIRTUAL, 1e6)
        undo.append(lambda: signal.setitimer(signal.ITIMER_VIRTUAL, 0))
    elif kind == "environment":
        patch.setenv("OMP_NUM_THREADS", "63")
    elif kind == "dot":
        patch.setattr(np, "dot", lambda *arguments, dot=np.dot: dot(*arguments))
    else:
        patch.setattr(sparse.csr_array, "__matmul__", lambda A, x: A._matmul_dispatch(x))


@pytest.mark.parametrize(
    "kind",
    [
        *("thread", "process", "garbage collection", "tracing", "timer", "environment"),
        *("dot", "__matmul__"),
    ],
)
def test_each_kind_of_leftover_is_seen(kind, monkeypatch):
    # Other tests' threads may be at work in this process, and its garbage is slow to collect.
    monkeypatch.setattr(sys.modules[Snapshot.__module__], "wait_for_quiet", lambda: True)
    monkeypatch.setattr(gc, "collect", lambda: 0)
    before, undo = Snapshot(), []
    assert before.leftover() == ""
    try:
        litter(kind, monkeypatch, undo)
        assert kind in before.leftover()
    finally:
        for step in undo:
            step()
