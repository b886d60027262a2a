"""What preconditioners and factors cost, which products do not show."""

from collections.abc import Iterator

import pandas as pd

from .. import cells
from ..doubts import timing_note
from ..model import Table
from ..view import Part, RunView, answered
from .grid import Column, Measure, median, solver_table

SETUP = "The part of the runtime that went into making a preconditioner or factors."
APPLICATIONS = "How often a preconditioner or factors were applied to a vector."


def with_setup(rows: pd.DataFrame) -> pd.DataFrame:
    """All the rows of the solvers that set up or applied anything in one of them."""
    has_any = (rows["setup_seconds"] > 0) | (rows["applications"] > 0)
    return rows[rows["solver"].isin(rows["solver"][has_any])]


def setup_summary(run: RunView, part: Part) -> Iterator[Table]:
    rows = answered(with_setup(part.rows))
    measures: dict[str, Measure] = {
        "runs": lambda own: cells.count(len(own)),
        "total seconds": lambda own: cells.significant(own["seconds"].sum()),
        "of which set-up": lambda own: cells.significant(own["setup_seconds"].sum()),
        "worst set-up": lambda own: cells.significant(own["setup_seconds"].max()),
        "median applications": lambda own: cells.count(median(own["applications"])),
        "median products": lambda own: cells.count(median(own["products"])),
    }
    yield solver_table(
        run,
        [Column(heading, rows, measure) for heading, measure in measures.items()],
        name=part.name("set-up summary"),
        title=part.title("Set-up and applications"),
        method=(
            "Over every run that returned an x, solved or not. Set-up is the making of a "
            "preconditioner or factors, and an application is their use on one vector."
        ),
        notes=[timing_note(rows)],
    )
