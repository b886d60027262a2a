"""What each kind of figure shows, from rows whose answers are known."""

import numpy as np
import pytest

from support.stored_runs import figures, row, store

pytestmark = pytest.mark.filterwarnings("error")

SIZES = (10, 100, 1000)


def sized(n, solver, status="solved", seed=None, **columns):
    name = f"pd-{n}" if seed is None else f"pd-{n}, seed {seed}"
    return row(name, solver, status, series="pd", size=n, rows=n, cols=n, seed=seed, **columns)


def legend(canvas):
    return [text.get_text().replace("\n", " ") for text in canvas.legends[0].get_texts()]


def points(canvas, label):
    (line,) = (line for line in canvas.axes[0].lines if line.get_label() == label)
    return line.get_xydata().tolist()


def ticks(axis):
    low, high = axis.get_view_interval()
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label.get_text() for place, label in pairs if low <= place <= high]


def test_slopes_are_the_powers_of_n_and_leave_failures_out(tmp_path):
    rows = [sized(n, "P", seconds=3e-6 * n**2) for n in SIZES]
    rows += [sized(n, "Q", seconds=1e-4 * n**0.5) for n in SIZES[:2]]
    rows += [sized(1000, "Q", "stagnated", seconds=1e-9)]
    rows += [sized(10, "R", seconds=1.0), *(sized(n, "R", "killed") for n in SIZES[1:])]
    rows += [sized(n, "S", "error") for n in SIZES]
    rows += [sized(n, "T", "not_applicable") for n in SIZES]
    figure = figures(store(tmp_path, rows))["time-against-n"]
    slopes = figure.numbers.groupby("solver")["slope"].first().dropna()
    assert slopes.to_dict() == pytest.approx({"P": 2, "Q": 0.5})

    canvas = figure.draw()
    assert legend(canvas) == ["P: 2.00", "Q: 0.50", "R: no fit", "S: failed", "T: not applicable"]
    assert [n for n, _ in points(canvas, "Q")] == [10, 100]
    assert canvas.axes[0].get_ylim()[0] > 1e-5
    (strip,) = canvas.axes[0].child_axes
    assert [list(line.get_xdata()) for line in strip.lines] == [[1000], [100, 1000], list(SIZES)]


@pytest.mark.parametrize("limit", ["iteration_limit", "time_limit"])
def test_the_papers_slopes_are_not_those_of_the_limits(tmp_path, limit):
    rows = [sized(n, "P", "stagnated", residual=1e-14, seconds=1e-3 * n) for n in SIZES[:2]]
    rows += [sized(1000, "P", limit, residual=1e-14, seconds=1e-3)]
    run = store(tmp_path, rows, report={"study": "square", "published": {"pd": "pd"}})
    numbers = figures(run)["time-against-n"].numbers
    assert numbers["failed"].tolist() == [0, 0, 0]
    assert numbers["seconds"].iloc[-1] == 1e-3
    assert numbers["slope"].iloc[0] == pytest.approx(1)


def test_seeds_give_a_median_and_a_range(tmp_path):
    times = {0: 1.0, 1: 2.0, 2: 9.0}
    rows = [sized(n, "P", seed=seed, seconds=n * t) for n in SIZES for seed, t in times.items()]
    rows += [sized(10, "P", "time_limit", seed=3, seconds=0.1)]
    figure = figures(store(tmp_path, rows))["time-against-n"]
    first = figure.numbers.iloc[0].to_dict()
    assert first == {
        "solver": "P", "n": 10, "seconds": 20, "least": 10, "most": 90, "runs": 4, "failed": 1,
        "slope": pytest.approx(1),
    }  # fmt: skip
    bars = figure.draw().axes[0].collections[0].get_segments()
    assert bars[0].tolist() == [[10, 10], [10, 90]]


def test_a_size_at_which_every_run_was_killed_is_still_marked(tmp_path):
    rows = [sized(10, "P"), row("pd-99", "P", "killed", series="pd", size=99, rows=None, cols=None)]
    canvas = figures(store(tmp_path, rows))["time-against-n"].draw()
    assert list(canvas.axes[0].child_axes[0].lines[0].get_xdata()) == [99]


def test_a_few_files_get_a_slope_with_a_caution_and_a_collection_none(tmp_path):
    counts = {"few": 30, "many": 31}
    rows = [row(f"{s}{i}", "P", series=s, cols=1 + i) for s, n in counts.items() for i in range(n)]
    found = figures(store(tmp_path, rows))
    assert list(found) == ["time-against-n-few"]
    assert "only a trend" in found["time-against-n-few"].method


def test_the_failures_of_twelve_solvers_leave_the_title_in_the_figure(tmp_path):
    rows = [sized(n, f"P{i}", "killed" if n > 10 else "solved") for n in SIZES for i in range(12)]
    canvas = figures(store(tmp_path, rows))["time-against-n"].draw()
    canvas.draw_without_rendering()
    title, (strip,) = canvas.axes[0].title.get_window_extent(), canvas.axes[0].child_axes
    assert strip.bbox.y1 < title.y0 < title.y1 < canvas.bbox.height


