"""The records that mark a folder as the whole paper's, or as one drawing's."""

import json
import os
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from .._errors import InputError
from .._run.store import FORMAT, MANIFEST

PAPER, DRAWING = "paper.json", "drawing.json"
_OVERWRITTEN = (MANIFEST, PAPER, DRAWING, "index.html", "figures", "verdicts.csv", "verdicts.md")


class PaperRecord(BaseModel):
    """Why each experiment did not finish, if it did not when it was last tried."""

    quick: bool
    unreachable: dict[str, str] = {}
    failed: dict[str, str] = {}


class DrawingRecord(BaseModel):
    name: str
    provenance: dict[str, Any]
    numbers: dict[str, Any]


def read_paper(folder: Path) -> PaperRecord:
    try:
        return PaperRecord.model_validate(_read(folder / PAPER))
    except ValidationError as error:
        raise _damaged(folder / PAPER, error) from None


def read_drawing(folder: Path) -> DrawingRecord:
    try:
        return DrawingRecord.model_validate(_read(folder / DRAWING))
    except ValidationError as error:
        raise _damaged(folder / DRAWING, error) from None


def save(record: BaseModel, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(json.dumps({"format": FORMAT, **record.model_dump()}) + "\n", "utf-8")
    draft.replace(path)


def holds(folder: Path, record: str) -> bool:
    """Whether a folder that is about to be written has this record. Refuses a foreign folder."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    if (folder / record).exists():
        return True
    if taken := [name for name in _OVERWRITTEN if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} has no {record}, and its {taken[0]} belongs to something else; "
            "choose another folder with --out"
        )
    return False


def _read(path: Path) -> dict[str, Any]:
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


def _damaged(path: Path, error: ValidationError) -> InputError:
    first = error.errors()[0]
    return InputError(f"{path} is damaged: {first['loc'][0]}: {first['msg']}")
