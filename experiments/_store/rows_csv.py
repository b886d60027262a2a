"""Rows as lines of CSV, and back without loss."""

import csv
import io
from collections.abc import Callable, Iterable
from dataclasses import fields
from operator import attrgetter
from pathlib import Path
from typing import Any, get_args

from ..._common.errors import InputError
from .row import Row

COLUMN_TYPES: dict[str, Any] = {
    column.name: (get_args(column.type) or (column.type,))[0] for column in fields(Row)
}
HEADER = ",".join(COLUMN_TYPES) + "\n"

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
# An apostrophe is itself among them, so that removing one always restores the text.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "'")
_cells = attrgetter(*COLUMN_TYPES)
_TEXT_PLACES = [place for place, kind in enumerate(COLUMN_TYPES.values()) if kind is str]
_PARSERS: dict[Any, Callable[[str], Any]] = {
    str: lambda cell: cell.removeprefix("'"),
    bool: lambda cell: {"true": True, "false": False}[cell.lower()],
    int: int,
    float: float,
}


def format_rows(rows: Iterable[Row]) -> str:
    """One line for each row, without the header."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        cells = list(_cells(row))
        for place in _TEXT_PLACES:
            if cells[place].startswith(_NEEDS_APOSTROPHE):
                cells[place] = "'" + cells[place]
        writer.writerow(cells)
    return text.getvalue()


def read_rows(path: Path) -> list[Row]:
    """The rows of a file, if it exists. A last line that a crash cut short is left out."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return []
    reader = None
    try:
        reader = csv.reader(io.StringIO(data[: data.rfind(b"\n") + 1].decode("utf-8-sig")))
        names = next(reader, [])
        parsers = [_PARSERS[COLUMN_TYPES[name]] for name in names]
        return [_parse(names, parsers, cells) for cells in reader if cells]
    except (csv.Error, KeyError, TypeError, ValueError) as error:
        place = f"line {reader.line_num}" if reader else "its encoding"
        raise InputError(
            f"{path}: {place} is not as tribench wrote it ({error}); restore the file, "
            "or delete a damaged row to run its case again"
        ) from None


def _parse(names: list[str], parsers: list[Callable[[str], Any]], cells: list[str]) -> Row:
    if len(cells) != len(names):
        raise ValueError(f"{len(cells)} cells for {len(names)} columns")
    columns = zip(names, parsers, cells, strict=True)
    return Row(**{name: parse(cell) for name, parse, cell in columns if cell})
