"""From an entry to a checked file in the cache, and to its matrix."""

import gzip
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
import psutil
from scipy import sparse

from .._errors import AbsentError, MatrixFileError, OversizeError, UnavailableError
from .._files import read_system
from .._formats.compression import DAMAGE, BoundedStream
from .._formats.memory import MemoryLimit, sparse_bytes
from .._system import System, assemble
from . import nist, ssgetpy_bridge
from .cache import Slot, evict, sha256, size_cap
from .entry import Entry
from .progress import BLOCK_BYTES, Progress, unheard, while_busy
from .source import Source

# Archives may hold long sequences of further matrices, so this only stops an endless download.
_LARGEST_DOWNLOAD_BASE, _LARGEST_DOWNLOAD_PER_NONZERO = 4 << 30, 1000


def is_cached(entry: Entry) -> bool:
    return _slot(entry).path.is_file()


def cached_digest(entry: Entry) -> str | None:
    """The SHA-256 of the entry's file, if it was ever cached. This never uses the network."""
    return _slot(entry).digest()


def fetch(entry: Entry, progress: Progress | None = None) -> Path:
    """The entry's file in the cache, downloaded and checked first if it is not there.

    `progress` is called every second or so for as long as the work is alive. In a capped cache,
    another process may evict the file at any time; `load` allows for that.

    Raises:
        UnavailableError: The source has no good copy, or cannot be reached.
    """
    slot, progress = _slot(entry), progress or unheard
    if not slot.path.is_file():
        with slot.lock(progress):
            if not slot.path.is_file():
                _admit(entry, slot, progress)
    slot.mark_used()
    return slot.path


def load(
    entry: Entry,
    *,
    max_bytes: float | None = None,
    progress: Progress | None = None,
    all_columns: bool = False,
    needs_b: bool = False,
) -> System:
    """Fetch and read the entry, calling `progress` as `fetch` does.

    `all_columns` is as for `read_system`. NIST keeps b in a file of its own, which is fetched and
    read only with `needs_b`.

    Raises:
        MatrixFileError: It is too large for `max_bytes`. If the index shows so, it is not fetched.
        UnavailableError: It is not in the cache, and cannot be brought there.
    """
    progress = progress or unheard
    system = _load(entry, max_bytes, progress, all_columns)
    if needs_b and (b_file := fetch_b(entry, progress)):
        limit = MemoryLimit.of(max_bytes)
        b = _load(b_file, max_bytes, progress, False).matrix
        return assemble({"A": system.matrix, "b": b}, limit, all_columns=all_columns)
    return system


def fetch_b(entry: Entry, progress: Progress | None = None) -> Entry | None:
    """Fetch the file in which NIST keeps a matrix's b, as an entry of its own. None without one."""
    if entry.collection != "matrixmarket":
        return None
    b_file = Entry(entry.collection, entry.group, f"{entry.name}_rhs1")
    absence = _slot(b_file).absence
    if absence.exists():
        return None
    try:
        fetch(b_file, progress)
    except AbsentError:
        if isinstance(Source.of(entry.collection).location, str):  # a folder can be asked again
            absence.touch()
        return None
    return b_file


def _load(entry: Entry, max_bytes: float | None, progress: Progress, all_columns: bool) -> System:
    value_bytes = 16 if entry.field == "complex" else 8
    try:
        MemoryLimit.of(max_bytes).require_sparse((entry.rows, entry.cols), entry.nnz, value_bytes)
    except MatrixFileError as error:
        raise error._within(entry.id) from None
    slot = _slot(entry)
    read = partial(_read_checked, entry, slot.path, progress, max_bytes, all_columns)
    # On NFS, a file that another node evicts is not missing but "stale".
    with suppress(OSError, MatrixFileError):
        slot.mark_used()
        return read()
    try:
        # Under the lock, no other process can evict the file between its download and its reading.
        with slot.lock(progress):
            is_good = slot.path.is_file() and sha256(slot.path, progress) == slot.digest()
            system = None if is_good else _admit(entry, slot, progress, max_bytes)
            if system and not (all_columns and system.b is not None):
                return system
            del system  # two copies may not fit
            return read()
    except UnavailableError:
        raise
    except OSError as error:  # such as a full disk, which a later run may not meet
        raise UnavailableError(f"{entry.id} cannot be cached: {error}") from error


