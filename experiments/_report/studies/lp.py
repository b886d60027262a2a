"""LP feasibility: who decided which problems, and rightly or not."""

from collections.abc import Iterator

import pandas as pd

from ..._config.registry import HIGHS
from .. import cells
from ..model import Line, Section, Table
from ..tables.grid import Column, Measure
from ..tables.outcomes import coverage, status_table
from ..tables.size_classes import ClassTables, mean_seconds, size_classes
from ..view import CASE, Part, RunView, claimed, parts

_DECISIONS = ("feasible", "infeasible")
_GRADING = (
    "A method decides a problem by an x within the bounds and the tolerance, or by a Farkas "
    "vector; the harness checks both. HiGHS is the referee and is taken at its word. Where it "
    "gave no answer, the truth is the name of the series, feasible or infeasible."
)


def sections(run: RunView) -> Iterator[Section]:
    rows = run.available
    for part in parts(rows.assign(grade=grades(rows))):
        by_class = tuple(_tables(run, part)) if size_classes(part.rows) else ()
        yield Section(part.title("Results"), (*by_class, status_table(run, part)))


def grades(rows: pd.DataFrame) -> "pd.Series[str]":
    """For each row: right, wrong, undecided, marked, or unrefereed if the truth is unknown.

    A problem is marked when it is known to be infeasible and yet has a verified solution: it is
    infeasible by less than the tolerance, so either answer is fair.
    """
    cases = rows.groupby(CASE, sort=False, dropna=False).ngroup()
    is_referee = rows["method"] == HIGHS.name
    verified = rows["status"].map({"solved": "feasible", "infeasible": "infeasible"})
    has_word = is_referee & claimed(rows) & rows["route"].isin(_DECISIONS)
    answer = rows["route"].where(has_word, verified)
    declared = rows["series"].where(rows["series"].isin(_DECISIONS))
    truth = answer.where(is_referee).groupby(cases).transform("first").fillna(declared)
    has_solution = (rows["status"] == "solved").groupby(cases).transform("any")
    marked = has_solution & (truth.isin(["infeasible"]) | declared.isin(["infeasible"]))
    return pd.Series("wrong", index=rows.index).case_when(
        [
            (answer.isna(), "undecided"),
            (marked, "marked"),
            (truth.isna(), "unrefereed"),
            (answer == truth, "right"),
        ]
    )


def _tables(run: RunView, part: Part) -> Iterator[Table]:
    marked = part.rows["problem"][part.rows["grade"] == "marked"].unique()
    wrong = part.rows[part.rows["grade"] == "wrong"]
    mistakes = [f"{s} on {p}" for s, p in zip(wrong["solver"], wrong["problem"], strict=True)]
    notes = [
        "Marked, as infeasible by less than the tolerance, and counted neither right nor wrong: "
        f"{', '.join(marked)}."
        if len(marked)
        else "",
        f"Wrong: {'; '.join(mistakes)}." if mistakes else "",
    ]
    yield ClassTables(run, part).table(
        "runtime",
        "Mean runtime in seconds, and problems decided",
        "The mean is over all problems of the class, decided or not, so it is no measure of speed "
        "unless all were decided.",
        lambda rows: mean_seconds(rows, rows["grade"] != "undecided"),
        paper_metric="seconds",
        notes=notes,
    )
    yield _decisions(run, part, notes)


def _decisions(run: RunView, part: Part, notes: list[str]) -> Table:
    def number(grade: str) -> Measure:
        return lambda rows: cells.count((rows["grade"] == grade).sum())

    measures: dict[str, Measure] = {
        "problems": lambda rows: cells.count(len(rows)),
        "decided": lambda rows: cells.count((rows["grade"] != "undecided").sum()),
        **{grade: number(grade) for grade in ("right", "wrong", "marked", "undecided")},
    }
    if (part.rows["grade"] == "unrefereed").any():
        measures["truth unknown"] = number("unrefereed")
    subsets = [*size_classes(part.rows).values(), ("All sizes", part.rows)]
    lines = [
        Line(label, tuple(Column("", rows, m).cell(label) for m in measures.values()), heading)
        for heading, rows in subsets
        for label in run.solvers(rows)
    ]
    return Table(
        name=part.name("decisions"),
        title=part.title("Decisions"),
        method=f"{_GRADING} The tolerance is {cells.tolerance(part.rows['rtol'].iloc[0])}.",
        columns=tuple(measures),
        lines=tuple(lines),
        notes=(*notes, coverage(run)),
    )
