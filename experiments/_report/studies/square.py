"""The paper's tables for one family of square matrices, with a column for each size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import cells
from ..figures.histories import history_figures
from ..model import Line, Section, Table
from ..tables import published
from ..tables.grid import TIMING, Column, RowMeasure, row_measures, single, solver_table
from ..tables.match import NOT_REACHED, match_measures, match_method
from ..view import Part, RunView, overspent, parts

# CTA as published averages order 3, with two products for each; a cycle of GMRES(5) takes five
# products, and one for the residual.
PRODUCTS_PER_ITERATION = 6

_ITERATIONS = (
    "One iteration is one F_t for CTA, one restart cycle for GMRES, and one step for the rest. "
    "They differ in cost, so compare products."
)
_PRODUCTS = "Products with A or Aᵀ, counted. A direct method makes none."
_QUALITY = "‖b − Ax‖/‖b‖, recomputed by the harness from the returned x."


def sections(run: RunView) -> Iterator[Section]:
    for part in parts(run.available):
        tables = tuple(_tables(run, part))
        yield Section(part.title("Results"), tables, history_figures(run, part.rows))


def _tables(run: RunView, part: Part) -> Iterator[Table]:
    problems = [rows for _, rows in part.rows.groupby("problem", sort=False)]
    problems.sort(key=lambda rows: rows["rows"].fillna(math.inf).min())
    firsts = [rows.iloc[0] for rows in problems]
    sizes = [first["size"] for first in firsts]
    experiment = run.settings.published.get(part.series)
    limit = run.settings.converged
    common = [
        _conditions(part.rows, limit),
        run.settings.series_notes.get(part.series, ""),
        _budget_note(run, experiment, firsts),
        _clock_note(part.rows),
    ]

    def table(
        name: str,
        title: str,
        method: str,
        measure: RowMeasure,
        more_lines: Sequence[Line],
        note: str = "",
    ) -> Table:
        return solver_table(
            run,
            [
                Column(heading, rows, single(measure))
                for heading, rows in zip(_headings(problems), problems, strict=True)
            ],
            name=part.name(name),
            title=part.title(title),
            method=method,
            notes=[*common, note],
            more_lines=more_lines,
        )

    def paper(metric: str) -> list[Line]:
        return published.lines(experiment, metric, sizes)

    def remark(row: "pd.Series[Any]") -> str:
        return "over budget" if overspent(row) else "" if row["residual"] <= limit else "NC"

    shown = row_measures(remark)
    times = paper("seconds")
    caution = published.caution(times)
    yield table("runtime", "Runtime in seconds", TIMING, shown["seconds"], times, caution)
    yield table("iterations", "Iterations", _ITERATIONS, shown["iterations"], paper("iterations"))
    yield table("quality", "Relative residual", _QUALITY, shown["residual"], paper("quality"))
    budgets = Line("Budget", tuple(cells.count(first["budget"]) for first in firsts), "Limits")
    yield table("products", "Products", _PRODUCTS, shown["products"], [budgets])
    if run.match:
        targets = tuple(cells.scientific(rows["match_target"].max()) for rows in problems)
        target = Line(f"Residual of {run.match}", targets, "Target")
        for name, (title, measure) in match_measures(run.match).items():
            matched = table(name, title, match_method(run.match), measure, [target], NOT_REACHED)
            yield replace(matched, notes=matched.notes[1:])  # rtol and NC do not apply here


def _headings(problems: Sequence[pd.DataFrame]) -> list[str]:
    """The real order of each problem, or the problems' names if that does not tell them apart."""
    orders = [rows["rows"].max() for rows in problems]
    if len(set(orders)) < len(orders) or any(map(math.isnan, orders)):
        return [rows["problem"].iloc[0] for rows in problems]
    asked = [rows["size"].iloc[0] for rows in problems]
    return [
        f"n = {order:.0f}" + ("" if math.isnan(size) or size == order else f" (for {size:.0f})")
        for order, size in zip(orders, asked, strict=True)
    ]


def _conditions(rows: pd.DataFrame, limit: float) -> str:
    first = rows.iloc[0]
    is_even = rows.groupby("problem")["budget"].nunique().max() == 1
    text = (
        f"Right-hand side: {first['rhs']}. Every solver has rtol {cells.tolerance(first['rtol'])}"
        f"{' and the same budget' if is_even else ', but their budgets differ'}. "
        f"NC: the run ended with a residual above {cells.tolerance(limit)}."
    )
    if (rows["size"] - rows["rows"]).abs().max() > 0:
        text += " A grid has a square number of points: n is the real order, beside the size asked."
    return text


def _budget_note(run: RunView, experiment: str | None, firsts: Sequence["pd.Series[Any]"]) -> str:
    iterations = published.figures(experiment, "iterations")
    needs = iterations["value"].astype(int).groupby(iterations["size"]).max()
    needs *= PRODUCTS_PER_ITERATION
    short = [
        f"n = {first['size']:.0f} ({first['budget']:,.0f} products against {need:,})"
        for first in firsts
        if first["budget"] < (need := needs.get(first["size"], 0))
    ]
    if not short:
        return ""
    advice = "" if run.full else f" To lift it: make {run.name} FULL=1, or --set full=true."
    return (
        f"The budget is below what the paper's iteration count needs, at "
        f"{PRODUCTS_PER_ITERATION} products an iteration, for {', '.join(short)}. "
        f"An NC there does not contradict the paper.{advice}"
    )


def _clock_note(rows: pd.DataFrame) -> str:
    late = rows[rows["status"] == "time_limit"]
    which = [f"{s} on {p}" for s, p in zip(late["solver"], late["problem"], strict=True)]
    return f"Ended by the clock, not the budget: {'; '.join(which)}." if which else ""