def _slot(entry: Entry) -> Slot:
    suffix = ".tar.gz" if entry.collection == "suitesparse" else ".mtx.gz"
    return Slot.of(Source.of(entry.collection), entry.id + suffix)


def _admit(
    entry: Entry, slot: Slot, progress: Progress, max_bytes: float | None = None
) -> System | None:
    """Put a good file in the slot. Returns its content, if checking it meant reading it."""
    cap = size_cap()
    slot.path.unlink(missing_ok=True)
    system = _obtain(entry, slot.partial, progress, max_bytes)
    slot.commit(progress)
    evict(slot, cap, progress)
    return system


def _obtain(
    entry: Entry, target: Path, progress: Progress, max_bytes: float | None
) -> System | None:
    is_suitesparse = entry.collection == "suitesparse"
    if is_suitesparse and not target.exists():
        with while_busy(progress, 0):
            for _ in ssgetpy_bridge.copies(entry, target):
                with suppress(MatrixFileError):
                    return _read_checked(entry, target, unheard, max_bytes)
                target.unlink()
    Source.of(entry.collection).download(
        f"MM/{entry.id}.tar.gz" if is_suitesparse else nist.file_name(entry),
        target,
        check=partial(_require_intact, progress=progress),
        max_bytes=_LARGEST_DOWNLOAD_BASE + _LARGEST_DOWNLOAD_PER_NONZERO * entry.nnz,
        progress=progress,
    )
    # A small machine may fetch for a large one. Every load checks against the index anyway.
    needed = sparse_bytes((entry.rows, entry.cols), entry.nnz)
    if max_bytes is None and 2 * needed > psutil.virtual_memory().available:
        return None
    try:
        return _read_checked(entry, target, progress, max_bytes)
    except (MemoryError, OversizeError):  # no fault of the file's
        return None
    except MatrixFileError as error:
        target.unlink()
        cause = str(error).removeprefix(f"{target}: ")
        raise UnavailableError(f"the download of {entry.id} is refused: {cause}") from error


def _require_intact(path: Path, progress: Progress) -> None:
    with path.open("rb") as file:
        start = file.read(100)
    if not start.startswith(b"\x1f\x8b"):
        is_html = start.lstrip().startswith(b"<")
        raise MatrixFileError("it is an HTML page" if is_html else "it is not a gzip file")
    size = path.stat().st_size
    try:
        with path.open("rb") as file, gzip.open(file) as stream:
            content = BoundedStream(cast(BinaryIO, stream), path)
            while content.read(BLOCK_BYTES):  # the checksum is verified at the end
                progress(file.tell(), size)
    except DAMAGE as error:
        raise MatrixFileError(f"it is damaged or cut short ({error})") from error


def _read_checked(
    entry: Entry, path: Path, progress: Progress, max_bytes: float | None, all_columns: bool = False
) -> System:
    with while_busy(progress, path.stat().st_size):
        system = read_system(path, max_bytes=max_bytes, all_columns=all_columns)
    if entry.collection == "suitesparse":  # NIST's listing has nothing to check against
        A = system.matrix
        found = (*A.shape, A.nnz if sparse.issparse(A) else np.count_nonzero(A))
        listed = (entry.rows, entry.cols, entry.nnz)
        if found != listed:
            size = "{} x {} with {} nonzeros".format
            raise MatrixFileError(f"{path}: it is {size(*found)}; the index says {size(*listed)}")
    return system
