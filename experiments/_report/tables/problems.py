"""Tables with a line for each problem, in which its seeds share one."""

import statistics
from dataclasses import replace

import pandas as pd

from ..cells import tolerance
from ..doubts import timing_mark
from ..model import Cell, Line, Table
from ..view import RHS_IN_WORDS, Part, RunView, succeeded, without_seeds
from .grid import Column, Measure, Quantity, single

_FAILED_COST = "A run that failed shows its status, and in brackets what it had spent."
_UNSOLVED = "A run that did not end as solved shows its status."
_SPREAD = (
    "Over several seeds: the median, and in brackets the least and the most, of all the runs that "
    "returned an x."
)


def problem_table(run: RunView, part: Part, name: str, quantity: Quantity) -> Table:
    """A line for each problem, and a column for each solver."""
    solvers, measure = run.solvers(quantity.rows), _over_seeds(quantity)
    lines = [
        Line(str(problem), tuple(map(Column("", rows, measure).cell, solvers)))
        for problem, rows in part.rows.groupby(without_seeds(part.rows), sort=False)
    ]
    first = part.rows.iloc[0]
    notes = (
        f"Every solver has rtol {tolerance(first['rtol'])}, and {RHS_IN_WORDS[first['rhs']]}.",
        _SPREAD if part.rows["seed"].notna().any() else "",
        _unsolved_note(quantity),
        quantity.note,
    )
    return Table(
        name=part.name(name),
        title=part.title(quantity.title),
        method=quantity.method,
        stub="Problem",
        columns=tuple(solvers),
        lines=tuple(lines),
        notes=notes,
    )


def _unsolved_note(quantity: Quantity) -> str:
    if (quantity.rows["status"] == "solved").all():
        return ""
    return _FAILED_COST if quantity.is_cost else _UNSOLVED


def _over_seeds(quantity: Quantity) -> Measure:
    of_one = single(quantity.measure)

    def cell(rows: pd.DataFrame) -> Cell:
        each = [of_one(rows.iloc[[place]]) for place in range(len(rows))]
        values = [one.value for one in each if one.value is not None]
        if len(each) == 1 or not (values or len(set(each)) > 1):
            return each[0]
        if quantity.is_cost:
            failed = sum(bool(one.failure) for one in each)
        else:
            failed = int((~succeeded(rows)).sum())
        word = f"{failed} of {len(each)} failed" if failed else ""
        if not values:
            return Cell(word, failure=word)
        least, most = (quantity.number(end(values), "").text for end in (min, max))
        marks = sorted({timing_mark(mark) for mark in rows["timing"]}) if quantity.is_time else []
        remark = " ".join(filter(None, [f"({least}–{most})" * (least != most), *marks, word]))
        middle = quantity.number(statistics.median(values), remark)
        return replace(middle, failure=word) if quantity.is_cost else middle

    return cell
