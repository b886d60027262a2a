"""The quantities that get a table with a cell for each run, however a study lays that out."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from .. import cells
from ..doubts import timing_note
from ..model import Cell
from ..view import RunView
from .error import ERROR, NOT_UNIQUE
from .grid import TIMING, Quantity, RowMeasure, timing
from .setup import APPLICATIONS, SETUP, with_setup

Remark = Callable[["pd.Series[Any]"], str]

_ITERATIONS = (
    "One iteration is one F_t for CTA, one restart cycle for GMRES, and one step for the rest. "
    "They differ in cost, so compare products."
)
_PRODUCTS = "Products with A or Aᵀ, counted. A direct method makes none."
_QUALITY = "‖b − Ax‖/‖b‖, recomputed by the harness from the returned x."


def unless_solved(row: "pd.Series[Any]") -> str:
    return "" if row["status"] == "solved" else str(row["status"])


def quantities(run: RunView, rows: pd.DataFrame, remark: Remark) -> dict[str, Quantity]:
    """By the name of its table, each quantity that `rows` have. Every cell carries `remark`."""

    def shown(column: str, cell: Callable[[float, str], Cell]) -> RowMeasure:
        return lambda row: cell(row[column], remark(row))

    def runtime(row: "pd.Series[Any]") -> Cell:
        return timing(row, "seconds", remark(row))

    def applications(row: "pd.Series[Any]") -> Cell:
        products = f"({row['products']:,.0f})" if row["products"] >= 0 else ""
        return cells.count(row["applications"], f"{products} {remark(row)}".strip())

    residual, error = (shown(column, cells.scientific) for column in ("residual", "error"))
    iterations, products = (shown(column, cells.count) for column in ("iterations", "products"))
    found = {
        "runtime": Quantity("Runtime in seconds", TIMING, runtime, rows, timing_note(rows)),
        "iterations": Quantity("Iterations", _ITERATIONS, iterations, rows),
        "quality": Quantity("Relative residual", _QUALITY, residual, rows),
    }
    if rows["error"].notna().any():
        found["error"] = Quantity("Error in x", f"{ERROR} {NOT_UNIQUE}", error, rows)
    found["products"] = Quantity("Products", _PRODUCTS, products, *run.by_products(rows))
    if len(apart := with_setup(rows)):
        setup = shown("setup_seconds", cells.significant)
        method = f"{APPLICATIONS} In brackets, the products that were made beside them."
        found["set-up"] = Quantity("Set-up in seconds", SETUP, setup, apart, timing_note(apart))
        found["applications"] = Quantity("Applications", method, applications, apart)
    return found
