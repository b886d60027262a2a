"""Matrix Market files: SciPy's fast parser, fed only lines that it reads rightly."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import mmread

from .._errors import MatrixFileError, OversizeError
from .memory import MemoryLimit
from .mtx_header import Header, read_header
from .mtx_lines import rewrite_lines
from .mtx_scan import count_plain_lines
from .text import BLOCK_BYTES, Text, quoted
from .triangles import mirror_dense, mirror_sparse

# Text beyond these allowances is padding, as in a decompression bomb.
_BYTES_PER_ENTRY = 1024
_SPARE_BYTES = 4 * BLOCK_BYTES
_AMGX = re.compile(rb"^%+ ?(AMGX|NVAMG)\b.*\b(rhs|solution|diagonal|base0)\b", re.MULTILINE)


def read_mtx(text: Text, limit: MemoryLimit) -> Any:
    try:
        return _read(text, limit)
    except MatrixFileError as error:
        if isinstance(error, OversizeError) or not (extension := _AMGX.search(text.start)):
            raise
        raise MatrixFileError(
            f"this is AmgX's extension of Matrix Market, with {quoted(extension[0])}. Delete that "
            "line, list all of A's entries with indices from 1, and move the numbers that follow "
            "them to a file of their own: b, without its length or any x"
        ) from error


def _read(text: Text, limit: MemoryLimit) -> Any:
    header = read_header(text)
    m, n = header.shape
    value_bytes = 16 if header.field == "complex" else 8
    if header.indices:
        is_triangle = header.symmetry != "general"
        limit.require_sparse(header.shape, header.entries, value_bytes, is_triangle=is_triangle)
        # The triplets get no name, so that they are gone before the triangle is mirrored.
        stored = sparse.csr_array(_parse(text, header) if header.entries else _empty(text, header))
        return mirror_sparse(stored, header.symmetry)
    limit.require((m * n + header.entries + m + n) * value_bytes, f"a dense {m} x {n} matrix")
    packed = _parse(text, header) if header.entries else _empty(text, header).toarray()[:0]
    if header.symmetry == "general":
        return packed.reshape((m, n), order="F")
    return mirror_dense(packed.ravel(), n, header.symmetry)


def _empty(text: Text, header: Header) -> sparse.coo_array:
    for _ in _checked_blocks(text, header):
        pass
    return sparse.coo_array(header.shape, dtype=np.complex128 if header.values == 2 else np.float64)


def _parse(text: Text, header: Header) -> Any:
    """The entries as they are stored: triplets, or one long column."""
    feed = _Feed(chain([_plain_header(header, text.line_number)], _checked_blocks(text, header)))
    try:
        return mmread(feed, spmatrix=False)
    except (ValueError, OverflowError) as error:
        m, n = header.shape
        advice = f" Indices run from 1, in a {m} x {n} matrix." if header.indices else ""
        raise MatrixFileError(f"{str(error).rstrip('.')}.{advice}") from None
    finally:
        if feed.failure is not None:
            raise feed.failure


def _plain_header(header: Header, lines: int) -> bytes:
    """A header as long as the file's own, so that SciPy's line numbers are the file's."""
    m, n = header.shape
    layout = "coordinate" if header.indices else "array"
    field = "real" if header.field == "integer" else header.field
    sizes = f"{m} {n} {header.entries}" if header.indices else f"{header.entries} 1"
    comments = "%\n" * (lines - 2)
    return f"%%MatrixMarket matrix {layout} {field} general\n{comments}{sizes}\n".encode()


def _checked_blocks(text: Text, header: Header) -> Iterator[bytes]:
    line, found, size, surplus = text.line_number + 1, 0, 0, 0
    for block in text.remaining_blocks():
        size += len(block)
        # SciPy reads no sparse vectors, so their lines are always rewritten.
        if header.indices != 1 and (counts := count_plain_lines(block, header)):
            lines, entries = counts
        else:
            block, lines, entries = rewrite_lines(block, header, line, found)
        line += lines
        found += entries
        if size > _SPARE_BYTES + _BYTES_PER_ENTRY * found:
            raise MatrixFileError(f"{size} bytes hold only {found} entries; the rest is padding")
        if found <= header.entries:
            yield block
        elif (surplus := surplus + len(block)) > _SPARE_BYTES:
            raise _wrong_count(header, f"at least {found}")
    if found != header.entries:
        raise _wrong_count(header, str(found))


def _wrong_count(header: Header, found: str) -> MatrixFileError:
    return MatrixFileError(f"the header declares {header.entries} entries, but there are {found}")


class _Feed:
    """A file for SciPy to read, so that its threads parse one block while the next is checked."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.failure: BaseException | None = None
        self._blocks = blocks

    def read(self, size: int = -1) -> bytes:
        """A whole block: SciPy asks for 1 KB at a time, but takes as much as it is given."""
        try:
            return next(self._blocks, b"")
        except BaseException as failure:  # it must not unwind through the parser's threads
            self.failure = failure
            return b""
