"""What was solved, by budget, by size and by kind. One share for a collection hides all three."""

import math
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from ....datasets._collections.sample import SIZE_CLASS_STARTS, main_kind, size_class
from .. import cells
from ..model import Line, Table
from ..shares import share_among
from ..view import Part, RunView, succeeded
from ..within_budget import METHOD, counting_products, solved_within
from .grid import Column, Measure, solver_table, successes
from .outcomes import coverage, sampling

_MOST_BUDGETS = 5
_BOUNDS = [cells.tolerance(start) for start in SIZE_CLASS_STARTS]
_SIZE_CLASSES = (
    f"under {_BOUNDS[0]}",
    *(f"{low} to {high}" for low, high in pairwise(_BOUNDS)),
    f"from {_BOUNDS[-1]}",
)


def solved_by_budget(run: RunView, part: Part) -> Iterator[Table]:
    def within(products: float) -> Measure:
        return lambda own: share_among(own, solved_within(own, products))

    rows, notes = counting_products(run, part.rows)
    if rows.empty:
        return
    whole = rows["budget"].max()
    budgets = [10.0**power for power in range(1, math.ceil(math.log10(whole)))] + [whole]
    yield solver_table(
        run,
        [Column(f"{most:,.0f}", rows, within(most)) for most in budgets[-_MOST_BUDGETS:]],
        name=part.name("solved by budget"),
        title=part.title("Matrices solved, by budget in products"),
        method=METHOD,
        notes=[*notes, coverage(run), sampling(run)],
    )


def solved_by_size(run: RunView, part: Part) -> Table:
    sized = part.rows[part.rows["nnz"].notna()]
    classes = [rows for _, rows in sized.groupby(sized["nnz"].map(size_class))]
    columns = [
        Column(_SIZE_CLASSES[size_class(rows["nnz"].iloc[0])], rows, successes) for rows in classes
    ]
    counts = tuple(cells.count(rows["problem"].nunique()) for rows in (*classes, part.rows))
    return solver_table(
        run,
        [*columns, Column("all", part.rows, successes)],
        name=part.name("solved by size"),
        title=part.title("Matrices solved, by number of nonzeros"),
        method="Verified successes. Every other outcome counts as unsolved.",
        notes=[coverage(run), sampling(run)],
        more_lines=[Line("Matrices", counts, "This run")],
    )


def solved_by_kind(run: RunView, part: Part) -> Table:
    solvers = run.solvers(part.rows)

    def line(label: str, rows: pd.DataFrame) -> Line:
        solved = Column("", rows, lambda own: cells.count(succeeded(own).sum()))
        return Line(label, (cells.count(rows["problem"].nunique()), *map(solved.cell, solvers)))

    kinds = part.rows["kind"].map(main_kind)
    by_kind = sorted(part.rows.groupby(kinds), key=lambda item: -len(item[1]))
    return Table(
        name=part.name("solved by kind"),
        title=part.title("Matrices solved, by kind"),
        method=(
            "Verified successes. The kinds are the collection's, with duplicates and sequences "
            "counted under their main kind."
        ),
        stub="Kind",
        columns=("Matrices", *solvers),
        lines=(*(line(str(k) or "unknown", rows) for k, rows in by_kind), line("All", part.rows)),
        notes=(coverage(run), sampling(run)),
    )
