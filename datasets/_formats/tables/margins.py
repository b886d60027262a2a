"""Where a table's numbers are, among titles, a header row and an index column."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from ..._errors import MatrixFileError
from ..text import quoted
from .cells import is_label, is_number
from .hints import ANY_STORAGE, ANY_TRIPLETS, Hint, Hints, doubt

_INDEX_NAME = re.compile(r"#|id|idx|index|row|no\.?|nr\.?|unnamed: 0|\.\.\.1", re.IGNORECASE)
_INDICES = [
    re.compile(rf"(?i){role}(s|[ _]?(ind|idx|index))?") for role in ("(i|row)", "(j|col|column)")
]
_QUALIFIED_NUMBER = re.compile(r"[a-z.]+ [+-]?[\d.,]+|[+-]?[\d.,]+ [a-z.]+")  # "about 2", "2 kg"
_SAMPLE_ROWS, _SAMPLE_SIZE = 8, 20_000

_T = TypeVar("_T")


class TableRow(NamedTuple):
    """A row that is not empty. Its cells are stripped, and the last of them is not empty."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Margins:
    """The numbers are cells `left` to `right` of each row from `top` on.

    Attributes:
        heading: The number of the last row above the numbers that is not empty, or 0.
        skipped: How many such rows there are.
        indent: The number of cells that are empty in every row.
        names: The header over the numbers, if there is one.
        sample: The first rows of numbers, as they are written.
    """

    top: int
    heading: int
    skipped: int
    indent: int
    left: int
    right: int
    names: list[str]
    sample: list[list[str]]


def as_row(number: int, cells: list[str]) -> TableRow | None:
    while cells and not cells[-1]:
        cells.pop()
    return TableRow(number, cells) if cells else None


def sample_of(rows: Iterable[_T], size: Callable[[_T], int]) -> list[_T]:
    """Enough of a table's start to show how it is written."""
    sample, filled, total = [], 0, 0
    for row in rows:
        sample.append(row)
        filled, total = filled + bool(size(row)), total + size(row)
        if filled >= _SAMPLE_ROWS and total >= _SAMPLE_SIZE:
            break
    return sample


def find_margins(rows: Sequence[TableRow], hints: Hints, *, is_spaced: bool = False) -> Margins:
    """From the first rows. Only what cannot be an entry is left out, unless a hint says more.

    `is_spaced` says that white space divides the cells, and so the words of a title.
    """
    first = _count_headings(rows)
    if _is_numbered_header(rows[first:]) or (Hint.HEADER in hints and not _header(rows, first)):
        first += 1
    if not (body := rows[first:]):
        start = f"; it begins {quoted(' '.join(rows[0].cells).encode())}" if rows else ""
        raise MatrixFileError(
            f"it holds no rows of numbers, and is in no other format that tribench reads{start}"
        )
    (indent, column), right = _first_column(body), len(body[0].cells)
    header, above = _header(rows, first), rows[first - 1]
    if first and not is_spaced and len(above.cells) > right > indent + 1:
        raise MatrixFileError(
            f"the column under {quoted(above.cells[right].encode())} is empty in the first row "
            "of numbers; write 0 where an entry is zero"
        )
    has_index = right - indent > 1 and (
        Hint.INDEX in hints or _has_index(header, column, hints, len(above.cells) == right)
    )
    left = indent + has_index
    sample = [row.cells[left:] for row in body]
    heading = above.number if first else 0
    return Margins(body[0].number, heading, first, indent, left, right, header[has_index:], sample)


def index_columns(names: list[str]) -> list[int] | None:
    """The places of the row and the column, if the header names them."""
    found = [[at for at, name in enumerate(names) if role.fullmatch(name)] for role in _INDICES]
    if "k" in names or any(len(places) != 1 for places in found):
        return None
    return [place for (place,) in found]


def triplet_columns(names: list[str]) -> list[int] | None:
    """The places of the row, the column and the value, if the header names triplets."""
    indices = index_columns(names)
    return [*indices, 3 - sum(indices)] if indices and len(names) == 3 else None


def _count_headings(rows: Sequence[TableRow]) -> int:
    """A title such as `Report 2024` could be a labelled row, unless a header follows it."""
    count = next((at for at, row in enumerate(rows) if not _is_heading(row.cells)), len(rows))
    if count == 0 and rows and is_label(rows[0].cells[0]):
        below = next((at for at, row in enumerate(rows) if at and not _is_heading(row.cells)), 0)
        if below > 1 and is_number(rows[below].cells[0]):
            return below
    return count


def _is_heading(cells: list[str]) -> bool:
    """Words must outnumber numbers, so that a row with a mistyped entry is not skipped."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and _QUALIFIED_NUMBER.fullmatch(filled[0]):
        return False
    return any(map(is_label, filled)) and 2 * sum(map(is_number, filled)) < len(filled)


def _is_numbered_header(rows: Sequence[TableRow]) -> bool:
    """As pandas writes `,0,1,2` over an index, where the corner shows that it is a header."""
    corner, *names = _header(rows, 1) or ["none"]
    if not names or not _is_corner(corner):
        return False
    has_corner = len(rows[0].cells) == len(rows[1].cells)
    is_over_index = _is_index(_first_column(rows[1:])[1])
    return counts(names, 0) or (has_corner and counts(names, 1) and is_over_index)


def _header(rows: Sequence[TableRow], first: int) -> list[str]:
    """The row before `first`, if it has a cell for each column, as a title has not."""
    if not 0 < first < len(rows):
        return []
    indent, column = _first_column(rows[first:])
    header, width = rows[first - 1].cells[indent:], len(rows[first].cells) - indent
    if len(header) == width - 1 > 0 and _is_index(column):
        return ["", *header]  # R's write.table leaves out the corner
    return header if len(header) == width else []


def _has_index(header: list[str], column: list[str], hints: Hints, has_corner: bool) -> bool:
    if all(map(is_label, column)) and (header or len(column) > 1):
        return True
    if not header or 0 in (index_columns(header) or ()) or not _is_corner(header[0]):
        return False
    if hints & ANY_TRIPLETS and len(header) == 3:
        return False
    # Without a corner, the header could be a title that happens to have so many words.
    is_numbered = len({re.sub(r"\d+", "0", name) for name in header[1:]}) == 1 and len(header) > 2
    if (_is_index(column) and (has_corner or is_numbered)) or not any(map(is_number, column)):
        return True
    if hints & ANY_STORAGE:
        return False
    raise doubt(
        "the first column has no name of its own, so it could be an index or entries",
        {Hint.INDEX: "to skip it", Hint.DENSE: "to keep it"},
    )


def _is_corner(name: str) -> bool:
    return not name or bool(_INDEX_NAME.fullmatch(name))


def _first_column(rows: Sequence[TableRow]) -> tuple[int, list[str]]:
    """The first that is not empty: its place and its cells."""
    indent = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    return indent, [row.cells[indent] for row in rows]


def _is_index(column: list[str]) -> bool:
    return counts(column, 0) or counts(column, 1) or all(map(is_label, column))


def counts(cells: list[str], start: int) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))
