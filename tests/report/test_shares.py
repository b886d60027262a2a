from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support.stored_runs import load_report, row, shown, store, tables
from tribench.datasets._collections import Entry, draw_sample
from tribench.experiments._report.shares import estimate_share
from tribench.experiments._report.view import succeeded
from tribench.experiments._store.reading import read_run

REFERENCE = Path(__file__).resolve().parents[2] / "results" / "reference" / "table-suitesparse"
SOLVERS = {"CTA": {"use": "cta"}, "GMRES": {"use": "gmres"}}


def estimate(holds, weights):
    return estimate_share(pd.Series(holds), pd.Series(weights, dtype=float))


@pytest.mark.parametrize("hits", [0, 1, 13, 40])
def test_a_thin_sample_of_equal_weights_gets_the_exact_binomial_interval(hits):
    exact = stats.binomtest(hits, 40).proportion_ci()
    found = estimate(np.arange(40) < hits, [1e9] * 40)
    assert found == pytest.approx((hits / 40, exact.low, exact.high), abs=1e-6)


def test_a_whole_collection_leaves_no_doubt():
    assert estimate([True, False, False, False], [1] * 4) == (0.25, 0.25, 0.25)


def test_intervals_cover_the_true_share_of_real_matrices_and_are_not_needlessly_wide():
    rows = read_run(REFERENCE).rows
    rows = rows[(rows["solver"] == "GMRES(5)") & (rows["rhs"] == "row-sum")]
    rows = rows[rows["status"] != "unavailable"]
    # Scaled up, they reach the classes that are drawn less often.
    solved = {
        Entry("suitesparse", *one.problem.split("/"), 1, 1, 100 * int(one.nnz), one.kind): holds
        for one, holds in zip(rows.itertuples(), succeeded(rows), strict=True)
    }
    samples = [draw_sample(list(solved), 60, seed) for seed in range(100)]
    found = np.array([estimate([solved[e] for e in one], list(one.values())) for one in samples])
    truth = np.mean(list(solved.values()))
    assert ((found[:, 1] <= truth) & (truth <= found[:, 2])).sum() >= 90
    assert found[:, 0].mean() == pytest.approx(truth, abs=0.015)
    assert (found[:, 2] - found[:, 1]).mean() < 1.6 * 2 * 1.96 * found[:, 0].std()


def collection(folder, weights, study="collection"):
    """CTA solves the two small matrices, in 8 and 600 products, and GMRES the large one."""
    outcomes = [
        (500, {"products": 8}, {"status": "stagnated"}),
        (900, {"products": 600}, {"status": "iteration_limit"}),
        (2 * 10**7, {"status": "time_limit"}, {"products": 100}),
        (9 * 10**9, {"status": "unavailable"}, {"status": "unavailable"}),
    ]
    rows = [
        row(f"G/m{i}", label, nnz=nnz, weight=weight, **own)
        for i, ((nnz, *both), weight) in enumerate(zip(outcomes, weights, strict=True))
        for label, own in zip(SOLVERS, both, strict=True)
    ]
    return store(folder, rows, solvers=SOLVERS, report={"study": study})


@pytest.mark.usefixtures("undrawn")
def test_shares_are_shown_by_budget_and_by_size(tmp_path):
    found = tables(collection(tmp_path, [None] * 4))
    budgets, sizes = found["solved-by-budget"], found["solved-by-size"]
    assert budgets.columns == ("10", "100", "1,000")
    assert shown(budgets)["CTA"] == ["1 (33.3%)", "1 (33.3%)", "2 (66.7%)"]
    assert shown(budgets)["GMRES"] == ["0 (0.0%)", "1 (33.3%)", "1 (33.3%)"]
    assert "The clock ended 1 run before the budget did." in budgets.notes
    assert sizes.columns == ("under 1e3", "from 1e7", "all")
    assert shown(sizes)["CTA"] == ["2 (100.0%)", "0 (0.0%)", "2 (66.7%)"]


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("study", ["collection", "general"])
def test_every_share_of_a_sample_is_weighted(tmp_path, study):
    folder = collection(tmp_path, [2, 2, 16, 16], study)
    found, report = tables(folder), load_report(folder)
    overall = found["solved" if study == "collection" else "summary"]
    assert [line.cells[0].value for line in overall.lines] == pytest.approx([0.2, 0.8])
    assert "–" in overall.lines[0].cells[0].remark
    assert [c.value for c in found["solved-by-budget"].lines[0].cells] == [0.1, 0.1, 0.2]
    if study == "collection":
        assert shown(found["two-cases"], "Case 1")["Matrices"][0].startswith("20.0% (")
    assert (
        "4 matrices stand for 36. Shares are of those that can be run here, about 20"
        in (report.summary[-1])
    )
    figures = [figure for section in report.sections for figure in section.figures]
    assert len(figures) == 3
    for figure in figures:
        ends = figure.numbers.groupby("solver").last().iloc[:, -1]
        assert list(ends) == pytest.approx([0.2, 0.8])
