"""Rows as lines of CSV, and back without loss."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import fields
from operator import attrgetter
from pathlib import Path
from typing import Any, get_args

from ..._common.errors import InputError
from .records import read_text
from .row import SYSTEM_LENGTH, Row
from .statuses import ALL

COLUMN_TYPES: dict[str, Any] = {
    column.name: (get_args(column.type) or (column.type,))[0] for column in fields(Row)
}
HEADER = ",".join(COLUMN_TYPES) + "\n"
_IN_EVERY_RELEASE = list(COLUMN_TYPES)[: list(COLUMN_TYPES).index("key") + 1]
_UNNAMED = re.compile(r"^Unnamed: \d+$")  # as pandas writes a blank name back

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
# An apostrophe is itself among them, so that removing one always restores the text.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "'")
_cells = attrgetter(*COLUMN_TYPES)
_TEXT_PLACES = [place for place, kind in enumerate(COLUMN_TYPES.values()) if kind is str]


def _whole_number(cell: str) -> int:
    """pandas writes 12 as 12.0 in a column with blanks, and a spreadsheet a million as 1E+06."""
    if cell.isdecimal():
        return int(cell)
    if not float(cell).is_integer():
        raise ValueError(cell)
    return int(float(cell))


_PARSERS: dict[Any, Callable[[str], Any]] = {
    str: lambda cell: cell.removeprefix("'"),
    bool: lambda cell: {"true": True, "false": False}[cell.lower()],
    int: _whole_number,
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
    """The rows of a file, if it exists, as tribench wrote it or as a spreadsheet saved it."""
    if not (text := read_text(path)).strip():
        return []
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    lines = (cells for cells in reader if "".join(cells).strip())
    rows, ended_lines = [], text.count("\n")
    try:
        header = next(lines, [])
        names = _column_names(header)
        for cells in lines:
            is_unended = reader.line_num > ended_lines
            if cells != header and not (is_unended and _is_cut_short(names, cells)):
                rows.append(_parse(names, cells, has_decimal_commas=delimiter != ","))
    except (csv.Error, TypeError, ValueError) as error:
        raise InputError(
            f"{path}: line {reader.line_num} is not as tribench wrote it ({error}); restore the "
            "file, or delete a damaged row to run its case again"
        ) from None
    return rows


def _column_names(header: list[str]) -> list[str]:
    """Blank for a column that has no name. Any other would be lost when the file is rewritten."""
    names = [_UNNAMED.sub("", name.strip()) for name in header]
    if unknown := [name for name in names if name and name not in COLUMN_TYPES]:
        raise ValueError(f"it names an unknown column, {unknown[0][:40]!r}")
    if faulty := [name for name in _IN_EVERY_RELEASE if names.count(name) != 1]:
        raise ValueError(f"it must name the column {faulty[0]!r} once")
    return names


def _is_cut_short(names: list[str], cells: list[str]) -> bool:
    """A crash may leave part of a last line, and an editor all of it but its end."""
    is_in_last_cell = names[-1] == "system" and 0 < len(cells[-1]) < SYSTEM_LENGTH
    return len(cells) < len(names) or is_in_last_cell


def _parse(names: list[str], cells: list[str], has_decimal_commas: bool) -> Row:
    if len(cells) != len(names):
        raise ValueError(f"{len(cells)} cells for {len(names)} columns")
    values = {}
    for name, cell in zip(names, cells, strict=True):
        kind = COLUMN_TYPES.get(name, int)  # pandas and R number the rows in an unnamed column
        if kind is not str:
            cell = cell.strip().replace(",", ".") if has_decimal_commas else cell.strip()
        try:
            if cell:
                values[name] = _PARSERS[kind](cell)
        except (KeyError, ValueError):
            raise ValueError(f"{name or 'an unnamed column'} cannot be {cell[:40]!r}") from None
    values.pop("", None)
    if values.get("status") not in ALL:
        raise ValueError(f"status cannot be {values.get('status', '')[:40]!r}")
    return Row(**values)
