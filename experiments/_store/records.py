"""The JSON file that marks a folder as ours, and the text of the folder's other files."""

import codecs
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ..._common.errors import InputError

FORMAT = 1
MANIFEST, PAPER, DRAWING = "run.json", "paper.json", "drawing.json"
_RECORDS = (PAPER, DRAWING, MANIFEST)


class Share(NamedTuple):
    """The part of a plan that a shard runs, as its manifest records it."""

    shard: int  # from 1
    of: int
    cases: int

    def __str__(self) -> str:
        return f"shard {self.shard} of {self.of}"


def record_in(folder: Path) -> str | None:
    """Which of the three kinds of folder this is, if any."""
    return next((name for name in _RECORDS if (folder / name).is_file()), None)


def holds(folder: Path, record: str, written: Iterable[str]) -> bool:
    """Whether a folder has this record. Refuses one that lacks it, yet has any of `written`."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    if (folder / record).exists():
        return True
    if taken := [name for name in (*_RECORDS, *written) if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} has no {record}, so {folder / taken[0]} belongs to something else; "
            "choose another folder with --out"
        )
    return False


def read_record(path: Path) -> dict[str, Any]:
    """The contents of a record, if this version of tribench can read its folder."""
    try:
        record = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is damaged, or not tribench's: {error}") from None
    if not isinstance(record, dict) or "format" not in record:
        raise InputError(f"{path} was not written by tribench")
    if record["format"] != FORMAT:
        raise InputError(
            f"{path} has format version {record['format']!r}, and this tribench knows only "
            f"version {FORMAT}; upgrade tribench, or use another folder"
        )
    return record


def read_text(path: Path) -> str:
    """With plain line ends, whatever an editor has saved. Empty if there is no such file."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return ""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        # Incremental, since a crash may have cut the last letter in two.
        text = codecs.getincrementaldecoder("utf-16" if is_wide else "utf-8-sig")().decode(data)
    except UnicodeError:
        raise InputError(f"{path} is not in UTF-8; save it in that encoding") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
