"""The records that mark a folder as the whole paper's, or as one drawing's."""

import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..._common.errors import InputError
from ..._common.files import replace_file
from .._store.records import DRAWING, FORMAT, PAPER, read_record

WRITTEN = (
    "index.html",
    "figures",
    "tables",
    "verdicts.csv",
    "verdicts.md",
    "verdicts.html",
    "runs.html",
)
_Record = TypeVar("_Record", bound=BaseModel)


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
    return _read(PaperRecord, folder / PAPER)


def read_drawing(folder: Path) -> DrawingRecord:
    return _read(DrawingRecord, folder / DRAWING)


def save(record: BaseModel, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, json.dumps({"format": FORMAT, **record.model_dump()}) + "\n")


def _read(model: type[_Record], path: Path) -> _Record:
    try:
        return model.model_validate(read_record(path))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} is damaged: {first['loc'][0]}: {first['msg']}") from None
