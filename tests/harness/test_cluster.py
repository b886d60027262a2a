"""A real Dask scheduler and worker processes, on loopback."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest

from support.command import status
from support.dask_cluster import local_cluster
from support.study import Study, is_alive, wait_until

CONFIG = """
problems: [{generator: pd, n: [3, 4, 5]}]
solvers: ["mine.py:good", "mine.py:gated"]
repeats: 1
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with local_cluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


def test_a_run_survives_a_killed_worker_and_keeps_its_limits(tmp_path, cluster):
    hoards = "def hoards(A, b):\n    hoard = np.ones(10**8)\n    time.sleep(5)\n"
    study = Study(tmp_path, CONFIG, hoards)
    study.write("hold-4", "")
    settings = (
        "solvers=['mine.py:good', 'mine.py:gated', 'mine.py:hoards']",
        "problems=[{generator: pd, n: [3, 4], solvers: ['mine.py:good', 'mine.py:gated']},"
        " {generator: pd, n: 5, solvers: 'mine.py:hoards', limits: {memory_gb: 0.3}}]",
    )
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(study.run, *settings, scheduler=cluster.scheduler_address)
        try:
            solving = study.wait_for_call("gated", 4)
            wait_until(lambda: 2 in set(study.rows().case))
            psutil.Process(solving).parent().kill()
            wait_until(lambda: not is_alive(solving))
        finally:
            (tmp_path / "hold-4").unlink()
        rows = run.result()
    assert list(rows.case) == [0, 1, 2, 3, 4]
    assert list(rows.status) == ["solved"] * 4 + ["killed"]
    assert "memory limit" in rows.message[4]
    assert not any(is_alive(pid) for *_, pid in study.calls())
    assert list(rows.origin) == [1] * 5

    assert study.run(*settings).equals(rows)
    assert not study.calls()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_end_of_the_client_stops_its_cases(tmp_path, cluster, ending):
    study = Study(tmp_path, CONFIG.replace("[3, 4, 5]", "4"))
    study.write("hold-4", "")
    with study.start("--scheduler", cluster.scheduler_address) as run:
        try:
            solving = study.wait_for_call("gated", 4)
            wait_until(lambda: len(study.rows()) == 1)
            run.send_signal(ending)
            _, said = run.communicate(timeout=60)
        finally:
            run.kill()
    assert "Traceback" not in said
    wait_until(lambda: not is_alive(solving))
    assert list(study.rows().solver) == ["mine.py:good"]


def test_a_problem_that_outlasts_every_worker_goes_on_from_its_last_row(tmp_path, cluster):
    fatal = """
    def fatal(A, b, step):
        if step == "never" or not (HERE / f"met-{step}").exists():
            (HERE / f"met-{step}").touch()
            log(step, A)
            os.kill(os.getppid(), 9)
            time.sleep(60)
        return exact(A, b)
    """
    steps = [f"{{use: 'mine.py:fatal', label: {step}, step: {step}}}" for step in ("one", "never")]
    study = Study(tmp_path, CONFIG.replace("[3, 4, 5]", "3"), fatal)
    rows = study.run(f"solvers=[{', '.join(steps)}]", scheduler=cluster.scheduler_address)
    assert list(rows.status) == ["solved", "unavailable"]
    assert "4 Dask workers in turn were lost" in rows.message[1]
    # Dask may also blame a death on a task that was only waiting, so the count is not exact.
    first, *others = (name for name, *_ in study.calls())
    assert (first, set(others)) == ("one", {"never"})
    assert 3 <= len(others) <= 6


def test_a_run_without_workers_says_so_and_ends_when_told_to(tmp_path):
    study = Study(tmp_path, CONFIG.replace("[3, 4, 5]", str(list(range(3, 200)))))
    with (
        local_cluster(tmp_path / "dask", workers=0) as cluster,
        study.start("--scheduler", cluster.scheduler_address) as run,
    ):
        try:
            assert any("no workers" in line for line in run.stderr)
            assert status(study.out)["workers"] == 0
            run.terminate()
            assert run.wait(timeout=60) == 1
        finally:
            run.kill()
        assert "Interrupted: 0 of 394 rows" in run.stderr.read()


def test_solvers_do_not_inherit_dasks_tuning_of_malloc(tmp_path, cluster):
    untuned = """
    def untuned(A, b):
        assert "MALLOC_TRIM_THRESHOLD_" not in os.environ
        return exact(A, b)
    """
    with distributed.Client(cluster) as client:
        assert all(client.run(os.getenv, "MALLOC_TRIM_THRESHOLD_").values())
    study = Study(tmp_path, CONFIG, untuned)
    rows = study.run("solvers=['mine.py:untuned']", scheduler=cluster.scheduler_address)
    assert list(rows.status) == ["solved"] * 3
