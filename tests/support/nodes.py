"""Stand-ins for a cluster's file system, and for lock holders on its other nodes."""

import os
import re
from pathlib import Path

from tribench._common.locks import hold


def refuse_flock(monkeypatch, code):
    """With `code` None every flock is granted, as between nodes under Lustre's localflock."""

    def flock(*_):
        if code:
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)


def leave_lock(path, host="node7"):
    """Leave the lock as a process on `host` does when it is killed. Returns the lease's file."""
    lease = Path(f"{path}.holder")
    with hold(path):
        record = lease.read_text()
    lease.write_text(re.sub(r"host=.*", f"host={host}", record))
    return lease
