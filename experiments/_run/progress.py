"""Progress on standard error: a bar on a terminal, and a modest number of lines otherwise."""

import sys
import time
from collections import Counter
from collections.abc import Sequence

from tqdm import tqdm

from ..._common.amounts import counted, in_time
from .._store.outlook import Outlook
from .._store.row import Row
from .._store.statuses import FAILURES

_LINES_FOR_EVERY_CASE = 200
_SECONDS_BETWEEN_LINES = 10.0
_MOST_NOTICES = 20
_SECONDS_BETWEEN_REMINDERS = 600.0
# tqdm's own guess at the time left takes all cases to be alike, and the largest come last.
_BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt} [{elapsed}{postfix}]"


def say(line: str) -> None:
    tqdm.write(line, file=sys.stderr)


class ProgressDisplay:
    def __init__(self, planned: int, reused: int) -> None:
        self._planned, self._done = planned, reused
        self._lists_every_case = planned - reused <= _LINES_FOR_EVERY_CASE
        self._last_line = time.monotonic()
        self._noticed: set[tuple[str, str]] = set()
        self._bar = None
        self._time_left = ""
        self._idle_since: float | None = None
        self._reminders = 0
        if sys.stderr.isatty() and reused < planned:
            self._bar = tqdm(total=planned, initial=reused, bar_format=_BAR, dynamic_ncols=True)

    def foresee(self, outlook: Outlook) -> None:
        is_worth_saying = outlook.seconds_left_at_most > 120
        self._time_left = f"; time left: {outlook}" if is_worth_saying else ""
        if not outlook.workers and outlook.cases_left:
            self._idle_since = self._idle_since or time.monotonic()
            idle = time.monotonic() - self._idle_since
            if idle >= self._reminders * _SECONDS_BETWEEN_REMINDERS:
                since = f" for {in_time(idle)}" * bool(self._reminders)
                say(f"no workers{since}: waiting for the cluster to supply one")
                self._reminders += 1
        elif self._idle_since and outlook.workers:
            self._idle_since, self._reminders = None, 0
            say(f"going on, with {counted(outlook.workers, 'worker')}")

    def advance(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self._done += 1
            self._notice(row)
            is_due = time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES
            if self._bar is None and (self._lists_every_case or is_due):
                self._last_line = time.monotonic()
                say(f"[{self._done}/{self._planned}] {_outline(row)}{self._time_left}")
        if self._bar is not None and rows:
            self._bar.set_postfix_str(rows[-1].problem + self._time_left, refresh=False)
            self._bar.update(len(rows))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _notice(self, row: Row) -> None:
        """Tell of each solver's first failure of each kind, while it can still be acted on."""
        if row.status not in FAILURES:
            return
        is_matrix_missing = row.status == "unavailable" and not row.key
        subject = row.message if row.status == "unavailable" else row.solver
        kind = (row.status, "" if is_matrix_missing else subject)
        if kind not in self._noticed and len(self._noticed) < _MOST_NOTICES:
            self._noticed.add(kind)
            where = row.problem if is_matrix_missing else f"{row.solver} on {row.problem}"
            say(f"{row.status}: {where}: {row.message}")


def tally(rows: Sequence[Row]) -> str:
    counts = Counter(row.status for row in rows)
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common()) or "no cases"


def _outline(row: Row) -> str:
    measured = f", residual {row.residual:.1e}, {row.seconds:.3g} s" if row.seconds else ""
    mark = f" ({row.timing})" if row.timing else ""
    return f"{row.problem}, {row.solver}: {row.status}{measured}{mark}"
