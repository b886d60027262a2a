"""The files of a report, from runs that went well and badly."""

import re
import subprocess
import sys

import pytest
from pydantic import ValidationError

from support.stored_runs import read_table, row, store, write_report
from tribench.experiments._config.report_settings import STUDIES, ReportSettings

pytestmark = pytest.mark.filterwarnings("error")

NO_SHAPE = {"rows": None, "cols": None, "nnz": None}
B_IS_ZERO = {"residual": 0.0, "iterations": 0, "products": 0, "seconds": 0.0}
AWKWARD_RUNS = {
    "empty": [],
    "unavailable": [row("a", s, "unavailable", **NO_SHAPE) for s in "CG"],
    "all failed": [row(p, s, "error", message="no", **NO_SHAPE) for p in "ab" for s in "CG"],
    "b = 0": [row("a", s, **B_IS_ZERO) for s in "CG"],
    "no progress": [row("a", s, "stagnated", residual=1.0) for s in "CG"],
    "series of files": [row(s, "C", series=s) for s in ("large", "collection", "feasible")],
    "partial": [row("a", "C", products=None, iterations=None), row("b", "G", "killed")],
}
HISTORIES = {"b = 0": ([0], [0.0]), "no progress": ([0, 6], [1.0, 1.0])}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("case", AWKWARD_RUNS)
def test_every_study_copes(tmp_path, study, case):
    rows = AWKWARD_RUNS[case]
    store(
        tmp_path,
        rows,
        solvers={"C": {"use": "cta"}, "G": {"use": "gmres"}},
        histories={0: HISTORIES[case]} if case in HISTORIES else {},
        planned=4,
        match="G",
        distance_from="G",
        report={"study": study},
    )
    text = write_report(tmp_path)
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert (f"unfinished: {len(rows)} of 4 cases" in text) == (len(rows) < 4)
    assert (tmp_path / "index.html").exists()
    shown = [*tmp_path.glob("tables/*.csv"), *tmp_path.glob("figures/*.csv")]
    assert bool(shown) == (case not in ("empty", "unavailable"))
    assert all(len(path.read_text("utf-8").splitlines()) > 1 for path in shown)


def test_users_text_stays_text_and_never_becomes_a_path(tmp_path):
    labels = ["=1+1", "<b>", "$x^$", "../x", "_hidden", "解法"]
    problems = ["../../up", "..\\..\\UP"]
    rows = [row(problem, label) for problem in problems for label in labels]
    history = ([0, 6, 12], [1.0, 1e-3, 0.0])
    out = tmp_path / "a" / "b" / "out"
    write_report(store(out, rows, histories=dict.fromkeys(range(7), history), title="<i>T"))

    assert all(name.startswith("a/b/out/") for name in contents(tmp_path))
    assert sorted(path.name for path in out.glob("figures/history*.png")) == [
        "history-up-2.png",
        "history-up.png",
    ]
    assert "'=1+1,6,0.001\n" in (out / "figures/history-up.csv").read_text("utf-8")
    assert list(read_table(out, "summary")) == ["'=1+1", *labels[1:]]
    page = (out / "index.html").read_text("utf-8")
    assert "&lt;b&gt;" in page
    assert not re.search("<[bi]>", page)


def test_the_same_rows_give_the_same_bytes(tmp_path):
    store(tmp_path, [row("a", "P")], histories={0: ([0, 5], [1.0, 0.1])})
    write_report(tmp_path)
    first = contents(tmp_path)
    assert first["figures/history-a.pdf"].startswith(b"%PDF")
    assert b"CreationDate" not in first["figures/history-a.pdf"]
    write_report(tmp_path)
    assert contents(tmp_path) == first


def test_a_new_report_removes_its_own_stale_files_and_no_others(tmp_path):
    write_report(store(tmp_path, [row("a", "P", "error")]))
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    assert (tmp_path / "tables" / "failures.csv").exists()
    write_report(store(tmp_path, [row("a", "P")]))
    assert not (tmp_path / "tables" / "failures.csv").exists()
    assert (tmp_path / "tables" / "mine.csv").read_text() == "kept"


@pytest.mark.parametrize(
    ("settings", "advice"),
    [({"study": "sqare"}, "'square'"), ({"published": {"x": "lotkn"}}, "'lotkin'")],
)
def test_a_misspelt_setting_is_refused(settings, advice):
    with pytest.raises(ValidationError, match=f"did you mean {advice}"):
        ReportSettings(**settings)


def test_reading_the_settings_imports_nothing_heavy():
    code = "import sys, tribench.experiments._config.report_settings; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "matplotlib", "numpy"} & set(modules)
