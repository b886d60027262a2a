"""`run`, `load` and `merge`, as a program calls them."""

import csv
import functools
import json
import subprocess
import sys
import threading

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest

from support.command import tribench
from support.stored_runs import row, store
from tribench.baselines import scipy_cg
from tribench.experiments import load, merge, run
from tribench.experiments._config.load import load_experiment
from tribench.experiments._run.plan import plan
from tribench.generators import generate

SMALL = {"problems": [{"generator": "poisson-dirichlet", "n": [9, 16]}], "repeats": 1}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    A = generate("poisson-dirichlet", 25)

    def dense(A, b, scale=1.0):
        return np.linalg.solve(A.toarray(), b) * scale

    config = {
        "problems": [
            {"generator": "poisson-dirichlet", "n": np.array([9, 16])},
            {"generator": lambda: A, "series": "mine"},
        ],
        "solvers": [
            scipy_cg,
            {"use": dense, "sweep": {"scale": range(1, 3)}},
            {"use": functools.partial(dense, scale=np.float32(1)), "label": "bound"},
        ],
        "rtol": np.float64(1e-9),
    }
    out = tmp_path_factory.mktemp("api") / "out"
    return run(config, out=out, set={"repeats": 1}, no_report=True)


def test_functions_that_no_file_holds_are_run_and_judged(results):
    statuses = results.rows.pivot(index="solver", columns="problem", values="status")
    assert list(statuses.columns) == ["mine", "poisson-dirichlet-16", "poisson-dirichlet-9"]
    assert {label: set(line) for label, line in statuses.iterrows()} == {
        "scipy-cg": {"solved"},
        "dense (scale=1)": {"solved"},
        "dense (scale=2)": {"stagnated"},
        "bound": {"solved"},
    }
    assert not (results.folder / "index.html").exists()


def test_the_frames_hold_what_the_files_do(results):
    stored = pd.read_csv(results.folder / "runs.csv")
    assert list(results.rows.columns) == list(stored.columns)
    runtime = results.table("runtime")
    for one in stored.itertuples():
        expected = one.seconds if one.status == "solved" else np.nan
        assert runtime.loc[one.problem, one.solver] == pytest.approx(expected, nan_ok=True)
    assert results.table("runtime", as_text=True).iloc[0, 2].startswith("stagnated (")
    assert results.table("quality").iloc[0, 2] == pytest.approx(1)

    histories = results.histories
    assert list(histories.columns[:5]) == ["problem", "solver", "products", "seconds", "residual"]
    lines = (results.folder / "histories.jsonl").read_text().splitlines()
    assert len(lines) == 3
    for line in map(json.loads, lines):
        problem = stored.problem[stored.key == line["key"]].item()
        own = histories[histories.problem == problem]
        assert set(own.solver) == {"scipy-cg"}
        assert [list(own[name]) for name in ("products", "seconds", "residual")] == [
            line[name] for name in ("products", "seconds", "residuals")
        ]


def test_a_figure_is_matplotlibs_and_takes_settings(results):
    figure = results.figure("profile-time", width=2.5, solvers=["bound"], names={"bound": "LU"})
    assert isinstance(figure, matplotlib.figure.Figure)
    assert figure.get_figwidth() == 2.5
    legend = figure.findobj(matplotlib.legend.Legend)[0]
    assert [text.get_text() for text in legend.get_texts()] == ["LU"]
    assert results.figure("profile-time").get_figwidth() != 2.5


def test_names_may_be_cut_short_and_wrong_ones_are_explained(tmp_path):
    rows = [row("p", "a", rtol=rtol) for rtol in (1e-3, 1e-6)] + [row("p", "b", "error")]
    found = load(store(tmp_path / "run", rows))
    assert found.table("failures").loc["b", "Status"] == "error"
    assert found.table("runtime-rtol-1e-6").loc["p", "a"] == 1
    with pytest.raises(ValueError, match="choose one of runtime-rtol-1e-3, runtime-rtol-1e-6"):
        found.table("runtime")
    with pytest.raises(ValueError, match="did you mean 'failures'"):
        found.table("failurs")
    with pytest.raises(ValueError, match="a folder of runs"):
        load(tmp_path)
    assert found.histories.empty


