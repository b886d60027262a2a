"""Which stored rows a run makes again, and what it says of them."""

import itertools
import os
import signal
from dataclasses import replace
from unittest.mock import Mock

import psutil
import pytest
from scipy import sparse

from support.command import status, tribench
from support.mirror import Mirror, serve
from support.mirror import status as http_status
from support.study import Study, wait_until
from tribench.experiments._run import digests
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker import clock
from tribench.experiments._run.worker.worker import Worker

CONFIG = """
problems: [{generator: pd, n: 4}]
solvers: ["mine.py:good", "mine.py:flaky", "mine.py:fatal"]
repeats: 1
"""
SOLVERS = """
def flaky(A, b):
    log("flaky", A)
    assert (HERE / "mended").exists()
    return exact(A, b)

def fatal(A, b):
    log("fatal", A)
    return exact(A, b) if (HERE / "mended").exists() else os._exit(3)
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("study"), CONFIG, SOLVERS)
    assert list(study.run().status) == ["solved", "error", "killed"]
    return study


@pytest.mark.parametrize(
    ("setting", "scope", "expected"),
    [
        ("name=other", {}, "Keeping 2 rows of error or killed; --retry"),
        ("name=other", {"retry": True}, "Redoing 2 stored rows: --retry"),
        ("name=other", {"force": True}, "Redoing 3 stored rows: --force"),
        ("limits.seconds=9", {}, "Redoing 3 stored rows: the limits"),
        ("rtol=1e-3", {}, "Redoing 3 stored rows: rhs, b, seed, rtol"),
        ("threads=2", {}, "Redoing 3 stored rows: the solver's code, options"),
        ("match=mine.py:good", {}, "Redoing 3 stored rows: the match or distance_from solver"),
        ("problems.0.n=[4, 5]", {}, "Keeping 2 rows"),
    ],
)
def test_a_run_says_why_it_redoes_rows(stored, setting, scope, expected):
    said = stored.dry_run(setting, **scope)
    assert expected in said
    assert said.count("Redoing") == expected.count("Redoing")


def test_a_change_to_tribench_is_named_as_the_cause(stored, monkeypatch):
    monkeypatch.setattr(digests, "JUDGE", digests.JUDGE[1:])
    assert "Redoing 3 stored rows: tribench's solvers, readers or judge" in stored.dry_run()


def test_retry_redoes_only_crashes_and_what_a_crashed_reference_left_unmeasured(tmp_path, capsys):
    study = Study(tmp_path, CONFIG, SOLVERS)
    study.run("distance_from=mine.py:flaky")
    first = study.run()
    assert "Redoing 3 stored rows: the match or distance_from" in capsys.readouterr().err
    study.write("mended", "")
    assert study.run().equals(first)
    assert list(study.run(retry=True).status) == ["solved"] * 3
    assert study.called() == {("flaky", 4), ("fatal", 4)}
    assert list(study.run("distance_from=mine.py:flaky", retry=True).distance) == [0, 0, 0]


def test_status_follows_a_run_that_a_batch_system_ends_solver_first(tmp_path):
    config = CONFIG.replace("n: 4", "n: [3, 4]").replace("mine.py:fatal", "mine.py:gated")
    study = Study(tmp_path, config, SOLVERS)
    study.write("hold-4", "")
    with study.start("--no-report") as run:
        try:
            solving = study.wait_for_call("gated", 4)
            wait_until(lambda: status(study.out)["done"] == 5)
            live = status(study.out)
            os.kill(solving, signal.SIGTERM)
            wait_until(lambda: not psutil.pid_exists(solving))
            run.terminate()
            run.communicate(timeout=60)
        finally:
            run.kill()
    assert (live["state"], live["planned"], live["workers"]) == ("running", 6, 1)
    assert f"process {run.pid} " in live["process"]
    assert live["seconds_left_at_most"] > 0
    (failure,) = live["failures"]
    assert (failure["solver"], failure["count"]) == ("mine.py:flaky", 2)

    files = {path: path.stat().st_mtime_ns for path in study.out.iterdir()}
    said = tribench("status", study.out).stdout
    assert files == {path: path.stat().st_mtime_ns for path in study.out.iterdir()}
    for words in ("stopped", "5 of 6 cases (83%)", "3 solved, 2 error", "once resumed", "--retry"):
        assert words in said

    (tmp_path / "hold-4").unlink()
    assert tribench("run", study.path, "--out", study.out, "--no-report").exit_code == 0
    done = status(study.out)
    assert (done["state"], done["seconds_left"]) == ("finished", 0)
    assert done["statuses"] == {"solved": 4, "error": 2}
    assert not (study.out / "index.html").exists()


def test_an_evicted_matrix_may_take_as_long_as_its_download_lives(tmp_path, monkeypatch):
    study = Study(tmp_path, "problems: [{suitesparse: {}}]\nsolvers: ['mine.py:good']\nrepeats: 1")
    mirror = Mirror(tmp_path / "mirror")
    mirror.add("Toy/eye", sparse.eye_array(3))
    with serve(mirror.folder) as server:
        mirror.use(monkeypatch, tmp_path, server.url)
        assert tribench("fetch", "Toy/eye").exit_code == 0
        (archive,) = (tmp_path / "cache").rglob("*.tar.gz")
        archive.unlink()
        server.script["/MM/Toy/eye.tar.gz"] = [http_status(404)]
        assert list(study.run().status) == ["unavailable"]

        # A worker in this process, for which a minute passes at each look at the clock.
        monkeypatch.setattr(clock, "time", Mock(perf_counter=itertools.count(0, 60).__next__))
        monkeypatch.setattr(clock.event, "register", Mock())
        (problem,), deadlines = plan(study.load()), []
        recipe = replace(problem.recipe, digest=problem.recipe.source.digest())
        assert Worker(clock.Clock(Mock(send=deadlines.append))).load(recipe, 1)["nnz"] == 3
    first, *renewed = deadlines
    assert set(renewed) == {first}
