"""A collection's index: fresh where possible, and from the cache when offline."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .._errors import UnavailableError
from .cache import Slot
from .entry import Collection, Entry
from .source import Source

_FRESH_SECONDS = 7 * 24 * 3600
_LARGEST_INDEX_BYTES = 16 << 20


def load_index(
    collection: Collection, name: str, parse: Callable[[str], tuple[Entry, ...]]
) -> tuple[Entry, ...]:
    """`parse` raises ValueError for text that is no whole index, which then is never cached."""

    def read(path: Path) -> tuple[Entry, ...]:
        return parse(path.read_text(encoding="utf-8-sig", errors="replace"))

    source = Source.of(collection)
    slot = Slot.of(source, Path(name).name)
    with suppress(FileNotFoundError, ValueError):
        age = time.time() - slot.path.stat().st_mtime
        if age < _FRESH_SECONDS and not isinstance(source.location, Path):
            return read(slot.path)
    try:
        with slot.lock():
            slot.partial.unlink(missing_ok=True)
            source.download(name, slot.partial, check=read, max_bytes=_LARGEST_INDEX_BYTES)
            slot.commit()
    except OSError as error:
        with suppress(FileNotFoundError, ValueError):
            return read(slot.path)
        raise UnavailableError(
            f"the {collection} index is not cached and cannot be fetched ({error}); "
            f"TRIBENCH_{collection.upper()}_URL can name a mirror"
        ) from error
    return read(slot.path)
