"""The quantities that get a table with a cell for each run, however a study lays that out."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from .. import cells
from ..doubts import timing_note
from ..model import Cell
from ..view import RunView, answered, succeeded
from .error import ERROR, NOT_UNIQUE
from .grid import TIMING, Quantity, RowMeasure, timing
from .setup import APPLICATIONS, SETUP, with_setup

Remark = Callable[["pd.Series[Any]"], str]

_LONG_ITERATIONS = {
    "an F_t for CTA": ("cta",),
    "a restart cycle for GMRES": ("gmres", "scipy-gmres"),
}
_PRODUCTS = "Products with A or Aᵀ, as the solver counts them."
_QUALITY = "‖b − Ax‖/‖b‖, recomputed by the harness from the returned x."


def unless_solved(row: "pd.Series[Any]") -> str:
    return "" if row["status"] == "solved" else str(row["status"])


def quantities(run: RunView, rows: pd.DataFrame, remark: Remark) -> dict[str, Quantity]:
    """By the name of its table, each quantity that `rows` have. Every cell carries `remark`."""
    is_success = succeeded(rows).to_dict()

    def cost(measure: RowMeasure) -> RowMeasure:
        return lambda row: replace(
            measure(row), failure="" if is_success[row.name] else remark(row)
        )

    def spent(
        title: str, method: str, column: str, among: pd.DataFrame, note: str = ""
    ) -> Quantity:
        is_time = column.endswith("seconds")
        number = cells.significant if is_time else cells.count
        measure = cost(lambda row: number(row[column], remark(row)))
        return Quantity(title, method, measure, among, note, number, is_time=is_time)

    def reached(title: str, method: str, column: str) -> Quantity:
        def measure(row: "pd.Series[Any]") -> Cell:
            return cells.scientific(row[column], remark(row))

        return Quantity(title, method, measure, rows, number=cells.scientific, is_cost=False)

    def applications(row: "pd.Series[Any]") -> Cell:
        products = f"({row['products']:,.0f})" if row["products"] >= 0 else ""
        return cells.count(row["applications"], f"{products} {remark(row)}".strip())

    runtime = spent("Runtime in seconds", TIMING, "seconds", rows, timing_note(rows))
    found = {
        "runtime": runtime._replace(measure=cost(lambda row: timing(row, "seconds", remark(row)))),
        "iterations": spent("Iterations", _iterations(rows), "iterations", rows),
        "quality": reached("Relative residual", _QUALITY, "residual"),
    }
    if rows["error"].notna().any():
        found["error"] = reached("Error in x", f"{ERROR} {NOT_UNIQUE}", "error")
    counted, note = run.by_products(rows)
    is_uncounted = answered(counted)["products"].isna().any()
    method = _PRODUCTS + " A dash: it is direct, or reports none." * bool(is_uncounted)
    found["products"] = spent("Products", method, "products", counted, note)
    if len(apart := with_setup(rows)):
        found["set-up"] = spent(
            "Set-up in seconds", SETUP, "setup_seconds", apart, timing_note(apart)
        )
    if (apart["applications"] > 0).any():
        found["applications"] = applied = spent("Applications", APPLICATIONS, "applications", apart)
        if rows["seed"].isna().all():  # otherwise the brackets hold the spread
            method = f"{APPLICATIONS} In brackets, the products that were made beside them."
            found["applications"] = applied._replace(method=method, measure=cost(applications))
    return found


def _iterations(rows: pd.DataFrame) -> str:
    """What an iteration is, for the methods that are there and do not mean one step by it."""
    methods = set(rows["method"])
    meanings = [
        meaning for meaning, names in _LONG_ITERATIONS.items() if not methods.isdisjoint(names)
    ]
    told = f" One is {', and '.join(meanings)}." if meanings else ""
    return f"As each solver counts them.{told} They differ in cost, so compare products."
