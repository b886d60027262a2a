"""Telling the text formats apart."""

import re
from collections.abc import Mapping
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
from .variables import choose_variables, system_among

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
    if is_mps(text.start):
        expanded_size(path)  # refuses a bomb
        return system_among(read_mps(stream, request), request.part)
    if is_harwell_boeing(text.start):
        return _system_in(read_harwell_boeing(text, request), "Harwell-Boeing", request)
    if _BANNER.search(start):
        choose_variables({"A": True}, request.part)  # before a long read
        return _system_in({"A": read_mtx(text, request.limit)}, "Matrix Market", request)
    expanded_size(path)
    text.longest_line = _LONGEST_ROW_BYTES
    if is_octave(start):
        return _system_in(read_octave(text, request.limit), "Octave's text", request)
    refuse_foreign_text(start)
    return {"A": read_delimited(text, request)}


def read_text(stream: IO[bytes], request: ReadRequest) -> dict[str, Any]:
    """Only the formats of the collections, which are all that an archive may hold."""
    text = Text(stream)
    if is_harwell_boeing(text.start):
        return read_harwell_boeing(text, request)
    return {"A": read_mtx(text, request.limit)}


def _system_in(variables: Mapping[str, Any], form: str, request: ReadRequest) -> dict[str, Any]:
    arrays = system_among(variables, request.part)
    request.readings.append(f"{form}, {' x '.join(map(str, arrays['A'].shape))}")
    return arrays
