"""Tables with a line for each solver, and the cells that show a single row."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ..._store.statuses import NO_X
from .. import cells
from ..doubts import timing_mark
from ..model import Cell, Line, Table
from ..progress import working_on
from ..shares import share_among
from ..view import Part, RunView, succeeded

Measure = Callable[[pd.DataFrame], Cell]
RowMeasure = Callable[["pd.Series[Any]"], Cell]

TIMING = (
    "Seconds of wall time, without loading, compiling or recording history. Where a solve was "
    "repeated, the median, and ± half the range of the repeats."
)


class Quantity(NamedTuple):
    """What a table with a cell for each run shows."""

    title: str
    method: str
    measure: RowMeasure
    rows: pd.DataFrame  # of the solvers that belong in it
    note: str = ""
    number: Callable[[float, str], Cell] = cells.significant  # a value of it, with a remark
    is_cost: bool = True  # and so is no merit of a run that failed
    is_time: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """In each line, `measure` is applied to that solver's share of `rows`.

    A case for which the solver was unavailable says nothing about it, and is left out.
    """

    heading: str
    rows: pd.DataFrame
    measure: Measure
    counts_unavailable: bool = False

    def cell(self, solver: str) -> Cell:
        own = self.rows["solver"] == solver
        tried = own & (self.rows["status"] != "unavailable")
        if not tried.any():
            return Cell("unavailable" if own.any() else cells.MISSING)
        return self.measure(self.rows[own if self.counts_unavailable else tried])


def solver_table(
    run: RunView,
    columns: Sequence[Column],
    *,
    name: str,
    title: str,
    method: str,
    notes: Sequence[str] = (),
    more_lines: Sequence[Line] = (),
) -> Table:
    working_on(title)
    solvers = run.solvers(pd.concat([column.rows[["solver"]] for column in columns]))
    lines = [
        Line(label, tuple(column.cell(label) for column in columns), run.heading(label))
        for label in solvers
    ]
    return Table(
        name=name,
        title=title,
        method=method,
        columns=tuple(column.heading for column in columns),
        lines=(*lines, *more_lines),
        notes=tuple(notes),
    )


def quantity_table(
    run: RunView,
    part: Part,
    name: str,
    quantity: Quantity,
    cases: Mapping[str, pd.DataFrame],
    *,
    notes: Sequence[str] = (),
    more_lines: Sequence[Line] = (),
) -> Table:
    """A line for each solver, and a column for each of `cases`, which are given by heading."""
    columns = [
        Column(heading, rows[rows.index.isin(quantity.rows.index)], single(quantity.measure))
        for heading, rows in cases.items()
    ]
    return solver_table(
        run,
        columns,
        name=part.name(name),
        title=part.title(quantity.title),
        method=quantity.method,
        notes=[*notes, quantity.note],
        more_lines=more_lines,
    )


def single(measure: RowMeasure) -> Measure:
    """Measure a solver's one row, or show the status that left it without an answer."""

    def cell(rows: pd.DataFrame) -> Cell:
        row = rows.iloc[0]
        status = row["status"]
        return Cell(status, failure=status) if status in NO_X else measure(row)

    return cell


def timing(row: "pd.Series[Any]", column: str, remark: str = "") -> Cell:
    remark = f"{remark} {timing_mark(row['timing'])}".strip()
    return cells.timing(row[column], row[f"{column}_min"], row[f"{column}_max"], remark)


def median(values: "pd.Series[float]") -> float:
    known = values.dropna()
    return float(known.median()) if len(known) else math.nan


def mean_ratio(over: "pd.Series[float]", under: "pd.Series[float]") -> tuple[float, int]:
    """The geometric mean, and the number, of the ratios whose two terms are known and positive."""
    ratios = (over[over > 0] / under[under > 0]).dropna()
    return (statistics.geometric_mean(ratios) if len(ratios) else math.nan), len(ratios)


def successes(rows: pd.DataFrame) -> Cell:
    return share_among(rows, succeeded(rows))
