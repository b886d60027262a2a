"""The folder of downloaded files, which several processes may use at once."""

import hashlib
import math
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from ..._common.errors import InputError
from .source import Source

FORMAT_VERSION = 1
_BULKY_SUFFIXES = (".gz", ".part")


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
    scratch = path.with_name(f"{path.name}.{uuid.uuid4().hex}.tmp")
    scratch.write_text(text)
    scratch.replace(path)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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

    def lock(self) -> FileLock:
        """The right to write the file and its partial download."""
        if not (self.root / "format").exists():
            write_atomically(self.root / "format", f"{FORMAT_VERSION}\n")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(self._beside(".lock"))

    def digest(self) -> str | None:
        """The recorded SHA-256, which outlives the file."""
        with suppress(FileNotFoundError):
            return self._beside(".sha256").read_text(errors="replace")[:64] or None
        return None

    def commit(self) -> None:
        """Record the digest of the partial file, and move it into place."""
        with self.partial.open("ab") as file:
            os.fsync(file.fileno())
        write_atomically(self._beside(".sha256"), f"{sha256(self.partial)}  {self.path.name}\n")
        self.partial.replace(self.path)

    def mark_used(self) -> None:
        with suppress(OSError):  # a cache may be shared read-only
            os.utime(self.path)

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix)


def size_cap() -> float:
    """The most bytes of matrices to keep."""
    given = os.environ.get("TRIBENCH_CACHE_GB", "").strip() or "inf"
    with suppress(ValueError):
        if float(given) >= 0:
            return float(given) * 1e9
    raise InputError(f"TRIBENCH_CACHE_GB must be a number of gigabytes, not {given!r}")


def evict(keep: Slot, cap: float) -> None:
    """Delete the files used longest ago, other than `keep`, until the rest fit under `cap`."""
    if math.isinf(cap):
        return
    files = {}
    for path in keep.root.rglob("*"):
        if path.suffix in _BULKY_SUFFIXES:
            with suppress(FileNotFoundError):
                files[path] = path.stat()
    excess = sum(stat.st_size for stat in files.values()) - cap
    for path in sorted(files, key=lambda path: files[path].st_mtime_ns):
        if excess <= 0:
            return
        owner = Slot(keep.root, path.with_name(path.name.removesuffix(".part")))
        if owner != keep:
            with suppress(Timeout, PermissionError), owner.lock().acquire(blocking=False):
                path.unlink(missing_ok=True)
                excess -= files[path].st_size
