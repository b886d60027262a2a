"""The report for any config: what was solved, at what cost, problem by problem."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..._store.row import OWN
from .. import cells
from ..doubts import timing_mark, timing_note
from ..figures.budgets import budget_figure
from ..figures.growth import growth_figures
from ..figures.histories import history_figures, residual_time_figures
from ..figures.profiles import profile_figures
from ..figures.work_precision import work_precision_figures
from ..model import Cell, Section, Table
from ..shares import is_sample
from ..tables.breakdowns import solved_by_budget, solved_by_size
from ..tables.error import error_summary
from ..tables.grid import Column, Quantity, median, solver_table, successes
from ..tables.match import match_quantities
from ..tables.outcomes import claims_table, sampling, status_table
from ..tables.problems import problem_table
from ..tables.quantities import quantities, unless_solved
from ..tables.setup import setup_summary
from ..view import Part, RunView, answered, parts, succeeded, tried, without_seeds

MOST_PROBLEMS = 60  # beyond this, the table of all runs serves better than a line for each


def sections(run: RunView) -> Iterator[Section]:
    # Files and generated matrices are no part of what a sample stands for.
    population = run.available["weight"].notna().map({True: "the sample", False: "other problems"})
    for part in parts(run.available.assign(population=population), ("rhs", "rtol", "population")):
        tables = [_summary(run, part), status_table(run, part)]
        if without_seeds(part.rows).nunique() <= MOST_PROBLEMS:
            tables += _problem_tables(run, part)
        else:
            tables += [*error_summary(run, part), *setup_summary(run, part)]
        if part.rows["claimed"].notna().any():
            tables.append(claims_table(run, part))
        figures = [*profile_figures(run, part)]
        if is_sample(part.rows):
            tables += [solved_by_size(run, part), *solved_by_budget(run, part)]
            figures += budget_figure(run, part)
        yield Section(part.title("Results"), tuple(tables), tuple(figures))
    yield Section("Time against size", figures=growth_figures(run, run.available))
    yield Section("Work against precision", figures=work_precision_figures(run, run.available))
    yield Section("Residual histories", figures=history_figures(run, run.available))
    yield Section("Residual against time", figures=residual_time_figures(run, run.available))


def _summary(run: RunView, part: Part) -> Table:
    rows = part.rows
    good = rows[succeeded(rows)]
    comparable, note = run.by_products(rows)
    counted = good[good.index.isin(comparable.index)]
    attempts = tried(rows)["solver"].value_counts()

    def among(own: pd.DataFrame) -> str:
        """A median of the easy problems alone must not pass for a fast solver."""
        cases = attempts[own["solver"].iloc[0]]
        return f"(on {len(own):,} of {cases:,})" if len(own) < cases else ""

    def seconds(own: pd.DataFrame) -> Cell:
        mark = timing_mark(OWN) if (own["timing"] == OWN).any() else ""
        return cells.significant(median(own["seconds"]), f"{among(own)} {mark}".strip())

    def products(own: pd.DataFrame) -> Cell:
        return cells.count(median(own["products"]), among(own) if own["products"].count() else "")

    columns = [
        Column("succeeded", rows, successes),
        Column("seconds", good, seconds),
        *([Column("products", counted, products)] if len(comparable) else []),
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
        notes=[
            f"Products: {note}" if note and len(comparable) else "",
            timing_note(good),
            sampling(run) if is_sample(rows) else "",
        ],
    )


def _problem_tables(run: RunView, part: Part) -> Iterator[Table]:
    shown = quantities(run, part.rows, unless_solved) | match_quantities(run, part.rows)
    if run.distance_from:
        title = f"Distance from the x of {run.distance_from}"
        method = "The norm of the difference, over the norm of that x."
        shown["distance"] = Quantity(
            title, method, _distance, part.rows, number=cells.scientific, is_cost=False
        )
    for name, quantity in shown.items():
        yield problem_table(run, part, name, quantity)


def _distance(row: "pd.Series[Any]") -> Cell:
    return cells.scientific(row["distance"], unless_solved(row))
