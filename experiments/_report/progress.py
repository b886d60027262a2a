"""Progress on standard error while a report is made: a counter on a terminal, or else lines."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 5.0

# Tables and figures are made deep inside the studies, which need not know who is watching.
_watcher: ContextVar[Callable[[str], None] | None] = ContextVar("watcher", default=None)


def working_on(what: str) -> None:
    if watcher := _watcher.get():
        watcher(what)


@contextmanager
def showing_progress() -> Iterator[None]:
    said_at = time.monotonic()
    counter = tqdm(
        bar_format="Writing the report [{elapsed}] {desc}",
        leave=False,
        dynamic_ncols=True,
        disable=None,
    )

    def show(what: str) -> None:
        nonlocal said_at
        what = "".join(filter(str.isprintable, what))
        if not counter.disable:
            counter.set_description_str(what)
        elif time.monotonic() - said_at > _SECONDS_BETWEEN_LINES:
            said_at = time.monotonic()
            print(f"Writing the report: {what}", file=sys.stderr)

    if counter.disable:
        print("Writing the report", file=sys.stderr)
    token = _watcher.set(show)
    try:
        yield
    finally:
        _watcher.reset(token)
        counter.close()
