"""Gathering a table's numbers, within the memory limit, and making a matrix of them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._common.amounts import counted, listed
from ..._errors import MatrixFileError
from ..request import ReadRequest
from .cells import Notation
from .coordinates import notice_of_positions, refuse_foreign_table
from .hints import Hint, Hints
from .margins import Margins, TableRow
from .numbering import refuse_doubtful_header, refuse_doubtful_index
from .triplets import is_triplets, sparse_from

_BATCH_CELLS = 1 << 16


class Grid:
    """`noun` is what a message calls a row: a line of text, or a row of a sheet."""

    def __init__(
        self, margins: Margins, notation: Notation, request: ReadRequest, noun: str
    ) -> None:
        self._margins, self._notation, self._request, self._noun = margins, notation, request, noun
        self._blocks: list[NDArray[Any]] = []
        self._rows = 0
        self._value_bytes = 8

    def add_block(self, block: NDArray[Any]) -> None:
        self._blocks.append(block)
        self._rows += len(block)
        self._value_bytes = max(self._value_bytes, block.itemsize)
        # Joining the blocks takes as much again.
        needed = 2 * self._rows * block.shape[1] * self._value_bytes
        self._request.limit.require(needed, f"a table of {self._rows} rows or more")

    def add_rows(self, rows: Iterable[TableRow]) -> None:
        batch = []
        for row in rows:
            if row.number >= self._margins.top:
                batch.append(self._numbers(row))
            if len(batch) * self._margins.right >= _BATCH_CELLS:
                self.add_block(np.array(batch))
                batch = []
        if batch:
            self.add_block(np.array(batch))

    def matrix(self, hints: Hints) -> Any:
        table = np.concatenate(self._blocks)
        self._blocks.clear()
        margins, request = self._margins, self._request
        refuse_foreign_table(table, margins, hints)
        refuse_doubtful_header(margins, len(table), hints, request)
        if is_triplets(table, margins, hints, request):
            matrix, reading = sparse_from(table, margins, hints, request)
        else:
            refuse_doubtful_index(margins, len(table), hints, request)
            if Hint.DENSE not in hints and (notice := notice_of_positions(table, margins, request)):
                request.notices.append(notice)
            matrix, reading = table, "a dense table, {} x {}".format(*table.shape)
        request.readings.append(reading + self._remarks())
        return matrix

    def _remarks(self) -> str:
        margins = self._margins
        skipped = [counted(margins.skipped, self._noun) + " of headings"] * (margins.skipped > 0)
        skipped += ["the first column"] * (margins.left > margins.indent)
        has_commas = self._notation.decimal == "," and self._notation.is_certain
        return ", with decimal commas" * has_commas + f", without {listed(skipped)}" * bool(skipped)

    def _numbers(self, row: TableRow) -> list[float | complex | None]:
        margins, place = self._margins, f"{self._noun} {row.number}"
        cells = row.cells[margins.left :]
        numbers = list(map(self._notation.number, cells))
        if None in numbers:
            at = numbers.index(None)
            fault = self._notation.fault(cells[at])
            raise MatrixFileError(f"{place}, column {margins.left + at + 1}: {fault}")
        if any(row.cells[: margins.indent]):
            raise MatrixFileError(f"{place} begins further left than the rows above it")
        if len(row.cells) != margins.right:
            raise MatrixFileError(
                f"{place} has {counted(len(cells), 'number')}, but {self._noun} {margins.top} has "
                f"{margins.right - margins.left:,}; write every entry of every row, zeros too, "
                "and nothing else"
            )
        return numbers
