"""The cost of matching another solver's final residual."""

from typing import Any

import pandas as pd

from ..._store.statuses import MATCHED, NO_X
from .. import cells
from ..doubts import timing_note
from ..model import Cell
from ..view import RunView
from .grid import Quantity, RowMeasure, timing

_NOT_REACHED = "Where the target was not reached, brackets hold the residual of the main run."


def match_method(run: RunView) -> str:
    whose = "" if run.is_own_study else "the paper's stopping rule, and "
    return (
        f"A second timed run, under the same budget, whose tolerance is the residual that "
        f"{run.match} ended with, or rtol if it got below that. This is {whose}the only "
        "comparison of speed at equal accuracy."
    )


def match_quantities(run: RunView, rows: pd.DataFrame) -> dict[str, Quantity]:
    """By the name of its table, each cost of matching; none if the run has no `match`."""
    if run.match is None:
        return {}

    def if_matched(measure: RowMeasure) -> RowMeasure:
        def cell(row: "pd.Series[Any]") -> Cell:
            status = row["match_status"]
            if status in MATCHED:
                return measure(row)
            if not status:
                return Cell(cells.MISSING)
            if status in NO_X:
                return Cell(status, failure=status)
            return Cell("not reached", remark=f"({row['residual']:.1e})", failure=status)

        return cell

    method = f"{match_method(run)} {_NOT_REACHED}"
    seconds = if_matched(lambda row: timing(row, "match_seconds"))
    products = if_matched(lambda row: cells.count(row["match_products"]))
    return {
        "match runtime": Quantity(
            f"Seconds to match {run.match}", method, seconds, rows, timing_note(rows), is_time=True
        ),
        "match products": Quantity(
            f"Products to match {run.match}", method, products, *run.by_products(rows), cells.count
        ),
    }
