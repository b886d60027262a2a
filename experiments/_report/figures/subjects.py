"""Which solvers and problems a figure shows, and the words for them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import pandas as pd

from ...._common.amounts import counted
from ..cells import tolerance
from ..model import Figure
from ..shares import is_sample, weights_of
from ..view import RHS_IN_WORDS, RunView


def shown(run: RunView, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the solvers that figures are to show."""
    chosen = run.settings.figures.solvers
    return rows[rows["solver"].isin(chosen)] if chosen else rows


def by_solver(run: RunView, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each solver that is shown, with its own rows, in the legend's order."""
    present = run.solvers(rows)
    for label in run.settings.figures.solvers or present:
        if label in present:
            yield label, rows[rows["solver"] == label]


def first_few(figures: Iterable[Figure], most: int) -> tuple[Figure, ...]:
    """At most so many figures of one kind, the last of which says if there would be more."""
    kept = list(islice(figures, most + 1))
    if len(kept) > most:
        note = f"Only the first {most} figures of this kind are drawn."
        kept[most - 1 :] = [replace(kept[most - 1], method=f"{kept[most - 1].method} {note}")]
    return tuple(kept)


def why_absent(rows: pd.DataFrame) -> str:
    """For the legend: why a solver returned no x in any of these rows."""
    words = {"not_applicable": "not applicable", "unavailable": "unavailable"}
    statuses = set(rows["status"])
    return "failed" if statuses - words.keys() else words[min(statuses)]


def many_problems(rows: pd.DataFrame, one: str = "problem", many: str = "") -> str:
    problems = rows.drop_duplicates("problem")
    count = counted(len(problems), one, many)
    if is_sample(rows):
        return f"A sample of {count}, weighted to {weights_of(problems).sum():,.0f}"
    return count


def one_problem(row: pd.Series) -> str:
    """Its name, in which a generated matrix has its size spelt out."""
    if pd.isna(row["size"]) or pd.isna(row["cols"]):
        return str(row["problem"])
    return str(row["problem"]).replace(f"-{row['size']:.0f}", f", n = {row['cols']:,.0f}", 1)


def subject(run: RunView, rows: pd.DataFrame, *what: str) -> str:
    """`what`, with the right-hand side and the tolerance if other figures have other ones."""
    words = list(filter(None, what))
    if run.available["rhs"].nunique() > 1:
        rhs = rows["rhs"].iloc[0]
        words.append(f"with {RHS_IN_WORDS.get(rhs, rhs)}")
    if run.available["rtol"].nunique() > 1 and rows["rtol"].nunique() == 1:
        words.append(f"to tolerance {tolerance(rows['rtol'].max())}")
    return ", ".join(words)
