"""The worker process. It obeys one request at a time, and turns any failure into a reply."""

import contextlib
import os
import resource
import signal
import sys
from multiprocessing.connection import Connection

from ..messages import Reply
from .clock import Clock
from .failures import as_failure
from .leftovers import adopt_orphans
from .peak_memory import peak_bytes
from .worker import Worker


def serve(connection: Connection) -> None:
    os.set_inheritable(connection.fileno(), False)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # we print from a background process group
    adopt_orphans()
    clock = Clock(connection)
    worker = Worker(clock)
    while True:
        request, arguments = connection.recv()
        peak = peak_bytes()
        try:
            value = getattr(worker, request)(*arguments)
        except BaseException as error:  # sys.exit() in a solver ends only its case
            if not clock.is_in_worker:
                os._exit(1)
            value = as_failure(error, arguments)
        clock.send(Reply(value, peak_bytes() if peak_bytes() > peak else 0, worker.leftover()))


if __name__ == "__main__":
    with contextlib.suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv.pop())))
