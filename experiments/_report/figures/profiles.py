"""Dolan–Moré performance profiles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..doubts import timing_note
from ..model import Figure
from ..shares import is_sample, weights_of
from ..view import CASE, Part, RunView, answered, succeeded
from .plot import Curve, Plot, plot_figure
from .scales import Axis
from .subjects import by_solver, many_problems, shown, subject

# Every cost counts as at least this, so that a system solved for free (b = 0) has a ratio.
_LEAST_COST = {"seconds": 1e-9, "products": 1.0}
_NAMES = {"seconds": "time", "products": "products"}


def share_within(
    costs: "pd.Series[float]", weights: "pd.Series[float]", end: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The steps, from 1 to `end`, of the weighted share of costs that are at most x."""
    order = np.argsort(costs.to_numpy(float))
    ordered, shares = costs.to_numpy(float)[order], np.cumsum(np.r_[0, weights.to_numpy()[order]])
    x = np.unique(np.r_[1.0, ordered[np.isfinite(ordered)], end])
    return x, shares[np.searchsorted(ordered, x, side="right")] / shares[-1]


def _cases(rows: pd.DataFrame) -> "pd.Series[int]":
    return rows.groupby(CASE, sort=False, dropna=False).ngroup()


def performance_ratios(rows: pd.DataFrame, cost: str) -> pd.DataFrame:
    """For each case and solver, its cost over the least cost of a success; infinite on failure.

    A solver whose answers never have this cost is left out. A case that none solved stays in.
    """
    cases = _cases(rows)
    costs = rows[cost].astype(float).clip(lower=_LEAST_COST[cost]).where(succeeded(rows))
    table = pd.DataFrame({"case": cases, "solver": rows["solver"], "cost": costs}).pivot(
        index="case", columns="solver", values="cost"
    )
    silent = answered(rows).groupby("solver")[cost].count().eq(0)
    table = table.drop(columns=silent.index[silent])
    return table.div(table.min(axis=1), axis=0).fillna(np.inf)


def _comparable(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows in which every solver met every case, and notes on what that leaves out.

    A case that a solver had no chance to run is not its failure. If it missed half or more, the
    solver is left out; if fewer, those cases are.
    """
    cases = _cases(rows)
    statuses = rows.assign(case=cases).pivot(index="case", columns="solver", values="status")
    missed = statuses.isna() | (statuses == "unavailable")
    tried = ~missed & (statuses != "not_applicable")
    absent = statuses.columns[missed.any() & (missed.sum() >= tried.sum())]
    partial = missed.drop(columns=absent)
    lacking = statuses.index[partial.any(axis=1)]
    notes = []
    if len(absent):
        notes.append(f"Left out, as unavailable or not run on many problems: {', '.join(absent)}.")
    if len(lacking):
        notes.append(
            f"Left out: {len(lacking):,} of {len(statuses):,} problems, on which a solver was "
            f"unavailable or not run ({', '.join(partial.columns[partial.any()])})."
        )
    return rows[~rows["solver"].isin(absent) & ~cases.isin(lacking)], notes


def profile_figures(run: RunView, part: Part, condition: str = "") -> Iterator[Figure]:
    """Among the solvers shown, so that the best cost is always that of a curve in the figure.

    Args:
        condition: Words for what these solvers have in common.
    """
    chosen = shown(run, part.rows)
    is_narrowed = len(chosen) < len(part.rows)  # then even one solver is drawn, as it was asked for
    for cost, name in _NAMES.items():
        entered, apart = run.by_products(chosen) if cost == "products" else (chosen, "")
        rows, notes = _comparable(entered)
        ratios = performance_ratios(rows, cost)
        solvers = [label for label, _ in by_solver(run, rows) if label in ratios]
        if len(solvers) < (1 if is_narrowed else 2) or len(ratios) < 2:
            continue
        values = ratios.to_numpy()
        end = 2 * max(5.0, float(values[np.isfinite(values)].max(initial=1.0)))
        weights = weights_of(rows).groupby(_cases(rows)).first()
        plot = Plot(
            subject(run, rows, many_problems(rows), condition),
            [Curve(label, *share_within(ratios[label], weights, end)) for label in solvers],
            Axis(f"{name} / best {name}", "log", limits=(1, end * 1.15), is_time=name == "time"),
            Axis("share of problems solved", limits=(-0.02, 1.02)),
            steps=True,
        )
        silent = [label for label in run.solvers(rows) if label not in solvers]
        method = [
            f"The share of all {len(ratios):,} problems that a solver solved within a given "
            f"factor of the best {name} among those that solved it. Only verified successes "
            "count, so a quick failure never wins.",
            "Only the solvers shown compete." if is_narrowed else "",
            *notes,
            apart,
            timing_note(rows) if cost == "seconds" else "",
            "The shares are weighted to the collection." if is_sample(rows) else "",
            f"Left out for reporting no {name}: {', '.join(silent)}." if silent else "",
        ]
        kind = f"Performance profile by {name}"
        yield plot_figure(run, plot, name=part.name(f"profile {name}"), kind=kind, method=method)
