"""Which times cannot be taken at face value, and the note that says so."""

import pandas as pd

from ..._common.amounts import counted
from .._store.row import CALLS_DIFFERED, DISTURBED, OWN, WAITED
from .view import CASE


def timing_mark(timing: str) -> str:
    """What stands beside a time, or a solver's name, for a row's `timing`."""
    return {DISTURBED: DISTURBED, OWN: "own time"}.get(timing, "")


def timing_note(rows: pd.DataFrame) -> str:
    """For under a table or a figure that shows the times of these rows. Empty if all is well."""
    timed = rows[rows["seconds"].notna()].reset_index(drop=True)
    disturbed, waited, own = (timed[timed["timing"] == mark] for mark in (DISTURBED, WAITED, OWN))
    sentences = []
    if len(disturbed):
        sentences.append(
            f"The machine was busy: {len(disturbed):,} of these {counted(len(timed), 'timing')} "
            "lost the processor to other work, and overstate the time. runs.csv marks them as "
            "disturbed, and --retime makes them again."
        )
    if len(waited):
        sentences.append(
            f"In {counted(len(waited), 'timing')} the solver left the processor, as to wait for "
            f"another program ({'; '.join(waited['solver'].unique())}), so whether the machine "
            "was busy is not known."
        )
    if len(own):
        sentences.append(
            f"The times of {'; '.join(own['solver'].unique())} are the solver's own, which "
            "tribench could not check. runs.csv has the time of the whole call as wall_seconds."
        )
    if len(erratic := timed[timed["message"].str.startswith(CALLS_DIFFERED)]):
        sentences.append(
            f"In {counted(len(erratic), 'case')} the calls differed "
            f"({'; '.join(erratic['solver'].unique())}): one did not earn the row's "
            "status, and is not in the time. runs.csv has its message."
        )
    if len(machines := sorted(timed["machine"].unique())) > 1:
        mixed = (timed.groupby(CASE, dropna=False)["machine"].nunique() > 1).sum()
        sentences.append(
            f"These times are from {len(machines)} different machines ({'; '.join(machines)}), "
            "and those from different ones do not compare."
        )
        sentences.append(
            f"On {counted(mixed, 'problem')} the solvers did not share a machine."
            if mixed
            else "The solvers of each problem shared a machine."
        )
    return " ".join(sentences)
