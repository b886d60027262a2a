"""A first row or column of bare numbers, which could be a header or an index, or be entries."""

import re
from collections.abc import Iterable

from ..request import ReadRequest
from ..text import quoted
from .hints import ANY_STORAGE, Hint, Hints, doubt
from .margins import Margins, counts

_BARE = re.compile(r"[+-]?\d+")  # a whole number that is written as one


def refuse_doubtful_header(margins: Margins, rows: int, hints: Hints, request: ReadRequest) -> None:
    if hints & {*ANY_STORAGE, Hint.HEADER} or margins.names or rows in (1, request.length):
        return
    first, *others = margins.sample
    width = len(first)
    stands_out = _none_is_bare(cell for row in others for cell in row)
    if first == ["0"]:  # as pandas heads a series, and as many a vector begins
        is_doubtful = rows == request.length + 1 if request.length else stands_out
    elif counts(first, 0):
        is_symmetric = first == [row[0] for row in margins.sample]
        is_doubtful = not (is_symmetric or rows == width == 2)
    elif counts(first, 1):  # as many a small example begins
        is_doubtful = (stands_out and rows != width > 2) or rows - 1 == width > 3
    else:
        is_doubtful = first == [str(rows - 1), str(width)] and rows != width  # the sizes
    if is_doubtful:
        raise doubt(
            f"the first row, {quoted(' '.join(first).encode())}, could be a header or entries",
            {Hint.HEADER: "to skip it", Hint.DENSE: "to keep it"}
            | ({Hint.TRIPLETS: "if it is a triplet"} if width == 3 else {}),
        )


def refuse_doubtful_index(margins: Margins, rows: int, hints: Hints, request: ReadRequest) -> None:
    column, width = [row[0] for row in margins.sample], len(margins.sample[0])
    if Hint.DENSE in hints or margins.left > margins.indent or 1 in (rows, width):
        return
    stands_out = _none_is_bare(cell for row in margins.sample for cell in row[1:])
    fits_without = width == (2 if request.is_vector else rows + 1)
    is_doubtful = (stands_out or fits_without) if rows > 2 else (stands_out and fits_without)
    if is_doubtful and (counts(column, 0) or counts(column, 1)):
        raise doubt(
            "the first column counts the rows, so it could be an index or entries",
            {Hint.INDEX: "to skip it", Hint.DENSE: "to keep it"},
        )


def _none_is_bare(cells: Iterable[str]) -> bool:
    return not any(map(_BARE.fullmatch, cells))
