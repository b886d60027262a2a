"""Searching with ssgetpy, and reusing the files that it has downloaded."""

import os
import shutil
import sqlite3
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

from .._errors import UnavailableError
from .entry import Entry
from .selection import SsgetpyQuery

_NO_LIMIT = -1  # to SQLite


def search(query: SsgetpyQuery) -> set[str]:
    """The Group/Name of every match."""
    try:
        # Only here, since the import goes to the network if ssgetpy's index is missing or old.
        import ssgetpy
    except (OSError, ValueError, IndexError, StopIteration, sqlite3.Error) as error:
        raise UnavailableError(
            f"ssgetpy could not load its own index ({error}); "
            "the other selection keys work without it"
        ) from error
    matches = ssgetpy.search(**{"limit": _NO_LIMIT, **query.model_dump(exclude_none=True)})
    return {f"{match.group}/{match.name}" for match in matches}


def copies(entry: Entry, target: Path) -> Iterator[None]:
    """Put each of ssgetpy's copies of `entry` at `target` in turn. They may be incomplete."""
    on_windows = sys.platform == "win32"
    home = Path(os.environ["APPDATA"], "ssgetpy") if on_windows else Path.home() / ".ssgetpy"
    for layout, suffix in (("MM", ".tar.gz"), ("RB", ".tar.gz"), ("MAT", ".mat")):
        unpacked = home / layout / entry.id
        packed = unpacked.with_name(entry.name + suffix)
        # ssgetpy deletes an archive once it is unpacked, so a folder beside one is suspect.
        if packed.is_file():
            shutil.copyfile(packed, target)
            yield
        elif unpacked.is_dir():
            with tarfile.open(target, "w:gz", compresslevel=1) as archive:
                archive.add(unpacked, entry.name)
            yield
