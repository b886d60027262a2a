"""A lock between processes that also holds across nodes, and on file systems without flock.

    with hold(folder / ".lock", wait=False, on_wait=say):  # or LockedError
        ...
    holder(folder / ".lock")  # "process 412 on node7", or None

The lock is a lease: a second file, PATH.holder, that names its holder and is touched as a
heartbeat. A lease is broken at once if its holder died on this host, and otherwise after
`STALE_SECONDS` without a beat. PATH itself is flocked where that works, which keeps out earlier
releases and protects a holder that is only suspended. That alone would not do: Lustre and NFS may
refuse flock, or grant it on every node at once.
"""

import errno
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from filelock import SoftFileLease, Timeout, lock_descriptor

STALE_SECONDS = 30.0
_BEATS_BEFORE_STALE = 15
_POLL_SECONDS = 0.05
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_FIRST_PID_NAMESPACE = 0xEFFFFFFC  # Linux's, outside any container
_CLOCK_SLACK_SECONDS = 2.0  # a process's start is known only roughly


class LockedError(Exception):
    """A live process, which `holder` names, has the lock at `path`."""

    def __init__(self, path: Path, holder: str) -> None:
        super().__init__(path, holder)
        self.path, self.holder = path, holder

    def __str__(self) -> str:
        return f"{self.path} is held by {self.holder}"


@contextmanager
def hold(
    path: Path, *, wait: bool = True, on_wait: Callable[[str], object] | None = None
) -> Iterator[None]:
    """Hold the lock at `path`, in a folder that exists. It is not reentrant.

    Args:
        wait: Whether to wait for a live holder. Even without it, a holder on another node may have
            to be watched: until its next beat if it lives, and for `STALE_SECONDS` if it does not.
        on_wait: Called many times a second during any wait, with the holder's name.

    Raises:
        LockedError: The holder is alive, and `wait` is false.
    """

    def pause(lessee: _Lessee | None, is_alive: bool) -> None:
        name = str(lessee or "another process")
        if is_alive and not wait:
            raise LockedError(path, name)
        if on_wait:
            on_wait(name)
        time.sleep(_POLL_SECONDS)

    with ExitStack() as held:
        file = held.enter_context(path.open("ab"))  # closing it frees the flock
        while _is_flocked_by_another(file.fileno()):
            pause(_Lessee.on(path), is_alive=True)
        lease, first, last_named = _lease(path), None, time.monotonic()
        while True:
            lessee = _Lessee.on(path)
            runs_here = lessee is not None and lessee.runs_here()
            if not runs_here:
                with suppress(Timeout):
                    held.enter_context(lease.acquire(blocking=False))
                    break
            if lessee:
                first, last_named = first or lessee, time.monotonic()
            elif time.monotonic() - last_named > STALE_SECONDS:
                lease.force_break()  # filelock never breaks the empty file that a crash may leave
                last_named = time.monotonic()
            pause(lessee, is_alive=runs_here or lessee not in (first, None))
        yield


def holder(path: Path) -> str | None:
    """The live process that holds the lock, if any. This neither waits, locks nor writes.

    One on another node counts as alive while its last beat is under `STALE_SECONDS` old by this
    node's clock.
    """
    lessee = _Lessee.on(path)
    if lessee is None:
        return None
    is_fresh = time.time() - lessee.beat < STALE_SECONDS
    return str(lessee) if (lessee.runs_here() if lessee.is_local else is_fresh) else None


@dataclass(frozen=True)
class _Lessee:
    host: str
    pid: int
    beat: float

    @classmethod
    def on(cls, path: Path) -> "_Lessee | None":
        lease = _lease(path)
        with suppress(OSError):
            # Reading comes first, since opening a file makes NFS forget its cached times.
            if owner := lease.owner:
                return cls(owner.hostname, owner.pid, Path(lease.lock_file).stat().st_mtime)
        return None

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host.partition('?pidns-')[0]}"

    @property
    def is_local(self) -> bool:
        """Whether the pid means anything here. filelock adds a container's namespace to a host."""
        namespace = _FIRST_PID_NAMESPACE
        with suppress(OSError):
            namespace = Path("/proc/self/ns/pid").stat().st_ino
        suffix = "" if namespace == _FIRST_PID_NAMESPACE else f"?pidns-{namespace:x}"
        return self.host == socket.gethostname() + suffix

    def runs_here(self) -> bool:
        if self.is_local:
            with suppress(psutil.Error):
                process = psutil.Process(self.pid)
                is_reused = process.create_time() > self.beat + _CLOCK_SLACK_SECONDS
                return not is_reused and process.status() != psutil.STATUS_ZOMBIE
        return False


def _lease(path: Path) -> SoftFileLease:
    return SoftFileLease(
        f"{path}.holder",
        lease_duration=STALE_SECONDS,
        heartbeat_interval=STALE_SECONDS / _BEATS_BEFORE_STALE,
        thread_local=False,
    )


def _is_flocked_by_another(descriptor: int) -> bool:
    """Takes the flock if it is free."""
    try:
        return not lock_descriptor(descriptor, blocking=False)
    except OSError as error:
        if error.errno in _NO_FLOCK:
            return False
        raise
