"""Every rival beside `solve`, by size: what it solved, how fast and how well."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from ...._config.registry import CTA, PETSC, PYAMG, SOLVE
from ... import cells
from ...model import Cell, Line, Table
from ...tables.error import WHERE_DETERMINED, error_measures
from ...tables.grid import successes
from ...tables.outcomes import coverage
from ...tables.pairs import Pair, named, total
from ...view import CASE, RunView, succeeded, tried

Sizes = Mapping[str, tuple[float, float]]  # for each class, the range of the shorter side of A

ALL_SIZES = "all sizes"
# Up to 5,792, a whole dense basis fits in 256 MB, and an iteration can fall back on that.
COLLECTION_SIZES: Sizes = {
    ALL_SIZES: (0, math.inf),
    "up to 500": (0, 500),
    "501 to 5,792": (501, 5792),
    "over 5,792": (5793, math.inf),
}
BY_SHORTER_SIDE = "Sizes are those of the shorter side of A."

_TEAMS = {
    "PyAMG": PYAMG.name,
    "PETSc": PETSC.name,
    "SciPy's iterative methods": "scipy-",
    "Compiled LSQR or MINRES": CTA.name,
}
_TIME_COLUMNS = ("solved", "mean ratio", "total ratio", "solve's worst", "total s", "worst s")
_METHOD = (
    "Solved: verified successes, as a share of the problems that it was tried on. The ratios "
    "are its time over that of solve, where both succeed: the geometric mean, with the number of "
    "problems, and the ratio of the totals. Solve's worst is the most times longer that solve "
    "took on one of those. Total and worst seconds are over all the rival's runs, solved or not, "
    "with a killed one counted as the time limit. Every time includes set-up."
)


def of_size(rows: pd.DataFrame, sides: tuple[float, float]) -> "pd.Series[bool]":
    return rows[["rows", "cols"]].min(axis=1).fillna(0).between(*sides)


def by_size(pair: Pair) -> dict[str, Pair]:
    return {name: pair.where(of_size(pair.ours, sides)) for name, sides in COLLECTION_SIZES.items()}


def best_of(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    """For each case, the quickest success among a method's forms; or else the quickest failure."""
    team = tried(rows[rows["method"].str.startswith(method)])
    ranked = team.assign(failed=~succeeded(team)).sort_values(["failed", "spent"], kind="stable")
    return ranked.drop_duplicates(CASE).sort_index()


def standings(
    run: RunView, rows: pd.DataFrame, sizes: Sizes, *, name: str, title: str
) -> Iterator[Table]:
    """A table for each class of sizes, with `solve` as the yardstick."""
    for size, sides in sizes.items():
        among, is_all = rows[of_size(rows, sides)], size == ALL_SIZES
        ours, errors = among[among["identity"] == SOLVE.name], error_measures(rows)
        lines = [
            Line(label, (*_times(own, ours), *(cell(own) for cell in errors.values())), group)
            for group, label, own in _contestants(run, among)
        ]
        notes = [_limits(run, rows), *_cut_short(run, among), coverage(run)]
        notes += [WHERE_DETERMINED] if errors else []
        yield Table(
            name=name if is_all else f"{name} {size}",
            title=f"{title} ({size})",
            method=f"{_METHOD} {BY_SHORTER_SIDE}",
            columns=(*_TIME_COLUMNS, *errors),
            lines=tuple(lines) if len(ours) else (),
            notes=tuple(notes),
        )


def _contestants(run: RunView, rows: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The group, the label and the rows of each line."""
    rows = tried(rows)
    for label in run.solvers(rows):
        yield run.styles[label].group.value, label, rows[rows["solver"] == label]
    for team, method in _TEAMS.items():
        if rows["solver"][rows["method"].str.startswith(method)].nunique() > 1:
            yield "The best for each problem, with hindsight", team, best_of(rows, method)


def _times(own: pd.DataFrame, ours: pd.DataFrame) -> tuple[Cell, ...]:
    both = Pair.of(own, ours).both_solved
    return (
        successes(own),
        cells.significant(both.mean_ratio("seconds"), f"({len(both)})" if both else ""),
        cells.significant(both.total_ratio("seconds")),
        cells.significant(1 / both.ratios("seconds").min()),
        total(own["spent"]),
        cells.significant(own["spent"].max()),
    )


def _cut_short(run: RunView, rows: pd.DataFrame) -> Iterator[str]:
    rows = rows[rows["status"].isin(("time_limit", "killed", "error"))]
    for label in run.solvers(rows):
        what = f"{label} ran out of time or memory, or crashed, on"
        yield named(what, rows["problem"][rows["solver"] == label])


def _limits(run: RunView, rows: pd.DataFrame) -> str:
    first, counting = rows.iloc[0], rows[rows["products"].notna()]
    budgets = [
        f"{budget:,.0f} for {'; '.join(run.solvers(own))}."
        for budget, own in counting.groupby("budget")
    ]
    return (
        f"Success is a true residual of {cells.tolerance(first['rtol'])} within "
        f"{run.time_limit(first['series']):g} s, on one thread. "
        f"Budgets in products: {' '.join(budgets)}"
    )
