"""Why a run makes again the rows that its folder already has."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..._common.amounts import counted
from .._store.keys import why_different
from .._store.row import Row
from .._store.statuses import CRASHES
from .schedule import Pending, Schedule


def describe_resumption(schedule: Schedule, stored: Sequence[Row]) -> Iterator[str]:
    """A line for each cause. A stored row is matched with a case by its names."""
    reused = {row.key for row in schedule.settled_at_start if row.key}
    left = [row for row in stored if row.key not in reused]
    by_case = {(row.problem, row.solver, row.rhs, row.rtol): row for row in left}
    by_pair = {(row.problem, row.solver): row for row in left if row.key}
    causes: Counter[str] = Counter()
    for case in schedule.pending.values():
        problem = case.problem
        old = by_case.get((problem.name, case.label, problem.recipe.rhs, problem.rtol))
        if case.option:
            causes[f"{case.option} asks for it"] += 1
        elif old := old or by_pair.get((problem.name, case.label)):
            causes[_cause(old, case)] += 1
    for cause, count in causes.most_common():
        yield f"Redoing {counted(count, 'stored row')}: {cause}"
    if kept := sum(row.status in CRASHES for row in schedule.settled_at_start):
        yield f"Keeping {counted(kept, 'row')} of error or killed; --retry runs them again"


def _cause(old: Row, case: Pending) -> str:
    if old.status == "unavailable" or not old.key:
        return "the matrix or the solver could not be had"
    if not case.key:
        return "this cache never held the matrix; the row is kept if its download is the same"
    return why_different(old.key, case.key)
