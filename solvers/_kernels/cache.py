"""A disk cache of compiled kernels that is never stale and never has to be writable."""

import contextlib
import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import config
from numba.core.caching import FunctionCache, NullCache

# Numba's settings, whose attributes are made at run time.
_settings: Any = config


class _SharedCache(FunctionCache):
    """Numba's cache, made safe for processes that compile at the same time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # The public method first imports the whole compiler, which takes longer than most
            # solves. Kernels do without Numba's runtime, so they need none of it to run.
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged entry can fail in any way, and only costs a compilation
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        from filelock import FileLock

        # Unlocked, two writers can give one file name to different signatures.
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path) / "lock"):
            super().save_overload(sig, data)


def source_digest(folder: Path) -> str:
    """Numba watches only a function's own file, so callees' sources go into the folder's name."""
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
        return _SharedCache(function)
    finally:
        _settings.CACHE_DIR = users_folder
