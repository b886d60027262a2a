"""Which of two methods got to one accuracy sooner, and whether the clock can tell."""

from dataclasses import dataclass
from typing import Any

from ..._store.row import DISTURBED
from ..._store.statuses import MATCHED
from .verdicts import Check

LEAST_SPREAD = 0.05  # no timing is trusted more closely than this, however few its repeats
CLEAR_LEAD = 0.25  # what "faster" is taken to mean when a tie is rough
ROUNDING = 1e-14  # residuals below this differ only by luck
SAME_RESIDUAL = 2  # residuals within this factor are equally good


@dataclass(frozen=True, kw_only=True)
class Contestant:
    """A method's try at the accuracy in question.

    Attributes:
        seconds, least: The median and least time to get there, or else that it spent.
        is_cut_short: Its not getting there proves nothing.
        is_disturbed: It lost the processor while it was timed.
        machines: Where it was timed.
    """

    name: str
    reached: bool
    residual: float
    seconds: float
    least: float
    is_cut_short: bool = False
    is_disturbed: bool = False
    machines: frozenset[str] = frozenset()

    @property
    def spread(self) -> float:
        """From the median to the quickest repeat: the slowest shows only a disturbance."""
        return max(LEAST_SPREAD, 1 - self.least / self.seconds)

    def __str__(self) -> str:
        if self.reached:
            return f"{self.name} {self.seconds:.3g} s"
        return f"{self.name} ends at {self.residual:.1e} after {self.seconds:.3g} s"


def is_cut_short(row: Any, need: float) -> bool:
    """Ended by the clock, or by a budget below the `need` of the paper's own run."""
    return bool(
        row.status == "time_limit" or (row.status == "iteration_limit" and row.budget < need)
    )


def contestant(row: Any, need: float, *, prefix: str = "match_") -> Contestant:
    """From the run to match the reference's residual or, with no prefix, from the main run."""
    status = getattr(row, f"{prefix}status")
    reached = status in (MATCHED if prefix else ("solved",))
    times = [getattr(row, f"{prefix * reached}seconds{end}") for end in ("", "_min")]
    was_tried = status not in ("", "time_limit", "error", "killed")
    return Contestant(
        name=row.solver,
        reached=reached,
        residual=row.residual,
        seconds=times[0],
        least=times[1],
        is_cut_short=is_cut_short(row, need) or row.residual <= ROUNDING or not was_tried,
        is_disturbed=row.timing == DISTURBED,
        machines=frozenset([row.machine]),
    )


def doubt_about(ours: Contestant, theirs: Contestant) -> str:
    """Why their times cannot decide anything, if they cannot."""
    if ours.is_disturbed or theirs.is_disturbed:
        return "a timing was disturbed by a busy machine"
    return "timed on different machines" if len(ours.machines | theirs.machines) > 1 else ""


def race(ours: Contestant, theirs: Contestant, margin: float = 0.0) -> Check:
    """Whether `ours` is faster, and by `margin`: their time over ours is at least 1 + margin.

    That is the weaker of the two senses in which the paper says "30% faster".
    """
    text = f"{ours}, {theirs}"
    if not ours.reached:
        return Check(None if ours.is_cut_short else False, f"{text}: accuracy not matched")
    if doubt := doubt_about(ours, theirs):
        return Check(None, f"{text}: {doubt}")
    ratio = theirs.seconds / ours.seconds
    lowest = ratio * (1 - theirs.spread) / (1 + ours.spread)
    highest = ratio * (1 + theirs.spread) / (1 - ours.spread)
    wins = lowest > 1 and highest >= 1 + margin
    if not theirs.reached:  # their time is only a lower bound
        text += ": the rival did not get there"
        return Check(True if wins or (not margin and not theirs.is_cut_short) else None, text)
    if lowest <= 1 <= highest:
        # Noise that could hide the whole of the difference claimed refutes nothing.
        could_hide = highest >= 1 + (margin or CLEAR_LEAD)
        text += f": a tie, within spreads of {ours.spread:.0%} and {theirs.spread:.0%}"
        return Check(None if could_hide else False, text)
    speed = f"{ratio:.3g} times as fast" if ratio > 1 else f"{1 / ratio:.3g} times as slow"
    return Check(wins, f"{text}: {speed}")


def is_no_worse(ours: float, theirs: float) -> bool:
    return bool(ours <= max(SAME_RESIDUAL * theirs, ROUNDING))
