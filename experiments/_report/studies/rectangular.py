"""Minimum-norm solutions of rectangular systems, by size class."""

import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..._config.registry import LSQMINNORM
from ..._store.statuses import MATCHED, OUT_OF_BUDGET
from .. import cells
from ..doubts import timing_note
from ..model import Cell, Line, Section, Table
from ..tables.error import error_summary
from ..tables.grid import median
from ..tables.match import match_method
from ..tables.outcomes import status_table
from ..tables.setup import setup_summary
from ..tables.size_classes import ClassTables, mean_seconds, size_classes
from ..view import Part, RunView, overspent, parts


def sections(run: RunView) -> Iterator[Section]:
    for part in parts(run.available):
        by_class = tuple(_tables(run, part)) if size_classes(part.rows) else ()
        # The x* that made b is not the shortest solution of a wide system: `distance` serves there.
        errors = error_summary(run, part) if (part.rows["rows"] >= part.rows["cols"]).any() else ()
        tables = (*by_class, *errors, *setup_summary(run, part), status_table(run, part))
        yield Section(part.title("Results"), tables)


def _misfit(rows: pd.DataFrame) -> "pd.Series[float]":
    """The residual, or the normal residual where the system is inconsistent."""
    return rows["normal_residual"].where(rows["rhs"] == "inconsistent", rows["residual"])


def finished(rows: pd.DataFrame, limit: float) -> "pd.Series[bool]":
    accurate = (_misfit(rows) <= limit) | (rows["status"] == "least_squares")
    return accurate & ~rows["status"].isin(OUT_OF_BUDGET)


def _tables(run: RunView, part: Part) -> Iterator[Table]:
    table, limit = ClassTables(run, part).table, run.settings.converged
    shown_limit = cells.tolerance(limit)
    inconsistent = part.rows["rhs"].iloc[0] == "inconsistent"
    quantity = "normal residual" if inconsistent else "relative residual"
    formula = "‖Aᵀr‖/(‖A‖‖r‖)" if inconsistent else "‖b − Ax‖/‖b‖"

    def median_and_count(values: "pd.Series[float]") -> Cell:
        good = (values <= limit) & ~overspent(part.rows.loc[values.index])
        return cells.scientific(median(values), f"({good.sum()}/{len(values)})")

    yield table(
        "runtime",
        "Mean runtime in seconds, and problems finished",
        "The mean is over all problems of the class, finished or not, so it is no measure of speed "
        "unless all were finished. Finished: the method stopped by itself, within the budget, "
        f"with a {quantity} of at most {shown_limit} or a verified least-squares solution.",
        lambda rows: mean_seconds(rows, finished(rows, limit)),
        paper_metric="seconds",
    )
    yield table(
        "quality",
        f"Median {quantity}",
        f"{formula}, recomputed by the harness. In brackets, how many are at most {shown_limit}.",
        lambda rows: median_and_count(_misfit(rows)),
        paper_metric="quality",
    )
    if run.distance_from:
        yield table(
            "distance",
            f"Median distance from the x of {run.distance_from}",
            "The norm of the difference, over the norm of that x. In brackets, how many are at "
            f"most {shown_limit}, of the problems where {run.distance_from} gave an x.",
            lambda rows: median_and_count(rows["distance"][_has_reference(run, rows)]),
        )
    counted, note = run.by_products(part.rows)
    by_products = replace(part, rows=counted)
    if size_classes(counted):
        yield ClassTables(run, by_products).table(
            "products",
            "Mean products",
            "Products with A or Aᵀ, counted.",
            lambda rows: cells.count(rows["products"].mean()),
            notes=[note],
        )
    if run.match:
        yield table(
            "match runtime",
            f"Mean seconds to match {run.match}",
            f"{match_method(run)} The mean is over the problems where a method got there, "
            "which are counted in brackets: means with different counts do not compare. A "
            "minimum-norm method must also close its gap in the norm.",
            _match,
            notes=[timing_note(part.rows)],
        )
    yield from _stages(run, by_products)
    yield from _routes(part)


def _has_reference(run: RunView, rows: pd.DataFrame) -> "pd.Series[bool]":
    answers = run.rows[(run.rows["solver"] == run.distance_from) & run.rows["residual"].notna()]
    return rows["problem"].isin(answers["problem"])


def _match(rows: pd.DataFrame) -> Cell:
    tried = rows[rows["match_status"] != ""]
    seconds = tried["match_seconds"][tried["match_status"].isin(MATCHED)]
    return cells.significant(seconds.mean(), f"({len(seconds)}/{len(tried)})" if len(tried) else "")


def _stages(run: RunView, part: Part) -> Iterator[Table]:
    staged = part.rows[part.rows["stage_products"] != ""]
    classes = size_classes(part.rows).values()
    lines = []
    for solver in run.solvers(staged):
        stages = staged["stage_products"][staged["solver"] == solver]
        products = pd.DataFrame([json.loads(text) for text in stages], index=stages.index).fillna(0)
        for stage, own in products.items():
            means = tuple(cells.count(own.reindex(rows.index).mean()) for _, rows in classes)
            lines.append(Line(str(stage), means, solver))
    if lines:
        yield Table(
            name=part.name("stages"),
            title=part.title("Mean products in each stage"),
            method="A run that never reached a stage counts as 0 there.",
            stub="Solver and stage",
            columns=tuple(heading for heading, _ in classes),
            lines=tuple(lines),
        )


def _routes(part: Part) -> Iterator[Table]:
    direct = part.rows[(part.rows["method"] == LSQMINNORM.name) & (part.rows["route"] != "")]
    if direct.empty:
        return
    classes = size_classes(part.rows).values()
    lines = [
        Line(
            f"{solver}: {route}",
            tuple(cells.count(own.index.isin(rows.index).sum()) for _, rows in classes),
        )
        for (solver, route), own in direct.groupby(["solver", "route"])
    ]
    yield Table(
        name=part.name("routes"),
        title=part.title("Routes taken by lsqminnorm"),
        method="How many problems each complete orthogonal decomposition was used for.",
        stub="Route",
        columns=tuple(heading for heading, _ in classes),
        lines=tuple(lines),
    )
