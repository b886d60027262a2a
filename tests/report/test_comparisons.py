"""The benchmark and the study of preconditioners, against values worked out by hand."""

import re
from pathlib import Path

import numpy as np
import pytest

from support.stored_runs import row, shown, store, tables
from tribench.experiments import _columns
from tribench.experiments._config.load import load_experiment
from tribench.experiments._report.formats.as_text import markdown
from tribench.generators import generate
from tribench.solvers import Result

BENCH = {
    entry.label: {"use": entry.use, "equilibrate": entry.equilibrate, **entry.options}
    for entry in load_experiment("bench").config.solvers
}


def bench(folder, series, *runs):
    """Each run is (problem, label, seconds), perhaps with a status and then further columns."""
    rows = []
    for problem, label, seconds, *rest in runs:
        columns = rest.pop() if rest and isinstance(rest[-1], dict) else {}
        usual = {"series": series, "method": BENCH[label]["use"], "seconds": seconds}
        usual |= {"rows": 6000, "cols": 6000} if problem.startswith("big") else {}
        rows.append(row(problem, label, *rest, **usual | columns))
    report = {"study": "benchmark"}
    return tables(store(folder, rows, solvers=BENCH, report=report, limits={"seconds": 20}))


def test_solve_is_charged_for_every_failure_beside_superlu(tmp_path):
    found = bench(
        tmp_path,
        "collection",
        ("quick", "solve", 0.024, {"error": 1e-3}),
        ("quick", "SuperLU", 0.001, {"error": 1e-9}),
        ("slow", "solve", 0.6, {"error": 1e-6}),
        ("slow", "SuperLU", 0.1, {"error": 1e-12}),
        ("big", "solve", 0.1, "least_squares", {"error": 0.5}),
        ("big", "SuperLU", 5.0, {"error": 1e-7}),
        ("singular", "solve", None, "killed"),
        ("singular", "SuperLU", 1.0, "stagnated"),
        ("big and wide", "solve", 2.0, {"cols": 9000, "error": 0.4}),
        ("big and wide", "SuperLU", None, "not_applicable"),
    )
    assert found["solved"].columns == ("all sizes", "up to 500", "over 5,792")
    assert shown(found["solved"]) == {
        "Matrices": ["5", "3", "2"],
        "Solved": ["3 (60.0%)", "2 (66.7%)", "1 (50.0%)"],
        "False statuses": ["1", "0", "1"],
        "Total seconds": ["22.7", "20.6", "2.10"],
        "Worst seconds": ["20.0", "20.0", "2.00"],
    }
    assert "Unsolved: big (least_squares); singular (killed)." in found["solved"].notes
    speed = shown(found["against-superlu"], "Where SuperLU succeeds")
    assert speed["Time over SuperLU's, geometric mean"] == ["8.32", "12.0", "4.00"]
    assert speed["Unsolved, or over 5 times SuperLU's time plus 20 ms"][0] == "2 (66.7%)"
    assert shown(found["against-superlu"])["solve is within 1e-5"][0] == "1 (50.0%)"
    assert [line.label for line in found["behind-superlu"].lines] == ["slow", "big", "quick"]
    assert shown(found["time-to-solution"])["SuperLU"] == [
        *("3 (75.0%)", "0.0833 (2)", "0.162", "24.0", "6.10", "5.00", "1.0e-09", "1.0e-07"),
    ]


def test_pyamg_is_its_quickest_success_on_each_large_problem(tmp_path):
    found = bench(
        tmp_path,
        "grids",
        ("a", "solve", 1.0),
        ("a", "PyAMG classical", 0.1, "stagnated"),
        ("a", "PyAMG aggregation", 4.0),
        ("a", "SuperLU", None, "killed"),
        ("b", "solve", 4.0),
        ("b", "PyAMG classical", 9.0),
        ("b", "PyAMG aggregation", 16.0),
        ("b", "SuperLU", 3.2),
        ("unfinished", "solve", 1.0),
    )
    lines = {k: cells[1:5] for k, cells in shown(found["against-pyamg-and-superlu"]).items()}
    assert lines == {
        "a": ["1.00", "4.00", "20.0 killed", "0.250"],
        "b": ["4.00", "9.00", "3.20", "1.25"],
        "Geometric mean": ["2.00", "6.00", "8.00", "0.559"],
        "Total": ["5.00", "13.0", "23.2", ""],
        "Worst": ["4.00", "9.00", "20.0", "1.25"],
        "Solved": ["2 (100.0%)", "2 (100.0%)", "1 (50.0%)", ""],
    }
    assert shown(found["time-to-solution-grids"])["PyAMG"][:2] == ["2 (100.0%)", "3.00 (2)"]


@pytest.mark.parametrize(
    ("ours", "theirs", "ratio"),
    [("stagnated", "solved", "2.00 unsolved"), ("solved", "stagnated", "0.250 at most")],
)
def test_a_ratio_to_the_time_limit_is_marked(tmp_path, ours, theirs, ratio):
    rivals = (("a", label, 10.0, theirs) for label in ("PyAMG classical", "SuperLU"))
    found = bench(tmp_path, "grids", ("a", "solve", 5.0, ours), *rivals)
    assert shown(found["against-pyamg-and-superlu"])["a"][4] == ratio


