"""Telling the text formats apart."""

from typing import IO, Any

from .._errors import MatrixFileError
from .harwell_boeing import is_harwell_boeing, read_harwell_boeing
from .memory import MemoryLimit
from .mtx import read_mtx
from .text import Text, quoted


def read_text(stream: IO[bytes], limit: MemoryLimit) -> dict[str, Any]:
    text = Text(stream)
    if is_harwell_boeing(text.start):
        return read_harwell_boeing(text, limit)
    start = text.start.lstrip()[:200]
    if start.startswith(b"%") or start.lower().startswith(b"matrixmarket"):
        return {"A": read_mtx(text, limit)}
    if not start:
        raise MatrixFileError("the file is empty, or begins with nothing but blank lines")
    if start.startswith(b"<"):
        raise MatrixFileError("this is an HTML page, not a matrix")
    raise MatrixFileError(
        "there is no %%MatrixMarket banner, and this is no Harwell-Boeing, MATLAB, NumPy or tar "
        f"file either; it begins {quoted(start.splitlines()[0])}"
    )
