"""What a smaller budget would have solved, told from the products that each success took."""

import pandas as pd

from ..._common.amounts import counted
from .view import RunView, succeeded

METHOD = (
    "Verified successes that took at most this many products with A or Aᵀ. Every other outcome "
    "counts as unsolved."
)


def solved_within(rows: pd.DataFrame, products: float) -> "pd.Series[bool]":
    return succeeded(rows) & (rows["products"] <= products)


def counting_products(run: RunView, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows of the solvers whose products are all their work, and notes on their limits."""
    rows, apart = run.by_products(rows)
    counts = rows["solver"].isin(rows["solver"][rows["products"].notna()])
    silent, rows = run.solvers(rows[~counts]), rows[counts & (rows["status"] != "unavailable")]
    notes = [apart, f"Left out for reporting no products: {'; '.join(silent)}." * bool(silent)]
    if timed_out := int((rows["status"] == "time_limit").sum()):
        notes.append(f"The clock ended {counted(timed_out, 'run')} before the budget did.")
    if rows["budget"].nunique() > 1:
        notes.append(f"Some matrices had a budget of only {rows['budget'].min():,.0f} products.")
    return rows, list(filter(None, notes))