def test_a_matrix_without_a_reference_counts_as_not_matched(tmp_path):
    table = bench(
        tmp_path,
        "min-norm",
        *((name, "lsqminnorm", 2.0) for name in ("near", "far")),
        ("near", "solve, min_norm", 1.0, {"distance": 1e-7}),
        ("far", "solve, min_norm", 1.0, {"distance": 2e-3}),
        ("alone", "solve, min_norm", 1.0),
        ("alone", "lsqminnorm", None, "unavailable"),
    )["min-norm"]
    assert shown(table)["The two x are within 1e-6"][0] == "1 (33.3%)"
    assert table.notes == ("Not within 1e-6: far (2e-03).", "No x from lsqminnorm: alone.")


def test_many_right_hand_sides_are_rated_apart_where_solve_factorises(tmp_path):
    many, applied = "solve, 20 right-hand sides", {"setup_seconds": 0.5, "applications": 1}
    table = bench(
        tmp_path,
        "columns",
        *((name, "solve", 1.0, applied | {"route": "sparse LU"}) for name in ("cheap", "wrong")),
        ("cycles", "solve", 1.0, applied | {"route": "H = A, amg"}),
        ("cheap", many, 1.25, {"claimed": True}),
        ("wrong", many, 1.0, {"claimed": False}),
        ("cycles", many, 9.0, {"claimed": True}),
    )["right-hand-sides"]
    assert shown(table, "Where solve factorises")["Ratio, geometric mean"][0] == "5.00"
    assert shown(table, "Where it does not")["Ratio, worst"][0] == "9.00"
    assert "With a column unsolved: wrong." in table.notes


def test_set_up_and_products_on_a_large_matrix_are_told_apart_by_two_runs(tmp_path):
    size = {"rows": 10**6, "nnz": 2 * 10**7, "route": "tiled"}
    table = bench(
        tmp_path,
        "large-irregular",
        ("a", "Full-order CTA", 6.0, size | {"products": 100, "peak_mb": 800}),
        ("a", "Full-order CTA, one step", 1.2, size | {"products": 4, "peak_mb": 700}),
        ("a", "SciPy LSQR", 15.5, size | {"products": 100, "peak_mb": 500}),
        ("a", "SciPy LSQR, one step", 1.25, size | {"products": 5}),
        ("a", "Triad", 5.0, size | {"products": 200}),
    )["large-irregular"]
    # A product takes 50 ms and moves 288 MB, and the triad moves 480 MB in 25 ms.
    figures = [cell.value for cell in table.lines[0].cells]
    assert figures == pytest.approx([40, 25, 1.0, 0.5, 2.5, 7.5, 3, 0.3])


def test_the_harness_sees_a_fault_in_any_of_many_right_hand_sides(monkeypatch):
    A, x = generate("lotkin", 4), np.arange(4.0)

    def mean_solution(fault):
        def solve(A, B, **_):
            X = np.linalg.solve(A, B)
            assert np.linalg.matrix_rank(B) == 3
            X[0, -1] += fault
            return Result(
                x=X, status="solved", residual=0, normal_residual=0, iterations=1, products=1
            )

        monkeypatch.setattr(_columns, "solve", solve)
        return _columns.solve_columns(A, A @ x, rtol=1e-12, time_limit=600, columns=3).x

    assert mean_solution(0) == pytest.approx(x, abs=1e-9)
    assert mean_solution(3) == pytest.approx(x + np.eye(4)[0], abs=1e-9)


def test_the_stored_benchmark_is_redrawn_with_its_speeds():
    stored = Path(__file__).resolve().parents[2] / "results/reference/bench"
    found = tables(stored)
    for name in ("speed-up-per-product", "bandwidth", "growth", "claimed"):
        text = (stored / f"tables/{name}.md").read_text("utf-8")
        lines = [re.findall(r"(?m)^\|.*", one) for one in (markdown(found[name]), text)]
        assert lines[0] == lines[1] != []


def test_the_standing_of_cta_is_given_for_each_preconditioner(tmp_path, undrawn):
    solvers = {
        f"{use} {name}": {"use": use, "preconditioner": name}
        for use in ("cta", "gmres")
        for name in ("none", "ic")
    }
    rows = [
        row("a", "cta none", products=600, seconds=4.0),
        row("a", "gmres none"),
        row("a", "cta ic", products=15, applications=30, seconds=1.5, setup_seconds=0.5),
        row("a", "gmres ic", applications=60, seconds=3.0, setup_seconds=0.5),
        row("b", "cta none"),
        row("b", "gmres none", "iteration_limit"),
        row("b", "cta ic", "killed"),
        row("b", "gmres ic"),
        *(row("c", f"{use} none") for use in ("cta", "gmres")),
        *(row("c", f"{use} ic", "not_applicable") for use in ("cta", "gmres")),
    ]
    found = tables(store(tmp_path, rows, solvers=solvers, report={"study": "preconditioned"}))
    table = found["standing-cta"]
    expected = {
        "Tried": ["3", "2"],
        "Only by CTA": ["1", "0"],
        "Only by GMRES(5)": ["0", "1"],
        "Products, mean": ["3.16", "0.250"],
        "Products, worst": ["10.0", "0.250"],
        "Applications, mean": ["–", "0.500"],
        "Time without set-up, mean": ["2.00", "0.400"],
    }
    assert table.columns == ("none", "ic")
    assert {label: shown(table)[label] for label in expected} == expected
    assert "With none, it solves 1 more than GMRES(5), and takes 2.00 times" in table.notes[0]
    assert "With ic, it solves 1 fewer than GMRES(5), and takes 0.500 times" in table.notes[0]
    assert shown(found["standing-cta-where-every-preconditioner-applies"])["Tried"] == ["2", "2"]
