"""The report for any config: what was solved, at what cost, problem by problem."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .. import cells
from ..figures.histories import history_figures
from ..figures.profiles import profile_figures
from ..model import Cell, Line, Section, Table
from ..tables.grid import (
    TIMING,
    Column,
    RowMeasure,
    median,
    row_measures,
    single,
    solver_table,
    successes,
)
from ..tables.match import NOT_REACHED, match_measures, match_method
from ..tables.outcomes import claims_table, status_table
from ..view import Part, RunView, answered, parts, succeeded

MOST_PROBLEMS = 60  # beyond this, the table of all runs serves better than a line for each


def sections(run: RunView) -> Iterator[Section]:
    for part in parts(run.available, ("rhs", "rtol")):
        tables = [_summary(run, part), status_table(run, part)]
        if part.rows["problem"].nunique() <= MOST_PROBLEMS:
            tables += _problem_tables(run, part)
        if part.rows["claimed"].notna().any():
            tables.append(claims_table(run, part))
        yield Section(part.title("Results"), tuple(tables), tuple(profile_figures(run, part)))
    yield Section("Residual histories", figures=history_figures(run, run.available))


def _summary(run: RunView, part: Part) -> Table:
    rows = part.rows
    good = rows[succeeded(rows)]
    columns = [
        Column("succeeded", rows, successes),
        Column("seconds", good, lambda own: cells.significant(median(own["seconds"]))),
        Column("products", good, lambda own: cells.count(median(own["products"]))),
        Column("worst residual", answered(rows), lambda r: cells.scientific(r["residual"].max())),
    ]
    return solver_table(
        run,
        columns,
        name=part.name("summary"),
        title=part.title("Summary"),
        method=(
            "Successes are verified by the harness. Seconds and products are medians over each "
            "solver's own successes, which may be different problems for different solvers."
        ),
    )


def _problem_tables(run: RunView, part: Part) -> Iterator[Table]:
    def table(name: str, title: str, method: str, measure: RowMeasure) -> Table:
        solvers = run.solvers(part.rows)
        lines = [
            Line(str(problem), tuple(map(Column("", rows, single(measure)).cell, solvers)))
            for problem, rows in part.rows.groupby("problem", sort=False)
        ]
        return Table(
            name=part.name(name),
            title=part.title(title),
            method=method,
            stub="Problem",
            columns=tuple(solvers),
            lines=tuple(lines),
            notes=("A run that did not end as solved shows its status.",),
        )

    shown = row_measures(_unless_solved)
    yield table("runtime", "Runtime in seconds", TIMING, shown["seconds"])
    yield table("iterations", "Iterations", "In each method's own sense.", shown["iterations"])
    yield table("products", "Products", "Products with A or Aᵀ, counted.", shown["products"])
    method = "‖b − Ax‖/‖b‖, recomputed by the harness from the returned x."
    yield table("quality", "Relative residual", method, shown["residual"])
    if run.match:
        for name, (title, measure) in match_measures(run.match).items():
            yield table(name, title, f"{match_method(run.match)} {NOT_REACHED}", measure)
    if run.distance_from:
        title = f"Distance from the x of {run.distance_from}"
        method = "The norm of the difference, over the norm of that x."
        yield table("distance", title, method, _distance)


def _unless_solved(row: "pd.Series[Any]") -> str:
    return "" if row["status"] == "solved" else str(row["status"])


def _distance(row: "pd.Series[Any]") -> Cell:
    return cells.scientific(row["distance"], _unless_solved(row))
