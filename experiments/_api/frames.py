"""Tables and histories as DataFrames."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from .._report.cells import MISSING
from .._report.model import Cell, Table
from .._store.reading import StoredRun

_HISTORY_COLUMNS = ("problem", "solver", "products", "seconds", "residual", "rhs", "rtol")


def table_frame(table: Table) -> pd.DataFrame:
    """Unrounded numbers, and NaN for the cost of a failure. `attrs` has what the page adds."""
    labels = [line.label for line in table.lines]
    index = pd.Index(labels, name=table.stub)
    if len(set(labels)) < len(labels) and any(groups := [line.group for line in table.lines]):
        index = pd.MultiIndex.from_arrays([groups, labels], names=["Group", table.stub])
    columns = zip(*(line.cells for line in table.lines), strict=True)
    frame = pd.DataFrame(dict(enumerate(map(_values, columns))), index=index)
    frame.columns = pd.Index(table.columns)
    frame.attrs = {"title": table.title, "notes": [table.method, *table.notes]}
    return frame


def text_frame(table: Table) -> pd.DataFrame:
    frame = table_frame(table)
    texts = pd.DataFrame([map(str, line.cells) for line in table.lines], frame.index, frame.columns)
    texts.attrs = frame.attrs
    return texts


def _values(cells: Iterable[Cell]) -> list[float | str]:
    return [_value(cell) for cell in cells]


def _value(cell: Cell) -> float | str:
    if cell.failure or cell.text in (MISSING, "unavailable", ""):
        return math.nan
    return cell.text if cell.value is None else cell.value


def history_frame(run: StoredRun | None) -> pd.DataFrame:
    if run is None:
        return pd.DataFrame(columns=list(_HISTORY_COLUMNS))
    found = {place: one for place, row in enumerate(run.records) if (one := run.history(row.key))}
    places = np.repeat(np.array([*found], int), [len(one.residuals) for one in found.values()])
    points = np.hstack([np.empty((3, 0)), *found.values()])
    frame = run.rows[["problem", "solver", "rhs", "rtol"]].iloc[places].reset_index(drop=True)
    frame = frame.assign(products=points[0], seconds=points[1], residual=points[2])
    return frame[list(_HISTORY_COLUMNS)]
