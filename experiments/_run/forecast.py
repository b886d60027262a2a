"""The time that a run has left, from the estimates of its cases and its pace so far."""

import time
from collections.abc import Iterable, Mapping

from .._store.outlook import Outlook
from .._store.row import Row

# Small matrices go first, and their pace, being mostly overhead, says little about the large.
_LEAST_SHARE_FOR_A_PACE = 0.02


class Forecast:
    """`estimates` has, by case, its seconds if it spends its budget."""

    def __init__(self, estimates: Mapping[int, float]) -> None:
        self._left = dict(estimates)
        self._done = 0.0  # the estimates of the cases that have run
        self._spent, self._looked_at = 0.0, time.monotonic()  # in seconds of one worker

    def advance(self, rows: Iterable[Row]) -> None:
        for row in rows:
            estimate = self._left.pop(row.case, 0.0)
            self._done += estimate if row.status != "unavailable" else 0.0

    def outlook(self, workers: int) -> Outlook:
        now, busy = time.monotonic(), min(workers, len(self._left))
        self._spent, self._looked_at = self._spent + busy * (now - self._looked_at), now
        left = sum(self._left.values())
        at_most, likely = left / max(busy, 1), None
        if self._done > _LEAST_SHARE_FOR_A_PACE * left:
            likely = at_most * self._spent / self._done
        return Outlook(
            cases_left=len(self._left),
            workers=workers,
            seconds_left=likely,
            seconds_left_at_most=max(at_most, likely or 0.0),
        )
