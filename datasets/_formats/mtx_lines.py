"""Rewriting Matrix Market lines that are not plain, or saying what is wrong with them."""

import re

from .._errors import MatrixFileError
from .mtx_header import Header
from .text import quoted

_COMMENT = re.compile(rb"(^|\s)%.*")
_INDEX = re.compile(rb"\+?\d+")
_NUMBER = re.compile(rb"[+-]?((\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")


def rewrite_lines(
    block: bytes, header: Header, first_line: int, found: int
) -> tuple[bytes, int, int]:
    """The block as SciPy reads it rightly, with its number of lines and of entries.

    Comments become blank lines, so that line numbers stay as they are. `found` entries came
    before the block.
    """
    rewritten = []
    for number, line in enumerate(block.split(b"\n")[:-1], first_line):
        words = _COMMENT.sub(b"", line).split()
        try:
            rewritten.append(_entry(words, header) if words else b"")
        except MatrixFileError as error:
            is_past_the_end = found + len(rewritten) - rewritten.count(b"") == header.entries
            if (
                is_past_the_end
                and len(words) < header.indices + header.values
                and _NUMBER.fullmatch(words[0])
            ):
                raise MatrixFileError(
                    f"line {number}: more numbers follow the last entry, as when AmgX appends b "
                    "to Matrix Market; move them to a file of their own"
                ) from None
            raise error._within(f"line {number}") from None
    return b"\n".join([*rewritten, b""]), len(rewritten), len(rewritten) - rewritten.count(b"")


def _entry(words: list[bytes], header: Header) -> bytes:
    expected = header.indices + header.values
    if header.field == "pattern" and len(words) > expected:
        raise MatrixFileError(
            f"the banner says pattern, but {quoted(b' '.join(words))} has a value; "
            "declare the field real to keep the values"
        )
    if len(words) != expected:
        raise MatrixFileError(
            f"an entry of this {header.field} matrix has {expected} numbers, "
            f"but {quoted(b' '.join(words))} has {len(words)}"
        )
    indices = [_index(word) for word in words[: header.indices]]
    values = [_value(word, header.field) for word in words[header.indices :]]
    column_of_vector = [b"1"] * (header.indices == 1)
    return b" ".join(indices + column_of_vector + values)


def _index(word: bytes) -> bytes:
    if not _INDEX.fullmatch(word):
        raise MatrixFileError(f"the index {quoted(word)} is not a positive whole number")
    return word.removeprefix(b"+")


def _value(word: bytes, field: str) -> bytes:
    if not _NUMBER.fullmatch(word):
        advice = "; write a decimal point, and no commas" if b"," in word else ""
        raise MatrixFileError(f"{quoted(word)} is not a number{advice}")
    value = word.removeprefix(b"+").translate(_FORTRAN_EXPONENT)
    if field == "integer" and not float(value).is_integer():
        raise MatrixFileError(f"the banner says integer, but {quoted(word)} is not one")
    return value
