"""The tables of a user's own study: their order, their words, failures, seeds and widths."""

import re

import pytest
from matplotlib.legend import Legend

from support.stored_runs import load_report, read_table, row, shown, store, tables, write_report
from tribench.experiments import load
from tribench.experiments._report.formats.as_terminal import terminal

SOLVERS = {
    "mine": {"use": "mine.py:f"},
    "LU": {"use": "superlu"},
    "first": {"use": "ta"},
}


@pytest.fixture
def folder(tmp_path):
    rows = [
        row("p", "mine", "stagnated", seconds=0.001, match_status="not_reached"),
        row("p", "LU", seconds=2.0, timing="own"),
        row("p", "first", seconds=3.0),
        row("q", "mine", seconds=0.5),
        row("q", "LU", "killed", message="over the time limit " * 15 + "at last"),
        row("q", "first", seconds=5.0),
    ]
    return store(tmp_path, rows, solvers=SOLVERS, match="first", title="Heat & flow")


def test_solvers_keep_the_configs_order_and_nothing_speaks_of_the_paper(folder, undrawn):
    printed = write_report(folder)
    assert list(read_table(folder, "summary")) == list(SOLVERS)
    assert tables(folder)["runtime"].columns == tuple(SOLVERS)
    for text in [printed, *(path.read_text() for path in (folder / "tables").iterdir())]:
        assert not re.findall("paper|published|CTA|GMRES|Baselines|Your solvers", text)


def test_the_time_of_a_failure_stands_behind_its_status(folder, undrawn):
    printed = write_report(folder)
    assert shown(tables(folder)["runtime"]) == {
        "p": ["stagnated (0.00100)", "2.00 own time", "3.00"],
        "q": ["0.500", "killed", "5.00"],
    }
    assert shown(tables(folder)["summary"])["mine"][1] == "0.500 (on 1 of 2)"
    assert shown(tables(folder)["quality"])["p"][0] == "5.0e-01 stagnated"
    assert "stagnated (0.00100)" in printed
    assert "The times of LU are the solver's own" in printed
    assert '<td class="failed">stagnated</td>' in (folder / "index.html").read_text()
    assert r"\emph{stagnated} & {\scriptsize (0.00100)}" in tex(folder, "runtime")


def tex(folder, name):
    return (folder / "tables" / f"{name}.tex").read_text()


def test_each_tex_has_its_own_label_and_a_caption_that_names_the_study(folder, undrawn):
    write_report(folder)
    names = list(tables(folder))
    labels = [re.findall(r"\\label\{(.*?)\}", tex(folder, name)) for name in names]
    assert labels == [[f"tab:study-{name}"] for name in names]
    assert r"\caption{Runtime in seconds. Heat \& flow.}" in tex(folder, "runtime")


def test_a_near_miss_is_a_failure_in_a_square_study_of_ones_own(tmp_path):
    rows = [row("p", "near", "stagnated", residual=1e-7, seconds=0.5, size=5)]
    found = tables(store(tmp_path, rows, report={"study": "square"}))
    assert shown(found["runtime"])["near"] == ["stagnated (0.500)"]


def test_beside_the_papers_tables_a_figure_fails_only_what_they_do(tmp_path):
    rows = [
        row(f"pd-{n}", "a", "stagnated", residual=residual, size=n, rows=n, cols=n, series="pd")
        for n, residual in ((10, 2e-15), (20, 1e-3))
    ]
    store(tmp_path, rows, report={"study": "square", "published": {"pd": "pd"}})
    (figure,) = load_report(tmp_path).sections[1].figures
    assert list(figure.numbers["failed"]) == [0, 1]


def test_a_legend_marks_a_solvers_own_time(folder):
    legend = load(folder).figure("profile-time").findobj(Legend)[0]
    assert [text.get_text() for text in legend.get_texts()] == ["mine", "LU (own time)", "first"]


def test_other_problems_stay_out_of_a_samples_shares(tmp_path):
    drawn = [row(f"G/{name}", "a", "stagnated", weight=30.0) for name in "xy"]
    results = load(store(tmp_path, [*drawn, row("dorr-5", "a")]))
    assert "2 matrices stand for 60." in str(results)
    assert results.table("summary-the-sample").loc["a", "succeeded"] == 0
    assert results.table("summary-other-problems").loc["a", "succeeded"] == 1


def test_seeds_share_a_line_with_their_spread(tmp_path):
    times = {"a": [3.0, 1.0, 8.0, 2.0], "b": [4.0, 0.1, 5.0, 6.0]}
    rows = [
        row(f"p, seed {seed}", solver, "stagnated" if t < 1 else "solved", seconds=t, seed=seed)
        for solver in times
        for seed, t in enumerate(times[solver])
    ]
    found = tables(store(tmp_path, [*rows, row("fixed", "a")]))
    assert shown(found["runtime"]) == {
        "p": ["2.50 (1.00–8.00)", "1 of 4 failed (4.50)"],
        "fixed": ["1.00", "–"],
    }
    assert shown(found["quality"])["p"][1] == "1.0e-12 (1.0e-12–5.0e-01) 1 of 4 failed"


@pytest.mark.parametrize("columns", [48, 80, 132])
def test_the_terminal_gets_everything_within_its_width(tmp_path, monkeypatch, undrawn, columns):
    labels = [f"a method with restart={n} 解法" for n in range(12)]
    problem = "a/folder/of/matrices/with/a/long/name/indeed.mtx"
    rows = [
        row(problem, label, "iteration_limit" if n % 2 else "solved", seconds=101.0 + n)
        for n, label in enumerate(labels)
    ]
    rows.append(row("q", labels[0], "error", message="it went wrong " * 20 + "finally"))
    monkeypatch.setenv("COLUMNS", str(columns))
    printed = write_report(store(tmp_path, rows))
    assert (
        max(len(line) + len(re.findall("[解法]", line)) for line in printed.split("\n")) <= columns
    )
    runtime = terminal(tables(tmp_path)["runtime"])
    assert re.findall(r"\b1[01]\d\b", runtime) == [str(101 + n) for n in range(12)]
    assert "finally" in printed
