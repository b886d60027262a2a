"""Two solvers side by side on the same cases, and tables of figures about such pairs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from .. import cells
from ..model import Cell, Line, Table
from ..view import CASE, succeeded, tried
from .grid import mean_ratio

Figures = Mapping[str, Mapping[str, Cell]]  # by the heading of a group, and then by label


@dataclass(frozen=True, eq=False)
class Pair:
    """The rows of two solvers on the cases that both tried, in the same order."""

    ours: pd.DataFrame
    theirs: pd.DataFrame

    @classmethod
    def of(cls, ours: pd.DataFrame, theirs: pd.DataFrame) -> "Pair":
        first, second = (tried(rows).set_index(CASE, drop=False) for rows in (ours, theirs))
        return cls(*first.align(second, join="inner", axis=0))

    def __len__(self) -> int:
        return len(self.ours)

    def where(self, among: "pd.Series[bool]") -> "Pair":
        return Pair(self.ours[among], self.theirs[among])

    @property
    def both_solved(self) -> "Pair":
        return self.where(succeeded(self.ours) & succeeded(self.theirs))

    def ratios(self, column: str) -> "pd.Series[float]":
        """Ours over theirs, where both are positive."""
        ours, theirs = self.ours[column], self.theirs[column]
        return ours.where(ours > 0) / theirs.where(theirs > 0)

    def mean_ratio(self, column: str) -> float:
        return mean_ratio(self.ours[column], self.theirs[column])[0]

    def total_ratio(self, column: str) -> float:
        total = self.theirs[column].sum()
        return float(self.ours[column].sum() / total) if total > 0 else math.nan


def total(seconds: "pd.Series[float]") -> Cell:
    return cells.significant(seconds.sum() if seconds.notna().any() else math.nan)


def figures_table(
    subsets: Mapping[str, Pair],
    figures: Callable[[Pair], Figures],
    *,
    name: str,
    title: str,
    method: str,
    notes: Sequence[str] = (),
) -> Table:
    """A column for each subset that is not empty, and a line for each figure that any has."""
    columns = {heading: figures(pair) for heading, pair in subsets.items() if len(pair)}
    lines = (
        Line(label, tuple(column[group][label] for column in columns.values()), group)
        for group, labels in next(iter(columns.values()), {}).items()
        for label in labels
    )
    return Table(
        name=name,
        title=title,
        method=method,
        stub="Quantity",
        columns=tuple(columns),
        lines=tuple(line for line in lines if any(c.text != cells.MISSING for c in line.cells)),
        notes=tuple(notes),
    )


def named(what: str, names: Iterable[str]) -> str:
    """A note that lists some problems; nothing if there are none."""
    listed = "; ".join(names)
    return listed and f"{what}: {listed}."
