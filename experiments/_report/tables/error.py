"""The error in x, where b was made from a known x*."""

from collections.abc import Iterator

import pandas as pd

from .. import cells
from ..model import Table
from ..view import CASE, Part, RunView, succeeded
from .grid import Column, Measure, median, solver_table

# A random x* is not met this closely by chance, so A must have no null space to speak of.
RECOVERED = 1e-5

ERROR = "‖x − x*‖/‖x*‖, for the x* from which b was made."
NOT_UNIQUE = (
    "If A is singular or wide, x* is one of many solutions, and a large error beside a small "
    "residual is no fault of the solver."
)
WHERE_DETERMINED = (
    f"The error is {ERROR} It is taken over a solver's successes, on the problems where some "
    f"solver came within {cells.tolerance(RECOVERED)} of x*. On the others A may be singular or "
    "wide, so that x* is one of many solutions."
)


def with_determined_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with an error only for each success on a problem that determines its x."""
    least = rows.groupby(CASE, sort=False, dropna=False)["error"].transform("min")
    is_determined = (least <= RECOVERED) & (rows["rows"] >= rows["cols"])
    return rows.assign(error=rows["error"].where(is_determined & succeeded(rows)))


def error_measures(rows: pd.DataFrame) -> dict[str, Measure]:
    """By heading, the cells that sum up a solver's errors; none if `rows` have no errors."""
    if rows["error"].isna().all():
        return {}
    return {
        "median error": lambda own: cells.scientific(median(own["error"])),
        "worst error": lambda own: cells.scientific(own["error"].max()),
    }


def error_summary(run: RunView, part: Part) -> Iterator[Table]:
    if part.rows["error"].isna().all():
        return
    rows = with_determined_errors(part.rows)
    measures: dict[str, Measure] = {
        "solved": lambda own: cells.count(succeeded(own).sum()),
        "with x determined": lambda own: cells.count(own["error"].count()),
        **error_measures(part.rows),
    }
    yield solver_table(
        run,
        [Column(heading, rows, measure) for heading, measure in measures.items()],
        name=part.name("error summary"),
        title=part.title("Error in x"),
        method=WHERE_DETERMINED,
    )
