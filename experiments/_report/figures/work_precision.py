"""Work against the precision that it bought, from runs at several tolerances."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ..doubts import timing_note
from ..model import Figure
from ..view import Part, RunView, answered, parts, succeeded, tried, without_seeds
from .plot import Curve, Plot, plot_figure
from .scales import Axis, accuracy_axis
from .subjects import by_solver, first_few, one_problem, shown, subject, why_absent

_MOST_FIGURES = 24
_WORK = {"time": "seconds", "products": "products"}
_LABELS = {
    "seconds": "seconds",
    "products": "matrix–vector products",
    "error": "relative error in x",
    "residual": "relative residual reached",
}
_METHOD = (
    "A point for each tolerance, at the precision that the harness measured. Lower and further "
    "left is better. A crossed-out point missed its tolerance. An exact zero lies on the left edge."
)
_SEEDS = (
    "Each point has the medians over the seeds, and its bar the range of their work. It is crossed "
    "out if any seed missed."
)
_ERROR = "The error is ‖x − x*‖/‖x*‖. If A is singular or wide, x* is one of many solutions."


def work_precision_figures(run: RunView, rows: pd.DataFrame) -> tuple[Figure, ...]:
    """Up to four figures for each problem that was solved to several tolerances."""
    return first_few(_figures(run, rows), _MOST_FIGURES)


def _figures(run: RunView, rows: pd.DataFrame) -> Iterator[Figure]:
    rows = rows.assign(problem=without_seeds(rows))
    rows = rows[rows.groupby(["problem", "rhs"])["rtol"].transform("nunique") > 1]
    for part in parts(rows, ("problem", "rhs")):
        for work, precision in product(_WORK, ("error", "residual")):
            yield from _figure(run, part, work, precision)


def _figure(run: RunView, part: Part, work: str, precision: str) -> Iterator[Figure]:
    cost, rows, notes = _WORK[work], shown(run, part.rows), []
    if cost == "products":
        rows, apart = run.by_products(rows)
        counts = answered(rows).groupby("solver")[cost].count()
        silent = list(counts.index[counts == 0])
        rows = rows[~rows["solver"].isin(silent)]
        notes = [apart, f"Left out for reporting no products: {'; '.join(silent)}." * bool(silent)]
    if not (has_point := rows[[precision, cost]].abs().lt(np.inf).all(axis=1)).any():
        return
    measured = rows.assign(**{name: rows[name].where(has_point) for name in (precision, cost)})
    points = _points(tried(measured), cost, precision)
    curves = [
        _curve(label, points[points["solver"] == label], runs, cost, precision)
        for label, runs in by_solver(run, rows)
    ]
    first, seeds = answered(rows).iloc[0], rows["seed"].nunique()
    words = subject(run, rows, one_problem(first), f"over {seeds} seeds" if seeds > 1 else "")
    rhs = first["rhs"] if run.available["rhs"].nunique() > 1 else ""
    yield plot_figure(
        run,
        Plot(
            words,
            curves,
            accuracy_axis(_LABELS[precision]),
            Axis(_LABELS[cost], "log", is_time=cost == "seconds"),
        ),
        name=f"work precision {work} {precision} {first['problem']} {rhs}",
        kind=f"{work.capitalize()} against {precision}",
        method=[
            _METHOD,
            _SEEDS if seeds > 1 else "",
            _ERROR if precision == "error" else "",
            *notes,
            timing_note(rows) if cost == "seconds" else "",
        ],
        numbers=points,
    )


def _points(runs: pd.DataFrame, cost: str, precision: str) -> pd.DataFrame:
    """Each solver's work and precision by tolerance."""
    by_tolerance = runs.assign(failed=~succeeded(runs)).groupby(["solver", "rtol"], as_index=False)
    return by_tolerance.agg(
        **{precision: (precision, "median"), cost: (cost, "median")},
        least=(cost, "min"),
        most=(cost, "max"),
        runs=("failed", "size"),
        failed=("failed", "sum"),
    )


def _curve(
    label: str, points: pd.DataFrame, runs: pd.DataFrame, cost: str, precision: str
) -> Curve:
    drawn = points.dropna(subset=cost)
    if drawn.empty:
        return Curve(label, remark=why_absent(runs))
    lost = points["runs"][points[cost].isna()].sum()
    return Curve(
        label,
        drawn[precision].to_numpy(),
        drawn[cost].to_numpy(),
        remark=f"{lost} more failed" if lost else "",
        crossed=drawn["failed"].to_numpy() > 0,
        spread=(drawn["least"].to_numpy(), drawn["most"].to_numpy()),
    )
