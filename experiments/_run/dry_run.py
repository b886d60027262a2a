"""What a run would do, without solving, downloading a matrix or writing to its folder."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..._common.amounts import counted
from .._config.load import Experiment
from .._store.writing import reusable, stored_rows
from .cost import describe_cost, describe_left_out
from .plan import plan
from .resuming import describe_resumption
from .schedule import Schedule
from .scope import Scope


def describe_plan(
    experiment: Experiment, out: Path, scope: Scope, jobs: int | None
) -> Iterator[str]:
    """A line for each problem, then the totals and the cost. `jobs` is None on a cluster."""
    stored = stored_rows(out)
    schedule = Schedule(plan(experiment), reusable(stored), scope)
    problems, settled = schedule.wanted, schedule.settled_at_start
    states = {row.case: "finished" if row.key else "too large" for row in settled}
    totals: Counter[str] = Counter()
    for problem in problems:
        cases = {label: states.get(case, "") for label, case in problem.cases.items()}
        totals.update(cases.values())
        listed = ", ".join(
            f"{label} ({state})" if state else label for label, state in cases.items()
        )
        yield (
            f"{problem.name} [{problem.recipe.rhs}, rtol {problem.rtol:g}, "
            f"{problem.products:,} products]: {listed}"
        )
    yield from describe_left_out(problems)
    too_large = f", {totals['too large']:,} too large" if totals["too large"] else ""
    yield (
        f"{counted(totals.total(), 'case')} on {counted(len(problems), 'problem')}: "
        f"{totals['']:,} to run, {totals['finished']:,} finished{too_large}"
    )
    yield from describe_resumption(schedule, stored)
    yield from describe_cost(list(schedule.pending.values()), out, jobs)
