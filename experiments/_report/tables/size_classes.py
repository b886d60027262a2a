"""The paper's three classes of rectangular problems, and tables with a column for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from .. import cells
from ..doubts import timing_note
from ..model import Cell, Line, Table
from ..view import Part, RunView
from . import published
from .grid import Column, Measure, solver_table
from .outcomes import coverage

# The paper's nominal size, and the range of m that we put in the class.
_CLASSES = (
    (100, "m ≤ 300", 0, 300),
    (1000, "m ≤ 3000", 301, 3000),
    (10000, "m > 3000", 3001, math.inf),
)


def size_classes(rows: pd.DataFrame) -> dict[int, tuple[str, pd.DataFrame]]:
    """The classes that have problems. m is the shorter side, so a transpose keeps its class."""
    m = rows[["rows", "cols"]].min(axis=1)
    found = {size: (name, rows[m.between(low, high)]) for size, name, low, high in _CLASSES}
    return {size: (name, own) for size, (name, own) in found.items() if len(own)}


def mean_seconds(rows: pd.DataFrame, done: "pd.Series[bool]") -> Cell:
    """The mean over all timed runs, with how many are `done` and how many left no time."""
    untimed = rows["seconds"].isna().sum()
    remark = f"({done.sum()}/{len(rows)}" + (f", {untimed} untimed)" if untimed else ")")
    return cells.significant(rows["seconds"].mean(), remark)


@dataclass(frozen=True, eq=False)
class ClassTables:
    """Makes the tables of one part, each with the count and the budget of every class."""

    run: RunView
    part: Part

    def table(
        self,
        name: str,
        title: str,
        method: str,
        measure: Measure,
        *,
        paper_metric: str = "",
        notes: Sequence[str] = (),
    ) -> Table:
        classes, settings = size_classes(self.part.rows), self.run.settings
        paper = published.lines(settings.published.get(self.part.series), paper_metric, [*classes])
        is_timed = paper_metric == "seconds"
        subsets = [rows for _, rows in classes.values()]
        counts = tuple(cells.count(rows["problem"].nunique()) for rows in subsets)
        budgets = tuple(cells.count(rows["budget"].max()) for rows in subsets)
        return solver_table(
            self.run,
            [Column(heading, rows, measure) for heading, rows in classes.values()],
            name=self.part.name(name),
            title=self.part.title(title),
            method=method,
            notes=[
                *notes,
                *([timing_note(self.part.rows), published.caution(paper)] if is_timed else []),
                settings.series_notes.get(self.part.series, ""),
                "m is the shorter side of A. The classes stand for the paper's 100, 1000 and "
                f"10000. {coverage(self.run)}",
            ],
            more_lines=[
                *paper,
                Line("Problems", counts, "This run"),
                Line("Budget in products", budgets, "This run"),
            ],
        )
