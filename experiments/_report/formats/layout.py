"""Fitting a table to a width in characters, by wrapping its text and splitting its columns."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model import Cell, Table

GAP = 3  # between columns
_NARROW_HEADING = 12
_LEAST_PROSE = 8


class Block(NamedTuple):
    """Neighbouring columns of a table, beside its labels.

    Attributes:
        table: With only those columns.
        widths: Of the labels, and then of each column without the remarks that follow its numbers.
    """

    table: Table
    widths: tuple[int, ...]

    @property
    def headings(self) -> list[list[str]]:
        """The lines of the stub, and of each column's heading."""
        return list(map(wrap, (self.table.stub, *self.table.columns), self.widths))


def printable(text: str) -> str:
    """One line, with nothing that a terminal would obey or that reverses the text's direction."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cf", "Zl", "Zp") else c for c in text)


def width_of(text: str) -> int:
    """In a terminal's cells, of which a Chinese character takes two and an accent none."""
    if text.isascii():
        return len(text)
    letters = (c for c in text if not unicodedata.combining(c))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in letters)


def wrap(text: str, width: int) -> list[str]:
    text = printable(text)
    if width_of(text) <= width:
        return [text]
    attempts = (textwrap.wrap(text, n, break_on_hyphens=False) for n in range(width, 0, -1))
    return next((lines for lines in attempts if _widest(lines) <= width), [text])


def blocks(table: Table, room: int, remark_size: float = 1.0) -> list[Block]:
    """As few as fit, and of like widths. Only a single cell that is wider than `room` overflows.

    Args:
        remark_size: That of the remarks' type, as a share of the numbers'.
    """
    indent = 2 * any(line.group for line in table.lines)
    stub = max(width_of(table.stub), indent + _widest(line.label for line in table.lines))
    columns = [[line.cells[i].shown for line in table.lines] for i in range(len(table.columns))]
    numbers = [_widest(cell.text for cell in cells) for cells in columns]
    whole = list(map(max, numbers, map(width_of, table.columns)))
    if table.prose:
        return [Block(table, _shrunk([stub, *whole], room - GAP * len(whole)))]
    extras = [GAP + round(remark_size * _remarks_width(cells)) for cells in columns]
    if stub + sum(whole) + sum(extras) <= room:
        return [Block(table, (stub, *whole))]
    narrow = [
        max(number, min(_narrowed(heading), room // 2))
        for heading, number in zip(table.columns, numbers, strict=True)
    ]
    needs = [width + extra for width, extra in zip(narrow, extras, strict=True)]
    stub = min(stub, max(room - sum(needs), min(room // 3, room - max(needs)), _LEAST_PROSE))
    return [
        Block(_with_columns(table, part), (stub, *narrow[part]))
        for part in _divided(needs, room - stub)
    ]


def _widest(texts: Iterable[str]) -> int:
    return max(map(width_of, texts), default=0)


def _remarks_width(cells: Sequence[Cell]) -> int:
    return _widest(f" {cell.remark}" for cell in cells if cell.remark)


def _narrowed(heading: str) -> int:
    lines = textwrap.wrap(heading, _NARROW_HEADING, break_long_words=False, break_on_hyphens=False)
    return _widest(lines)


def _shrunk(widths: list[int], room: int) -> tuple[int, ...]:
    """The widest columns give way first."""
    most = max(widths)
    while most > _LEAST_PROSE and sum(min(width, most) for width in widths) > room:
        most -= 1
    return tuple(min(width, most) for width in widths)


def _divided(needs: Sequence[int], room: int) -> list[slice]:
    def filled(most: int) -> list[slice]:
        starts, used = [0], 0
        for place, need in enumerate(needs):
            if used and used + need > most:
                starts.append(place)
                used = 0
            used += need
        return list(map(slice, starts, [*starts[1:], len(needs)]))

    fewest = len(filled(room))
    return next(filter(lambda parts: len(parts) <= fewest, map(filled, range(max(room, 0) + 1))))


def _with_columns(table: Table, part: slice) -> Table:
    lines = tuple(replace(line, cells=line.cells[part]) for line in table.lines)
    return replace(table, columns=table.columns[part], lines=lines)