def test_work_is_set_against_the_precision_reached_and_not_that_asked_for(tmp_path):
    rows = [
        sized(10, "P", rtol=1e-2, residual=1e-3, error=1e-1, seconds=1.0, products=10),
        sized(10, "P", rtol=1e-6, residual=1e-7, error=1e-5, seconds=2.0, products=30),
        sized(10, "P", "stagnated", rtol=1e-16, residual=1e-9, error=0.0, seconds=5.0, products=90),
        *(sized(10, "direct", rtol=r, error=1e-9, products=None) for r in (1e-2, 1e-6)),
        sized(10, "direct", "killed", rtol=1e-16),
    ]
    found = figures(store(tmp_path, rows))
    by_products = found["work-precision-products-residual-pd-10"]
    canvas = by_products.draw()
    assert points(canvas, "P") == [[1e-9, 90], [1e-7, 30], [1e-3, 10]]
    crosses = [
        line.get_xydata().tolist() for line in canvas.axes[0].lines if line.get_marker() == "x"
    ]
    assert crosses == [[[1e-9, 90]]]
    assert "no products: direct" in by_products.method

    canvas = found["work-precision-time-error-pd-10"].draw()
    assert points(canvas, "P") == [[canvas.axes[0].get_xlim()[0], 5], [1e-5, 2], [1e-1, 1]]
    assert legend(canvas) == ["P", "direct: 1 more failed", "missed its tolerance"]


def test_seeds_share_a_figure_of_work_and_an_unknown_error_has_none(tmp_path):
    rows = [
        sized(10, "P", seed=seed, rtol=rtol, residual=rtol / (1 + seed), seconds=1.0 + seed**2)
        for rtol in (1e-2, 1e-4)
        for seed in range(3)
    ]
    found = {k: v for k, v in figures(store(tmp_path, rows)).items() if k.startswith("work")}
    assert list(found) == [f"work-precision-{work}-residual-pd-10" for work in ("time", "products")]
    numbers = found["work-precision-time-residual-pd-10"].numbers
    assert numbers[["residual", "seconds", "least", "most"]].to_numpy().tolist() == [
        [5e-5, 2, 1, 5],
        [5e-3, 2, 1, 5],
    ]


def test_histories_by_time_name_every_solver_and_need_times(tmp_path):
    rows = [row("a", "P"), row("a", "Q", "stagnated"), row("a", "R"), row("a", "S", "error")]
    rows += [row("old", "P")]
    histories = {
        0: ([0, 5], [1.0, 1e-12], [0.25, 1.0]),
        1: ([], [1.0, 0.5], [0.0, 0.5]),
        4: ([0, 5], [1.0, 1e-12]),
    }
    found = figures(store(tmp_path, rows, histories=histories))
    assert "history-old" in found
    assert "residual-time-old" not in found
    figure = found["residual-time-a"]
    assert figure.numbers.to_numpy().tolist() == [
        ["P", 0.25, 1], ["P", 1, 1e-12], ["Q", 0, 1], ["Q", 0.5, 0.5]
    ]  # fmt: skip
    assert legend(figure.draw()) == ["P", "Q", "R: no history", "S: failed", "missed its tolerance"]
    assert "Q: failed, no history" in legend(found["history-a"].draw())


def test_hundreds_of_problems_get_few_figures_and_are_told_so(tmp_path):
    rows = [
        row(f"p{i}", "P", series=f"s{i // 2}", cols=5 + i, rtol=rtol, error=1e-3)
        for i in range(200)
        for rtol in (1e-3, 1e-6)
    ]
    histories = dict.fromkeys(range(len(rows)), ([0, 5], [1.0, 1e-9], [0.1, 1.0]))
    found = figures(store(tmp_path, rows, histories=histories))
    assert len(found) == 12 + 24 + 24 + 12
    assert sum("Only the first" in figure.method for figure in found.values()) == 4


def test_a_title_says_in_words_what_was_solved(tmp_path):
    rows = [
        row(problem, solver, rhs=rhs, weight=weight)
        for problem, weight in (("a", 1), ("b", 381))
        for solver in "PQ"
        for rhs in ("row-sum", "random-solution")
    ]
    title = figures(store(tmp_path, rows))["solved-against-budget-row-sum"].draw().axes[0].title
    assert title.get_text().replace("\n", " ") == (
        "A sample of 2 matrices, weighted to 382, with b the row sums of A"
    )


@pytest.mark.parametrize("sizes", [(100, 101), (500, 1000), (12, 95), (2, 900), (10, 10**7)])
def test_a_logarithmic_axis_has_at_least_two_powers_of_ten(tmp_path, sizes):
    canvas = figures(store(tmp_path, [sized(n, "P") for n in sizes]))["time-against-n"].draw()
    for axis in (canvas.axes[0].xaxis, canvas.axes[0].yaxis):
        assert 2 <= len(ticks(axis)) <= 8
        assert all("10^{" in text for text in ticks(axis))


def test_a_solver_that_diverges_spoils_no_figure(tmp_path):
    history = ([0, 1, 2, 3], [1.0, 1e308, np.inf, 5e-324], [0.0, 1.0, 2.0, 3.0])
    found = figures(store(tmp_path, [row("a", "P", "stagnated")], histories={0: history}))
    found["residual-time-a"].draw().draw_without_rendering()
    assert len(found["residual-time-a"].numbers) == 3


@pytest.mark.parametrize(
    ("label", "size"),
    [
        ("gmres (restart={}, preconditioner=ilu)", "{}"),
        ("gmres (restart={})", "{width: 3.3, height: 2.2}"),
        ("{} " + "a very long name " * 5, "{width: 3.3}"),
        ("gmres (restart={})", "{width: 7, style: {font.size: 12}}"),
    ],
)
def test_a_legend_of_twelve_is_whole_and_takes_under_a_third(tmp_path, label, size):
    labels = [label.format(i).strip() for i in range(100, 112)]
    store(tmp_path, [row(problem, solver) for problem in "ab" for solver in labels])
    canvas = figures(tmp_path, f"report.figures={size}")["profile-time"].draw()
    canvas.draw_without_rendering()
    box = canvas.legends[0].get_window_extent()
    assert legend(canvas) == labels
    assert box.height < canvas.bbox.height / 3
    assert 0 <= box.x0 < box.x1 <= canvas.bbox.width
    assert box.y1 <= canvas.axes[0].get_tightbbox().y0
