"""Assembled matrices in the Harwell-Boeing and Rutherford-Boeing formats."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError
from .fortran import Format
from .request import ReadRequest
from .text import Text, quoted
from .triangles import mirror_sparse, require_square

_TYPE_LINE = re.compile(rb"\s*([RCPIQ])([SUHZR])([AE])\s", re.IGNORECASE)
_PARENTHESES = re.compile(rb"\((?:[^()]|\([^()]*\))*\)")
_SYMMETRIES = {b"S": "symmetric", b"H": "hermitian", b"Z": "skew-symmetric"}


def is_harwell_boeing(start: bytes) -> bool:
    lines = start.split(b"\n", 3)
    return len(lines) > 3 and _TYPE_LINE.match(lines[2]) is not None


def read_harwell_boeing(text: Text, request: ReadRequest) -> dict[str, Any]:
    text.readline()  # the title
    # The counts of lines are wrong in some real files, so they only tell whether there is a b.
    has_rhs = any(_integers(text.readline(), 4, "line counts")[4:5])
    type_line = text.readline().lstrip().upper()
    field, structure, storage = type_line[:1], type_line[1:2], type_line[2:3]
    if storage == b"E":
        raise MatrixFileError("elemental (unassembled) matrices are not supported")
    if field == b"Q":
        raise MatrixFileError("the values of this matrix are in another file (its type is Q)")
    m, n, entries = _integers(type_line[3:], 3, "sizes")[:3]
    symmetry = _SYMMETRIES.get(structure, "general")
    require_square((m, n), symmetry)
    value_bytes = 16 if field == b"C" else 8
    request.limit.require_sparse((m, n), entries, value_bytes, is_triangle=symmetry != "general")

    formats = _PARENTHESES.findall(text.readline())
    needed = 2 + (field != b"P") + has_rhs
    if len(formats) < needed:
        raise MatrixFileError(f"line 4: expected {needed} Fortran formats, found {len(formats)}")
    rhs_line = text.readline().lstrip().upper() if has_rhs else b""

    body = _Body(text, Format.parse(formats[0]), Format.parse(formats[1]), field == b"C")
    value_format = None if field == b"P" else Format.parse(formats[2])
    stored = body.columns((m, n), entries, value_format).tocsr()
    arrays = {"A": mirror_sparse(stored, symmetry)}
    if has_rhs:
        arrays |= body.right_hand_side(rhs_line, m, Format.parse(formats[-1]), request)
    return arrays


@dataclass(frozen=True)
class _Body:
    text: Text
    pointer_format: Format
    index_format: Format
    is_complex: bool

    def columns(
        self, shape: tuple[int, int], entries: int, value_format: Format | None
    ) -> sparse.csc_array:
        m, n = shape
        pointers = self.pointer_format.read(self.text, n + 1, "column pointers") - 1
        if pointers[0] != 0 or pointers[-1] != entries or np.any(pointers[1:] < pointers[:-1]):
            raise MatrixFileError(
                f"the column pointers must rise from 1 to {entries + 1} for {entries} entries, "
                f"and these run from {pointers[0] + 1:.0f} to {pointers[-1] + 1:.0f}"
            )
        rows = self.index_format.read(self.text, entries, "row indices") - 1
        if len(outside := rows[(rows < 0) | (rows >= m)]):
            raise MatrixFileError(f"the row index {outside[0] + 1:.0f} is outside 1 to {m}")
        values = self.values(entries, value_format) if value_format else np.ones(entries)
        index = sparse.get_index_dtype(maxval=max(m, n, entries))
        return sparse.csc_array((values, rows.astype(index), pointers.astype(index)), shape=shape)

    def values(self, count: int, value_format: Format) -> NDArray[Any]:
        if self.is_complex:
            return value_format.read(self.text, 2 * count, "values").view(np.complex128)
        return value_format.read(self.text, count, "values")

    def right_hand_side(
        self, line: bytes, m: int, value_format: Format, request: ReadRequest
    ) -> dict[str, Any]:
        is_sparse = line.startswith(b"M")
        count, *more = _integers(line[3:], 1 + is_sparse, "sizes of the right-hand sides")
        if count == 0:
            return {}
        if not is_sparse:
            count = count if request.all_columns else 1
            request.limit.require(16 * m * count, f"a b of {count} columns")
            return {"b": self.values(m * count, value_format).reshape((m, count), order="F")}
        request.limit.require_sparse((m, count), more[0])
        return {"b": self.columns((m, count), more[0], value_format)}


def _integers(line: bytes, at_least: int, what: str) -> list[int]:
    words = line.split()
    if len(words) < at_least or not all(word.isdigit() and len(word) <= 14 for word in words):
        raise MatrixFileError(f"expected the {what} in the header, found {quoted(line)}")
    return [int(word) for word in words]
