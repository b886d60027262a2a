"""The folder of downloaded files, which several processes may use at once."""

import hashlib
import logging
import math
import os
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from ..._common.errors import InputError
from ..._common.files import replace_file
from ..._common.locks import LockedError, hold
from .progress import Progress, blocks, unheard
from .source import Source

FORMAT_VERSION = 1
_BULKY_SUFFIXES = (".gz", ".part")
QUIET_WAIT_SECONDS = 3.0

_log = logging.getLogger(__name__)


def cache_root() -> Path:
    """The cache's folder, which may not exist yet. One of another format is refused."""
    given = os.environ.get("TRIBENCH_CACHE")
    root = (Path(given).expanduser() if given else user_cache_path("tribench")) / "matrices"
    with suppress(FileNotFoundError):
        version = (root / "format").read_text(errors="replace").strip()
        if version != str(FORMAT_VERSION):
            raise InputError(
                f"the cache in {root} has format {version[:20]!r}, and this tribench knows only "
                f"format {FORMAT_VERSION}; upgrade it, or set TRIBENCH_CACHE to another folder"
            )
    return root


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, text, sync=False)


def sha256(path: Path, progress: Progress = unheard) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for block in blocks(file, progress):
            digest.update(block)
    return digest.hexdigest()


@dataclass(frozen=True)
class Slot:
    """The place of one file. Whatever is at `path` is whole and has been checked."""

    root: Path
    path: Path

    @classmethod
    def of(cls, source: Source, name: str) -> "Slot":
        root = cache_root()
        return cls(root, root / source.key / name)

    @property
    def partial(self) -> Path:
        return self._beside(".part")

    @property
    def absence(self) -> Path:
        """Exists once the source has answered that it has no such file."""
        return self._beside(".absent")

    def lock(self, progress: Progress = unheard, wait: bool = True) -> AbstractContextManager[None]:
        """The right to write the file and its partial download."""
        if not (self.root / "format").exists():
            write_atomically(self.root / "format", f"{FORMAT_VERSION}\n")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        return hold(self._beside(".lock"), wait=wait, on_wait=self._waiting(progress))

    def digest(self) -> str | None:
        """The recorded SHA-256, which outlives the file."""
        with suppress(FileNotFoundError):
            return self._beside(".sha256").read_text(errors="replace")[:64] or None
        return None

    def commit(self, progress: Progress = unheard) -> None:
        """Record the digest of the partial file, and move it into place."""
        with self.partial.open("ab") as file:
            os.fsync(file.fileno())
        digest = sha256(self.partial, progress)
        write_atomically(self._beside(".sha256"), f"{digest}  {self.path.name}\n")
        self.partial.replace(self.path)

    def mark_used(self) -> None:
        with suppress(OSError):  # a cache may be shared read-only
            os.utime(self.path)

    def _waiting(self, progress: Progress) -> Callable[[str], None]:
        """Passes on the holder's download as progress, and names a holder that takes a while."""
        began, named = time.monotonic(), set()

        def on_wait(holder: str) -> None:
            if holder not in named and time.monotonic() - began >= QUIET_WAIT_SECONDS:
                named.add(holder)
                _log.warning("waiting for %s, which holds %s", holder, self._beside(".lock"))
            done = 0
            with suppress(OSError):
                done = self.partial.stat().st_size
            progress(done, None)

        return on_wait

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix)


def size_cap() -> float:
    """The most bytes of matrices to keep."""
    given = os.environ.get("TRIBENCH_CACHE_GB", "").strip() or "inf"
    with suppress(ValueError):
        if float(given) >= 0:
            return float(given) * 1e9
    raise InputError(f"TRIBENCH_CACHE_GB must be a number of gigabytes, not {given!r}")


def evict(keep: Slot, cap: float, progress: Progress) -> None:
    """Delete the files used longest ago, other than `keep`, until the rest fit under `cap`."""
    if math.isinf(cap):
        return
    files = {}
    for path in keep.root.rglob("*"):
        if path.suffix in _BULKY_SUFFIXES:
            with suppress(OSError):  # another process has evicted it
                files[path] = path.stat()
    excess = sum(stat.st_size for stat in files.values()) - cap
    for path in sorted(files, key=lambda path: files[path].st_mtime_ns):
        if excess <= 0:
            return
        owner = Slot(keep.root, path.with_name(path.name.removesuffix(".part")))
        if owner != keep:
            with suppress(LockedError, PermissionError), owner.lock(progress, wait=False):
                path.unlink(missing_ok=True)
                excess -= files[path].st_size
