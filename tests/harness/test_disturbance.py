import os
import sys
from types import SimpleNamespace

import pytest
from threadpoolctl import ThreadpoolController

from support.study import Study
from tribench import baselines
from tribench.experiments._run.messages import Call
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker import worker
from tribench.experiments._run.worker.stopwatch import Reading

CALM, BUSY = Reading(7.5, 7.4, 0.0), Reading(143, 7.5, 135)
BRIEF_BUSY = Reading(0.02, 0.005, 0.015)


@pytest.mark.parametrize(
    ("reading", "of_ours", "of_a_users"),
    [
        (CALM, "", ""),
        (BUSY, "disturbed", "disturbed"),
        (Reading(143, 7.5, 0), "disturbed", "waited"),  # suspended, or the system does not tell
        (Reading(2, 7, 0.01), "", ""),  # on four threads
        (Reading(4, 7, 2), "disturbed", "disturbed"),
        (Reading(6e-5, 2e-5, 4e-5), "", ""),
    ],
)
def test_a_time_is_marked_by_what_the_processor_did(reading, of_ours, of_a_users):
    assert (reading.mark(may_wait=False), reading.mark(may_wait=True)) == (of_ours, of_a_users)


def test_a_disturbed_solve_is_made_again_unless_the_machine_stays_busy(tmp_path, monkeypatch):
    (problem,) = plan(Study(tmp_path, "problems: [{generator: pd, n: 5}]\nsolvers: [gmres]").load())
    readings = [CALM]  # for the warm-up
    monkeypatch.setattr(baselines, "gmres", lambda A, b: b)
    monkeypatch.setattr(worker, "Stopwatch", lambda: SimpleNamespace(read=lambda: readings.pop(0)))
    monkeypatch.setattr(ThreadpoolController, "limit", lambda *_, **__: None)
    clock = SimpleNamespace(begin=lambda *_: None, renew=None, compile_seconds=0, is_in_worker=True)
    serving, call = worker.Worker(clock), Call(rtol=0, products=9, seconds=999)
    for script, mark in (
        ([BUSY, CALM], ""),
        ([BUSY, BUSY], "disturbed"),
        ([BUSY], "disturbed"),
        ([BRIEF_BUSY] * 3, "disturbed"),
        ([CALM], ""),
        ([BUSY, CALM], ""),
    ):
        readings += script
        measured = serving.solve(problem.recipe, problem.solvers["gmres"], call)
        assert not readings
        assert (measured.seconds, measured.cpu_seconds, measured.timing) == (*script[-1][:2], mark)


@pytest.mark.skipif(not os.access("/proc/thread-self/schedstat", os.R_OK), reason="needs Linux")
def test_a_solver_that_shares_its_core_is_marked_and_can_be_timed_again(tmp_path):
    config = """
    problems: [{generator: pd, n: 3}]
    solvers: ["mine.py:crowded", "mine.py:asleep"]
    repeats: 1
    """
    solvers = f"""
    import subprocess
    from tribench.experiments._run.worker.stopwatch import Stopwatch

    def crowded(A, b):
        log("crowded", A)
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, [min(cores)])
        rivals.extend(subprocess.Popen([{sys.executable!r}, "-c", SPIN]) for _ in range(2))
        until = time.process_time() + 0.06
        while time.process_time() < until:
            pass
        # Killing an earlier call's rivals again would reap them, and add their time to this call's.
        for rival in rivals[-2:]:
            rival.kill()
        os.sched_setaffinity(0, cores)
        return exact(A, b)

    def asleep(A, b):
        log("asleep", A)
        watch, x = Stopwatch(), exact(A, b)
        while (so_far := watch.read()).idle < 0.3 + 4 * (so_far.cpu + so_far.queued):
            time.sleep(0.1)
        return x

    SPIN, rivals = "while True: pass", []
    """
    study = Study(tmp_path, config, solvers)
    crowded, asleep = study.run().iloc
    assert (crowded.timing, asleep.timing) == ("disturbed", "waited")
    assert 0.06 <= crowded.cpu_seconds < crowded.seconds
    assert asleep.cpu_seconds < asleep.seconds / 2
    study.run(retime=True)
    assert study.called() == {("crowded", 3)}
