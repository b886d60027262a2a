"""Time against the number of unknowns, with the slope of a fitted power law."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..cells import tolerance
from ..doubts import timing_note
from ..model import Figure
from ..view import RunView, overspent, parts, succeeded, tried, without_seeds
from .plot import Curve, Plot, plot_figure
from .scales import Axis
from .subjects import by_solver, first_few, shown, subject, why_absent

_MOST_FIGURES = 12
# Over a whole collection, a solver that solves only the easy matrices would get the best slope.
_MOST_UNRELATED = 30
_METHOD = (
    "A point is the median time of a solver's successes at one size, and a bar their range. A "
    "line is the least-squares fit of log time to log n through the points: with slope p, time "
    "grows as nᵖ. A failed run is marked above the plot, and enters no point and no fit."
)
_UNRELATED = "These matrices differ in more than their size, so a slope is only a trend."


def growth_figures(
    run: RunView, rows: pd.DataFrame, converged: float | None = None
) -> tuple[Figure, ...]:
    """A figure for each series that has several sizes.

    Args:
        converged: The residual that makes a success, if the tables beside it go by one.
    """
    if converged is None:
        is_solved, note = succeeded(rows), ""
    else:
        is_cut_off = overspent(rows) | rows["status"].isin(("iteration_limit", "time_limit"))
        is_solved = (rows["residual"] <= converged) & ~is_cut_off
        note = (
            f"A success ends at a residual of at most {tolerance(converged)}, before its budget "
            "does: otherwise the slope would be that of the budgets."
        )
    return first_few(_figures(run, rows.assign(is_solved=is_solved), note), _MOST_FIGURES)


def _figures(run: RunView, rows: pd.DataFrame, note: str) -> Iterator[Figure]:
    # A run that was killed may not have learnt the shape of its matrix.
    unknowns = rows.groupby("problem")["cols"].transform("max").fillna(rows["size"])
    for part in parts(rows.assign(n=unknowns.where(unknowns > 0))):
        own = shown(run, part.rows)
        unrelated = without_seeds(own[own["size"].isna()]).nunique()
        if tried(own)["n"].nunique() < 2 or unrelated > _MOST_UNRELATED:
            continue
        solvers = dict(by_solver(run, own))
        points = {label: _points(tried(runs)) for label, runs in solvers.items()}
        curves = [_curve(label, points[label], runs) for label, runs in solvers.items()]
        x, y = Axis("unknowns n", "log"), Axis("seconds", "log", is_time=True)
        lost = int(tried(own)["n"].isna().sum())
        yield plot_figure(
            run,
            Plot(subject(run, own, part.series), curves, x, y, legend_title="Solver: fitted slope"),
            name=part.name("time against n"),
            kind="Time against size",
            method=[
                _METHOD,
                note,
                _UNRELATED if unrelated else "",
                f"Runs left out, since their n is not known: {lost:,}." if lost else "",
                timing_note(own),
            ],
            numbers=pd.concat(points, names=["solver"]).reset_index(),
        )


def _points(runs: pd.DataFrame) -> pd.DataFrame:
    """One solver's times by n, and their slope."""
    is_solved = runs["is_solved"]
    by_n = runs.assign(seconds=runs["seconds"].where(is_solved), failed=~is_solved).groupby("n")
    points = by_n.agg(
        seconds=("seconds", "median"),
        least=("seconds", "min"),
        most=("seconds", "max"),
        runs=("failed", "size"),
        failed=("failed", "sum"),
    )
    return points.assign(slope=_power_law(points)[0])


def _power_law(points: pd.DataFrame) -> tuple[float, float]:
    """The p and c of log seconds = p·log n + c. Both are NaN without two points."""
    timed = points["seconds"][points["seconds"] > 0]
    if len(timed) < 2:
        return np.nan, np.nan
    slope, intercept = np.polyfit(np.log(timed.index.to_numpy(float)), np.log(timed), 1)
    return slope, intercept


def _curve(label: str, points: pd.DataFrame, runs: pd.DataFrame) -> Curve:
    solved, (slope, intercept) = points.dropna(subset="seconds"), _power_law(points)
    n = solved.index.to_numpy(float)
    ends = np.r_[n[:1], n[-1:]]
    without_slope = why_absent(runs) if solved.empty else "no fit"
    return Curve(
        label,
        n,
        solved["seconds"].to_numpy(),
        remark=without_slope if np.isnan(slope) else f"{slope:z.2f}",
        spread=(solved["least"].to_numpy(), solved["most"].to_numpy()),
        fit=(ends, np.exp(intercept + slope * np.log(ends))),
        failed_at=points.index[points["failed"] > 0].to_numpy(float),
    )
