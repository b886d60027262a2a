"""Which of a plan's cases a run is asked to work on."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .._store.row import DISTURBED, Row
from .._store.statuses import CRASHES
from .plan import Problem
from .shards import shard_of


@dataclass(frozen=True, kw_only=True)
class Scope:
    """Problems outside it keep their finished rows.

    Attributes:
        series: Only the problems of these series, if any are named.
        shard: Only part I of N, with I from 1.
        force: Run every finished case again.
        retry: Run again those that ended in `error` or `killed`.
        retime: Run again those whose timing was disturbed.
    """

    series: Sequence[str] = ()
    shard: tuple[int, int] | None = None
    force: bool = False
    retry: bool = False
    retime: bool = False

    def wanted(self, problems: list[Problem]) -> list[Problem]:
        known = dict.fromkeys(problem.series for problem in problems)
        for name in self.series:
            if name not in known:
                raise InputError(f"the config has no series {name!r}{suggestion(name, known)}")
        chosen = [one for one in problems if not self.series or one.series in self.series]
        return shard_of(chosen, *self.shard) if self.shard else chosen

    def redone(self, problem: Problem, finished: dict[str, Row]) -> dict[str, str]:
        """By label, the option that has each of a problem's finished rows made again."""
        if self.force:
            return dict.fromkeys(finished, "--force")
        redone = {}
        for label, row in finished.items():
            if self.retry and row.status in CRASHES:
                if label in (problem.match, problem.distance_from):  # the others lack its figures
                    return dict.fromkeys(finished, "--retry")
                redone[label] = "--retry"
            elif self.retry and row.match_status in CRASHES:
                redone[label] = "--retry"
            elif self.retime and row.timing == DISTURBED:
                redone[label] = "--retime"
        return redone