def test_shards_merge_into_what_the_command_shows(tmp_path, monkeypatch, undrawn, capsys):
    monkeypatch.chdir(tmp_path)
    config = SMALL | {"solvers": ["scipy-cg"]}
    assert run(config, dry_run=True).rows.empty
    assert "2 cases on 2 problems" in capsys.readouterr().out
    shards = [run(config, shard=shard, no_report=True) for shard in ("1/2", (2, 2))]
    merged = merge(shards, out="whole")
    assert ([len(one.rows) for one in (*shards, merged)], merged.conflicts) == ([1, 1, 2], 0)
    with (tmp_path / "whole/tables/products.csv").open() as file:
        written = [float(line["scipy-cg"]) for line in csv.DictReader(file)]
    assert list(merged.table("products")["scipy-cg"]) == written
    assert tribench("report", "whole").stdout.startswith(str(merged))


@pytest.mark.parametrize(
    ("config", "options", "message"),
    [
        (SMALL | {"solvers": ["gmers"]}, {}, r"config\['solvers'\]\[0\]: unknown solver"),
        (SMALL | {"solvers": [{"use": "gmres", "restart": {5}}]}, {}, "this is a set"),
        (SMALL | {"solvers": [lambda A: A]}, {}, r"must take the arguments \(A, b\)"),
        (SMALL | {"solvers": [functools.partial(print, threading.Lock())]}, {}, "cannot be sent"),
        (["table-pd"], {}, "not a list"),
        ("table-pd", {"shard": (0, 2)}, "counts from 1"),
        ("table-pd", {"jobs": 0}, "jobs must be"),
        ("table-pd", {"set": {"rtol": "tight"}}, "must be a number"),
    ],
)
def test_mistakes_are_raised_before_anything_is_written(tmp_path, config, options, message):
    with pytest.raises(ValueError, match=message):
        run(config, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_module_that_a_function_imports_when_called_is_part_of_its_key(tmp_path, monkeypatch):
    def method(A, b):
        from lazily import outer

        return outer.solve(A, b)

    def key(scale):
        (tmp_path / "lazily/inner.py").write_text(f"SCALE = {scale}")
        (problem, *_) = plan(load_experiment(SMALL | {"solvers": [method]}))
        return problem.keys("")["method"]

    (tmp_path / "lazily").mkdir()
    (tmp_path / "lazily/outer.py").write_text("from .inner import SCALE")
    monkeypatch.syspath_prepend(tmp_path)
    assert key(1) == key(1) != key(2)


SCRIPT = """
import sys
import numpy as np
import helper
from tribench.experiments import run

SHIFT = 0

def method(A, b):
    assert "a" in {"a", "b", "c"}
    return np.linalg.solve(A.toarray(), b) * helper.SCALE + SHIFT

print("top level")
solvers = [method, "script.py:method", "importer.py:method"]
rows = run({"problems": [{"generator": "pd", "n": 4}], "solvers": solvers}, no_report=True).rows
print(*rows.status, rows.message.iloc[-1], sep="\\n")
"""


def test_a_script_needs_no_main_guard_and_resumes_until_its_function_changes(tmp_path):
    def execute(script, scale):
        (tmp_path / "script.py").write_text(script)
        (tmp_path / "helper.py").write_text(f"SCALE = {scale}")
        done = subprocess.run(
            [sys.executable, "-B", "script.py"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        assert "top level" not in done.stderr
        return done.stdout.splitlines(), done.stderr

    (tmp_path / "importer.py").write_text(SCRIPT.replace("top level", ""))
    (top, *statuses, message), _ = execute(SCRIPT, 1)
    assert (top, statuses) == ("top level", ["solved", "solved", "error"])
    assert "__main__" in message
    assert "3 cases, 0 to run" in execute("\n# moved down\n" + SCRIPT, 1)[1]
    assert execute(SCRIPT, 2)[0][1:3] == ["stagnated"] * 2
