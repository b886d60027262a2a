"""Telling the text formats apart."""

import re
from pathlib import Path
from typing import IO, Any

from .._errors import MatrixFileError
from .compression import expanded_size
from .foreign import refuse_foreign_text
from .harwell_boeing import is_harwell_boeing, read_harwell_boeing
from .mps import is_mps, read_mps
from .mtx import read_mtx
from .octave import is_octave, read_octave
from .request import ReadRequest
from .tables.delimited import read_delimited
from .text import Text
from .variables import system_among

# Even a mistyped banner must not pass for a comment above a table.
_BANNER = re.compile(
    rb"^ *(%*matrixmarket|%%\w|%.* (matrix|vector) +(coordinate|array) )",
    re.IGNORECASE | re.MULTILINE,
)
_SIGN_BYTES = 1 << 14
_LONGEST_ROW_BYTES = 64 << 20


def read_any_text(stream: IO[bytes], path: Path, request: ReadRequest) -> dict[str, Any]:
    text = Text(stream)
    start = text.start.lstrip()[:_SIGN_BYTES]
    if not start:
        raise MatrixFileError("the file is empty, or begins with nothing but blank lines")
    if is_harwell_boeing(text.start) or _BANNER.search(start):
        return system_among(_read_exchange_format(text, request), request.part)
    size = expanded_size(path)
    if is_mps(text.start):
        return system_among(read_mps(text, size, request.limit), request.part)
    text.longest_line = _LONGEST_ROW_BYTES
    if is_octave(start):
        return system_among(read_octave(text, request.limit), request.part)
    refuse_foreign_text(start)
    return {"A": read_delimited(text, request)}


def read_text(stream: IO[bytes], request: ReadRequest) -> dict[str, Any]:
    """Only the formats of the collections, which are all that an archive may hold."""
    return _read_exchange_format(Text(stream), request)


def _read_exchange_format(text: Text, request: ReadRequest) -> dict[str, Any]:
    if is_harwell_boeing(text.start):
        return read_harwell_boeing(text, request)
    return {"A": read_mtx(text, request.limit)}
