"""A disk cache of compiled kernels that never gives the wrong code, and need not be writable.

Numba keeps an index that points at numbered files, and writes the index first. After a failed
write it can point at code for another signature. Here there is no index: each entry is one file,
named by all that determines its code and put in place whole, so nobody needs a lock.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import config, serialize
from numba.core.caching import FunctionCache, NullCache

# Numba's settings, whose attributes are made at run time.
_settings: Any = config
_CHECKSUM_BYTES = 32


class _Entries:
    """The compiled forms of one function, in the place of Numba's index and data files."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, function.__name__
        source = _file_digest(Path(function.__code__.co_filename))
        compiler = (numba.__version__, llvmlite.__version__)
        self._origin = (function.__module__, function.__qualname__, source, compiler)

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(pickled).digest() != checksum:
            return None
        origin, stored_key, code = pickle.loads(pickled)
        return code if (origin, stored_key) == (self._origin, key) else None

    def save(self, key: Any, code: Any) -> None:
        pickled = serialize.dumps((self._origin, key, code))
        draft = self._folder / f"{uuid.uuid4().hex}.draft"
        try:
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        """Nothing goes stale, so nothing needs to be forgotten."""

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr((self._origin, key)).encode()).hexdigest()
        return self._folder / f"{self._name}-{digest[:24]}.nbc"


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Entries(Path(self.cache_path), function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # A missing or damaged entry can fail in any way, and only costs a compilation.
        with contextlib.suppress(Exception):
            # The public method first imports the whole compiler, which takes longer than most
            # solves. Kernels do without Numba's runtime, so they need none of it to run.
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


@functools.cache
def _file_digest(path: Path) -> str:
    """Taken on import, so that it describes the code that runs even if the file is then edited."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def source_digest(folder: Path) -> str:
    """A kernel holds the code of those it calls, so their sources go into the folder's name."""
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:16]


@functools.cache
def _cache_folder() -> Path | None:
    root = Path(_settings.CACHE_DIR or platformdirs.user_cache_path("tribench"))
    folder = root / "kernels" / source_digest(Path(__file__).parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache of one function: on disk outside the install folder, or else none."""
    folder = _cache_folder()
    if folder is None:
        return NullCache()
    users_folder, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
    try:
        return _KernelCache(function)
    except (OSError, RuntimeError):  # Numba found no place for it, or the source is not a file
        return NullCache()
    finally:
        _settings.CACHE_DIR = users_folder
