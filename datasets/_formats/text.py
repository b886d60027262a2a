"""Text in any encoding and with any line ends, as numbered lines or blocks of whole lines."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain
from typing import IO

from .._errors import MatrixFileError

BLOCK_BYTES = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text:
    """Gives UTF-8 (or the file's own 8-bit code) in which every line ends with one line feed.

    Attributes:
        start: The first megabyte, by which a format is recognised.
        longest_line: In bytes. A reader of whole rows may raise it.
        line_number: The number of the line that `readline` gave last.
        unterminated: Whether the end was reached, and the last line had no line end.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self.line_number = 0
        self.unterminated = False
        self.longest_line = BLOCK_BYTES
        chunks = _decoded(stream)
        first = next(chunks, b"")
        self.start = _normalised(first)
        self._blocks = self._whole_lines(chain([first], chunks))
        self._current = io.BytesIO()

    def readline(self) -> bytes:
        """The next line, or nothing at the end."""
        line = self._current.readline()
        if not line:
            self._current = io.BytesIO(next(self._blocks, b""))
            line = self._current.readline()
        self.line_number += bool(line)
        return line

    def remaining_blocks(self) -> Iterator[bytes]:
        if rest := self._current.read():
            yield rest
        yield from self._blocks

    def _whole_lines(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        pending = b""
        for chunk in chunks:
            # A carriage return in the last place may be the first half of a line end.
            end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
            if end:
                yield _normalised(pending + memoryview(chunk)[:end])
                pending = b""
            pending += chunk[end:]
            if len(pending) > self.longest_line:
                raise MatrixFileError(
                    f"a line is over {self.longest_line >> 20} MB long, "
                    "which is too long for a matrix in text"
                )
        if pending := pending.rstrip(b"\x1a"):  # the end-of-file mark of DOS
            self.unterminated = not pending.endswith(b"\r")
            yield _normalised(pending + b"\n")


def quoted(text: bytes) -> str:
    """A piece of a file, made short and printable for a message."""
    shown = text.strip().decode(errors="replace")
    return repr(shown if len(shown) <= 60 else shown[:60] + "...")


def _normalised(block: bytes) -> bytes:
    if b"\xa0" in block:  # the no-break space of text pasted from a web page
        block = block.replace(b"\xc2\xa0", b" ")
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _decoded(stream: IO[bytes]) -> Iterator[bytes]:
    chunk = stream.read(BLOCK_BYTES).removeprefix(codecs.BOM_UTF8)
    encoding = _wide_encoding(chunk)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    while chunk:
        yield decoder.decode(chunk).encode() if decoder else chunk
        chunk = stream.read(BLOCK_BYTES)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, ASCII in UTF-16 shows as a zero in every second byte.
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
