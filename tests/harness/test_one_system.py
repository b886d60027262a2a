"""The rows on one line of a table are of one system."""

import re
import shutil
import sys
from dataclasses import replace

import pytest

from support.command import tribench
from support.stored_runs import load_report, row, store
from support.study import Study
from tribench.experiments import load
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker.system import SystemCache
from tribench.experiments._store.reading import read_run
from tribench.experiments._store.rows_csv import HEADER, format_rows

pytestmark = pytest.mark.usefixtures("undrawn")

CONFIG = """
problems: [{file: A.csv, b: b.csv}]
solvers: [{use: "mine.py:good", label: first}]
repeats: 1
"""
GENERATORS = """
def from_file():
    return np.loadtxt(HERE / "A.csv", delimiter=",")

def bounded(upper):
    from tribench.datasets import System
    return System(np.eye(2), np.ones(2), np.zeros(2), np.full(2, upper))
"""


@pytest.fixture
def study(tmp_path):
    study = Study(tmp_path, CONFIG, GENERATORS)
    study.write("A.csv", "4,1\n2,3\n")
    study.write("b.csv", "6\n8\n")
    return study


def test_the_digest_follows_the_system_and_nothing_else(study, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())

    def digest(entry, *settings):
        (problem,) = plan(study.load(f"problems=[{{{entry}}}]", *settings))
        recipe = replace(problem.recipe, digest=problem.recipe.source.digest())
        return SystemCache(print).describe(recipe)["system"]

    study.write("near.csv", "4,1\n2,3.000000000000001\n")
    study.write("c.csv", "6\n8.000000000000002\n")
    study.write("saved.txt", "4.0 1.0\r\n2.0 3.0\r\n")
    own = "generator: 'mine.py:bounded', rhs: provided"
    systems = [
        digest("file: A.csv"),
        digest("file: near.csv"),
        digest("file: A.csv, transpose: true"),
        digest("file: A.csv, b: b.csv"),
        digest("file: A.csv, b: c.csv"),
        digest("file: A.csv, bounds: nonnegative"),
        digest("file: A.csv, rhs: random-solution"),
        digest("file: A.csv, rhs: random-solution", "seed=1"),
        digest("generator: pd, n: 3"),
        digest("generator: pd, n: 3, transpose: true"),
        digest(f"{own}, upper: 2, bounds: provided"),
        digest(f"{own}, upper: 3, bounds: provided"),
    ]
    assert len(set(systems)) == len(systems)
    assert digest("file: saved.txt", "seed=1", "rtol=0.1") == systems[0]


def test_merge_and_compare_see_an_edited_b_even_in_an_older_releases_rows(study, monkeypatch):
    monkeypatch.chdir(study.folder)
    study.run()
    shutil.move("out", "before")
    study.write("b.csv", "6\n9\n")
    study.run("solvers=[{use: 'mine.py:good', label: second}]")
    shutil.copytree("out", "second")
    study.run()  # which takes the same row, under the first label
    for cause in ("A, b or the bounds differ", "rhs, b, seed"):
        merged = tribench("merge", "before", "second", "--out", cause, "--no-report")
        assert (merged.exit_code, cause in merged.stderr) == (1, True)
        compared = tribench("compare", "before", "out")
        assert (compared.exit_code, cause in compared.stdout) == (1, True)
        older = [replace(one, system="") for one in read_run("before").records]
        (study.folder / "before/runs.csv").write_text(HEADER + format_rows(older))


def test_a_generator_whose_data_have_changed_adds_no_row_to_the_old_line(study):
    own = "problems=[{generator: 'mine.py:from_file'}]"
    both = "solvers=['mine.py:good', 'mine.py:gated']"
    study.run(own)
    study.write("A.csv", "5,1\n2,3\n")
    old, new = study.run(own, both).iloc
    assert (old.status, new.status, study.calls()) == ("solved", "error", [])
    assert re.search("another system.*--force", new.message)
    assert list(study.run(own, both, force=True).status) == ["solved"] * 2


def test_a_report_says_where_the_systems_differ(tmp_path):
    systems = {("p", "a"): "1", ("p", "b"): "1", ("q", "a"): "2", ("q", "b"): "3", ("p", "c"): ""}
    rows = [row(*case, system=digit * 12) for case, digit in systems.items()]
    folder = store(tmp_path, rows)
    assert "On q, the solvers were given different" in load_report(folder).summary[0]
    times = load(folder).table("runtime")
    assert list(times.index) == ["p", "q", "q (system 2)"]
    assert list(times.notna().sum(axis=1)) == [3, 1, 1]
