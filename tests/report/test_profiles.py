import math

import pytest

from support.stored_runs import figures, row, store
from tribench.experiments._report.figures.profiles import performance_ratios
from tribench.experiments._store.reading import read_run


def test_a_quick_failure_never_wins(tmp_path):
    rows = [
        row("a", "P", seconds=1.0),
        row("b", "P", "stagnated", seconds=1e-6),
        row("c", "P", "error"),
        row("a", "Q", seconds=2.0),
        row("b", "Q", seconds=4.0),
        row("c", "Q", "iteration_limit"),
        row("d", "P", "unavailable"),
        row("d", "Q", "unavailable"),
    ]
    assert figures(store(tmp_path, rows))["profile-time"].numbers.to_numpy().tolist() == [
        ["P", 1, 1 / 3],
        ["P", 10, 1 / 3],
        ["Q", 1, 1 / 3],
        ["Q", 2, 2 / 3],
        ["Q", 10, 2 / 3],
    ]


def test_a_solver_whose_work_is_not_in_products_stays_out_of_their_profile(tmp_path):
    products = {"P": 10, "Q": 30, "direct": None}
    rows = [row(p, solver, products=count) for p in "ab" for solver, count in products.items()]
    rows += [row(p, "factored", products=2, applications=2) for p in "ab"]
    found = figures(store(tmp_path, [*rows, *(row(p, "broken", "error") for p in "ab")]))
    assert set(found["profile-time"].numbers["solver"]) == {*products, "broken", "factored"}
    assert set(found["profile-products"].numbers["solver"]) == {"P", "Q", "broken"}
    assert "direct" in found["profile-products"].method
    assert "factored" in found["profile-products"].method


def test_free_solves_tie_and_least_squares_counts_only_where_it_can_be_right(tmp_path):
    rows = [
        row("zero", "P", products=0),
        row("zero", "Q", products=0),
        row("a", "P", "least_squares", products=5),
        row("a", "Q", products=50),
        row("a", "P", "least_squares", products=5, rhs="inconsistent"),
        row("a", "Q", "least_squares", products=50, rhs="inconsistent"),
    ]
    ratios = performance_ratios(read_run(store(tmp_path, rows)).rows, "products")
    assert ratios.to_numpy().tolist() == [[1, 1], [math.inf, 1], [1, 10]]


@pytest.mark.parametrize(
    ("statuses", "solvers", "problems", "note"),
    [
        (["unavailable"] * 4, "PQ", 4, "not run on many problems: R."),
        (["unavailable", *["not_applicable"] * 3], "PQ", 4, "not run on many problems: R."),
        (["solved", "unavailable"] * 2, "PQ", 4, "not run on many problems: R."),
        ([*["solved"] * 3, "unavailable"], "PQR", 3, "Left out: 1 of 4 problems"),
        (["solved"] * 3, "PQR", 3, "Left out: 1 of 4 problems"),
    ],
)
def test_a_case_that_a_solver_could_not_try_is_not_its_failure(
    tmp_path, statuses, solvers, problems, note
):
    rows = [row(problem, solver) for problem in "abcd" for solver in "PQ"]
    rows += [row(problem, "R", status) for problem, status in zip("abcd", statuses, strict=False)]
    found = figures(store(tmp_path, rows))
    assert len(found) == 2
    for figure in found.values():
        shares = figure.numbers.groupby("solver")["share of problems solved"].max()
        assert shares.to_dict() == dict.fromkeys(solvers, 1)
        assert f"all {problems} problems" in figure.method
        assert note in figure.method
