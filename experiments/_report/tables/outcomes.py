"""How the runs ended: coverage, counts by status, claims against checks, and failures."""

import pandas as pd

from ..._store.statuses import ALL, FAILURES
from .. import cells
from ..model import Cell, Line, Table
from ..shares import is_sample
from ..view import Part, RunView, answered, claimed, succeeded
from .grid import Column, Measure, solver_table

FAILURES_SHOWN = 30


def coverage(run: RunView) -> str:
    stored, ran = run.rows["problem"].nunique(), run.available["problem"].nunique()
    counts = f"{ran:,} run, {stored - ran:,} unavailable"
    if len(run.rows) >= run.planned:
        return f"Problems: {stored:,} selected, {counts}."
    state = f"This is {run.share}" if run.share else "This run is unfinished"
    return (
        f"{state}: {len(run.rows):,} of {run.planned:,} cases are stored. "
        f"Problems: {stored:,} selected and reached so far, {counts}."
    )


def sampling(run: RunView) -> str:
    """What a sample stands for, and how its shares are to be read. Empty if it is none."""
    if not is_sample(run.rows):
        return ""
    drawn, ran = (
        rows.drop_duplicates("problem")["weight"].dropna() for rows in (run.rows, run.available)
    )
    sentences = [f"This is a sample: {len(drawn):,} matrices stand for {drawn.sum():,.0f}."]
    if len(ran) < len(drawn):
        sentences.append(
            f"Shares are of those that can be run here, about {ran.sum():,.0f}, for which "
            f"{len(ran):,} stand."
        )
    sentences.append(
        "Shares are weighted to the collection, with 95% confidence intervals in brackets. "
        "Counts, times, means and medians are those of the sample as drawn."
    )
    if len(run.rows) < run.planned:
        sentences.append("Until all its cases are stored, they stand for no collection.")
    return " ".join(sentences)


def summary(run: RunView) -> str:
    """The coverage, with the first cause of a problem being unavailable."""
    missing = run.rows.drop(run.available.index)
    if missing.empty:
        return coverage(run)
    first = missing.iloc[0]
    return f"{coverage(run)} For example, {first['problem']}: {first['message']}"


def status_table(run: RunView, part: Part) -> Table:
    def number_with(status: str) -> Measure:
        return lambda rows: cells.count((rows["status"] == status).sum())

    present = set(part.rows["status"])
    measures: dict[str, Measure] = {"cases": lambda rows: cells.count(len(rows))}
    measures |= {status: number_with(status) for status in ALL if status in present}
    columns = [Column(name, part.rows, m, counts_unavailable=True) for name, m in measures.items()]
    return solver_table(
        run,
        columns,
        name=part.name("statuses"),
        title=part.title("How each run ended"),
        method="Each status is verified by the harness on the returned x, at the run's tolerance.",
        notes=[coverage(run)],
    )


def claims_table(run: RunView, part: Part) -> Table:
    def of_claims(measure: Measure) -> Measure:
        return lambda rows: measure(rows) if rows["claimed"].notna().any() else Cell(cells.MISSING)

    def worst(rows: pd.DataFrame) -> Cell:
        return cells.scientific(rows["residual"][claimed(rows) & ~succeeded(rows)].max())

    measures: dict[str, Measure] = {
        "claimed": of_claims(lambda rows: cells.count(claimed(rows).sum())),
        "verified": lambda rows: cells.count(succeeded(rows).sum()),
        "claimed only": of_claims(lambda r: cells.count((claimed(r) & ~succeeded(r)).sum())),
        "its worst residual": of_claims(worst),
        "verified only": of_claims(lambda r: cells.count((~claimed(r) & succeeded(r)).sum())),
    }
    rows = answered(part.rows)
    return solver_table(
        run,
        [Column(heading, rows, measure) for heading, measure in measures.items()],
        name=part.name("claimed"),
        title=part.title("Claimed against verified success"),
        method=(
            "Claimed: the method's own stopping test reported success. Verified: the harness "
            "confirmed it from the returned x. A least-squares stop on a system that was built "
            "to be consistent is not a success."
        ),
        notes=[coverage(run)],
    )


def failure_table(run: RunView) -> Table | None:
    """Errors, killed runs and missing solvers, one line for each solver and cause."""
    failed = run.available[run.available["status"].isin(FAILURES)]
    lines = []
    for _, same in failed.groupby(["solver", "status", "message"], sort=False):
        first = same.iloc[0]
        where = first["problem"] + (f" and {len(same) - 1:,} more" if len(same) > 1 else "")
        texts = (where, first["status"], first["message"])
        lines.append(Line(first["solver"], tuple(map(Cell, texts))))
    if not lines:
        return None
    method = "These count as unsolved in every table."
    if (failed["status"] == "unavailable").any():
        method = (
            "Where a solver was unavailable, it is left out of counts and profiles. The others "
            "count as unsolved."
        )
    hidden = len(lines) - FAILURES_SHOWN
    return Table(
        name="failures",
        title="Runs that gave no answer",
        method=method,
        columns=("Problem", "Status", "Cause"),
        lines=tuple(lines[:FAILURES_SHOWN]),
        notes=(f"{hidden:,} more lines are left out; see runs.csv.",) if hidden > 0 else (),
        prose=True,
    )
