"""The two recipes of docs/clusters.md, on a real SLURM whose jobs end after a minute."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from support.command import assert_same_results, status
from support.slurm import jobs_that_timed_out, slurm
from support.study import Study
from tribench.experiments._store.reading import read_run

PAGE = Path(__file__).resolve().parents[2] / "docs" / "clusters.md"
# A problem takes 100 s, which is more than any job gets, and each of two workers has three.
CONFIG = """
name: study
problems: [{generator: dorr, n: [30, 40, 50, 60, 70, 80]}]
solvers:
  - cta
  - {use: "mine.py:slow", label: a}
  - {use: "mine.py:slow", label: b, mark: 1}
  - gmres
  - {use: "mine.py:slow", label: c, mark: 2}
  - {use: "mine.py:slow", label: d, mark: 3}
  - {use: "mine.py:slow", label: e, mark: 4}
distance_from: gmres
limits: {products: 600}
repeats: 1
"""
SLOW = """
def slow(A, b, mark=0):
    time.sleep(10 * ("SLURM_JOB_ID" in os.environ))
    return exact(A, b)
"""


def recipe(start, changes):
    """The example that starts so, for this queue, this config and two jobs."""
    (text,) = re.findall(rf"(?ms)^```\w+\n({re.escape(start)}.*?)^```", PAGE.read_text("utf-8"))
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    monkeypatch.setenv("SCRATCH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with tempfile.TemporaryDirectory() as folder, slurm(Path(folder), monkeypatch):
        yield Study(tmp_path, CONFIG, SLOW)


def test_the_dask_recipe_outlives_three_wall_times(study):
    plain = study.run()
    changes = {"ib0": "lo", "12:00:00": "00:01:00", "=32": "=2", "table-suitesparse": "study.yaml"}
    study.write("slurm.py", recipe("# slurm.py", changes))
    done = subprocess.run(
        [sys.executable, "slurm.py"], capture_output=True, text=True, timeout=1500
    )
    assert done.returncode == 0, done.stderr
    assert jobs_that_timed_out() >= 2 * 3
    assert done.stderr.count("no workers") > 1
    assert_same_results(read_run("results/study").rows, plain)


def test_the_job_array_is_resumed_after_its_wall_time_and_merges_to_the_same_rows(study):
    plain = study.run()
    changes = {"32": "4", "12:00:00": "00:01:00", "table-suitesparse": "study.yaml"}
    study.write("shards.sh", recipe("#!/bin/sh", changes))
    submit, watch, merge = recipe("sbatch", {"table-suitesparse": "study"}).splitlines()
    for _ in range(6):
        if subprocess.run(submit, shell=True, timeout=300).returncode == 0:
            break
        assert {run["state"] for run in status("results")["runs"]} <= {"stopped", "finished"}
    assert jobs_that_timed_out() >= 4
    for command in (watch, merge):
        subprocess.run(command, shell=True, check=True)
    assert_same_results(read_run("results/study").rows, plain)
