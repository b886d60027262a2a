"""Delimited text: CSV and its kin, as spreadsheets, NumPy, pandas, MATLAB and R save them."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import MatrixFileError
from ..memory import MemoryLimit
from ..request import ReadRequest
from ..text import BLOCK_BYTES, Text
from .cells import Notation, notation_of
from .coordinates import refuse_line_of_sizes
from .dialect import declared_delimiter, find_delimiter, split_rows, without_comments
from .grid import Grid
from .hints import as_hints
from .margins import Margins, find_margins, sample_of

_BYTES_PER_CELL = 100  # while a line is Python strings and floats
_FIRST_BLOCKS = 4  # of which the sample is taken: each has a line at least


def read_delimited(text: Text, request: ReadRequest) -> Any:
    hints = as_hints(request.part.split(":") if request.part else ())
    blocks = _blocks_of_lines(text, request.limit)
    first_blocks = list(islice(blocks, _FIRST_BLOCKS))
    sample = sample_of(chain.from_iterable(first_blocks), len)
    declared = declared_delimiter(_decoded(text.start[:20]))
    delimiter = declared or find_delimiter(sample, hints, request)
    margins = find_margins(list(split_rows(sample, delimiter, 1)), hints, is_spaced=not delimiter)
    refuse_line_of_sizes(margins)
    notation = notation_of(chain.from_iterable(margins.sample), delimiter, hints)

    grid, number = Grid(margins, notation, request, "line"), 1
    for lines in chain(first_blocks, blocks):
        if margins.right == 1:
            _refuse_missing_values(lines, number, margins)
        skipped = max(margins.top - number, 0)
        block = _plain_numbers(lines[skipped:], delimiter, notation, margins)
        if block is None:
            grid.add_rows(split_rows(lines, delimiter, number))
        else:
            grid.add_block(block)
        number += len(lines)
    return grid.matrix(hints)


def _refuse_missing_values(lines: list[str], first: int, margins: Margins) -> None:
    """In a single column pandas writes one as "". Among the titles, that is only a blank line."""
    for at, line in enumerate(lines, first):
        if '"' in line and not line.strip('",; \t') and at > margins.heading:
            raise MatrixFileError(
                f"line {at}: the cell is empty; write its value, or delete the line"
            )


def _blocks_of_lines(text: Text, limit: MemoryLimit) -> Iterator[list[str]]:
    for block in text.remaining_blocks():
        if len(block) > 2 * BLOCK_BYTES:
            cells = sum(map(block.count, b",; \t|"))
            limit.require(_BYTES_PER_CELL * cells, "one of its lines")
        yield without_comments(_decoded(block)).split("\n")[:-1]


def _decoded(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:  # what Excel writes on Windows
        return block.decode("cp1252", errors="replace")


def _plain_numbers(
    lines: list[str], delimiter: str | None, notation: Notation, margins: Margins
) -> NDArray[np.float64] | None:
    """By NumPy's parser, which is several times faster. None if the lines need a closer look."""
    lines = [stripped for line in lines if (stripped := line.rstrip(f"{delimiter or ''}; \t"))]
    if margins.indent or not lines:
        return None
    if notation.decimal == ",":
        if delimiter == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    try:
        block = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return block[:, margins.left :] if block.shape[1] == margins.right else None
