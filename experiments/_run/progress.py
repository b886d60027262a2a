"""Progress on standard error: a bar on a terminal, and a modest number of lines otherwise."""

import sys
import time
from collections import Counter
from collections.abc import Sequence

from tqdm import tqdm

from .._store.row import Row
from .._store.statuses import FAILURES

_LINES_FOR_EVERY_CASE = 200
_SECONDS_BETWEEN_LINES = 10.0
_MOST_NOTICES = 20


class ProgressDisplay:
    def __init__(self, name: str, planned: int, reused: int) -> None:
        self._planned, self._done = planned, reused
        self._lists_every_case = planned - reused <= _LINES_FOR_EVERY_CASE
        self._last_line = time.monotonic()
        self._noticed: set[tuple[str, str]] = set()
        self._bar = None
        self.say(f"{name}: {counted(planned, 'case')}, {planned - reused:,} to run")
        if sys.stderr.isatty() and reused < planned:
            self._bar = tqdm(total=planned, initial=reused, unit="case", dynamic_ncols=True)

    def say(self, line: str) -> None:
        tqdm.write(line, file=sys.stderr)

    def advance(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self._done += 1
            self._notice(row)
            is_due = time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES
            if self._bar is None and (self._lists_every_case or is_due):
                self._last_line = time.monotonic()
                self.say(f"[{self._done}/{self._planned}] {_outline(row)}")
        if self._bar is not None and rows:
            self._bar.set_postfix_str(rows[-1].problem, refresh=False)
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
            self.say(f"{row.status}: {where}: {row.message}")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def tally(rows: Sequence[Row]) -> str:
    counts = Counter(row.status for row in rows)
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common())


def _outline(row: Row) -> str:
    measured = f", residual {row.residual:.1e}, {row.seconds:.3g} s" if row.seconds else ""
    return f"{row.problem}, {row.solver}: {row.status}{measured}"
