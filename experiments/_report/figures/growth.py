"""Time against the number of unknowns, with the slope of a fitted power law."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._store.statuses import OUT_OF_BUDGET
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
        is_solved = (rows["residual"] <= converged) & ~overspent(rows)
        note = (
            f"As in the tables, a success is a residual of at most {tolerance(converged)}. One "
            "that went on until a limit ended it is drawn but not fitted: its time is the limit's."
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
    return points.assign(slope=_power_law(_fitted(runs))[0])


def _fitted(runs: pd.DataFrame) -> "pd.Series[float]":
    """The median time at each n, of the successes that stopped by themselves."""
    is_own_time = runs["is_solved"] & ~runs["status"].isin(OUT_OF_BUDGET)
    medians = runs[is_own_time].groupby("n")["seconds"].median()
    return medians[medians > 0]


def _power_law(timed: "pd.Series[float]") -> tuple[float, float]:
    """The p and c of log seconds = p·log n + c. Both are NaN without two points."""
    if len(timed) < 2:
        return np.nan, np.nan
    slope, intercept = np.polyfit(np.log(timed.index.to_numpy(float)), np.log(timed), 1)
    return slope, intercept


def _curve(label: str, points: pd.DataFrame, runs: pd.DataFrame) -> Curve:
    solved, timed = points.dropna(subset="seconds"), _fitted(runs)
    slope, intercept = _power_law(timed)
    ends = np.r_[timed.index[:1], timed.index[-1:]].astype(float)
    without_slope = why_absent(runs) if solved.empty else "no fit"
    return Curve(
        label,
        solved.index.to_numpy(float),
        solved["seconds"].to_numpy(),
        remark=without_slope if np.isnan(slope) else f"{slope:z.2f}",
        spread=(solved["least"].to_numpy(), solved["most"].to_numpy()),
        fit=(ends, np.exp(intercept + slope * np.log(ends))),
        failed_at=points.index[points["failed"] > 0].to_numpy(float),
    )
