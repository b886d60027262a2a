"""How long work on a file shows that it is alive."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

Progress = Callable[[int, int | None], None]
"""Called with the bytes so far, and the total if it is known.

Each pass over a file counts afresh: the download, then each check. A step that cannot count, such
as parsing or waiting for a lock, repeats its numbers, and may do so from another thread.
"""

BLOCK_BYTES = 1 << 20
TICK_SECONDS = 1.0
# Of a processor: far less than a parser takes on a busy node, and more than a lock's heartbeat.
_BUSY_SHARE = 0.005


def unheard(done: int, total: int | None) -> None:
    """The `Progress` of a caller that wants none."""


def blocks(file: BinaryIO, progress: Progress) -> Iterator[bytes]:
    size = os.fstat(file.fileno()).st_size
    while block := file.read(BLOCK_BYTES):
        progress(file.tell(), size)
        yield block


@contextmanager
def while_busy(progress: Progress, size: int) -> Iterator[None]:
    """Tick while this process computes, for work that cannot count. A hung disk gives no tick."""
    finished = threading.Event()

    def tick() -> None:
        before = time.process_time() - time.thread_time()
        while not finished.wait(TICK_SECONDS):
            now = time.process_time() - time.thread_time()
            if now - before > _BUSY_SHARE * TICK_SECONDS:
                progress(size, size)
            before = now

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()
