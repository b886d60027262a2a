"""What a run would do, without solving, downloading a matrix or writing to its folder."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...datasets._collections import is_cached
from .._config.load import Experiment
from .._store.writing import finished_rows
from .plan import plan
from .progress import counted
from .schedule import Schedule
from .sources import Collected


def describe_plan(
    experiment: Experiment, out: Path, force: bool, series: Sequence[str] = ()
) -> Iterator[str]:
    """A line for each problem, then the totals."""
    schedule = Schedule(plan(experiment), finished_rows(out), series=series, force=force)
    problems, settled = schedule.wanted, schedule.settled_at_start
    states = {row.case: "finished" if row.key else "too large" for row in settled}
    totals: Counter[str] = Counter()
    downloads = set()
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
        if "" in cases.values() and isinstance(problem.recipe.source, Collected):
            downloads.add(problem.recipe.source.entry)
    missing = [entry for entry in downloads if not is_cached(entry)]
    megabytes = sum(entry.download_bytes for entry in missing) / 1e6
    too_large = f", {totals['too large']:,} too large" if totals["too large"] else ""
    yield (
        f"{counted(totals.total(), 'case')} on {counted(len(problems), 'problem')}: "
        f"{totals['']:,} to run, {totals['finished']:,} finished{too_large}"
    )
    if missing:
        size = f"{megabytes:.3g} MB" if megabytes < 999 else f"{megabytes / 1000:,.1f} GB"
        yield f"Download: {counted(len(missing), 'matrix', 'matrices')}, about {size}"
    else:
        yield "Download: nothing"
