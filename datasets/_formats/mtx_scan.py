"""A check, faster than parsing, that a block of Matrix Market lines is in the plainest form.

SciPy's parser reads the longest number at the start of a field and ignores the rest of the line,
so every line must be matched against a grammar first. A regular expression would take ten times
as long as the parsing. Here each class of characters becomes a stream of bits, one per byte, and
another stream holds one cursor per line. All cursors step through the grammar together, and a
cursor that meets the wrong character is dropped. Adding the cursors to a class carries each of
them over a whole run of that class.
"""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from .mtx_header import Header

Bits = NDArray[np.uint64]


def count_plain_lines(block: bytes, header: Header) -> tuple[int, int] | None:
    """The number of lines and of entries in `block`, or None unless every line is blank or plain.

    A plain line has the header's count of unsigned indices and of decimal numbers, and no more.
    """
    text = np.frombuffer(block, np.uint8)
    newline = _bits(text == ord("\n"))
    digit = _bits(text - ord("0") < 10)
    blank = _any_of(b" \t", block, text)
    minus = _any_of(b"-", block, text)

    starts = _step(newline)
    starts[0] |= 1
    cursors = _skip(starts, blank)
    lines = _count(newline)
    entries = lines - _count(cursors & newline)

    for field in range(header.indices + header.values):
        if field:
            cursors = _skip(cursors & blank, blank)
        if field < header.indices:
            cursors = _skip(cursors & digit, digit)
        elif header.field == "integer":
            cursors = _skip(_optional(cursors, minus) & digit, digit)
        else:
            cursors = _skip_decimal(_optional(cursors, minus), digit, minus, block, text)
    return (lines, entries) if _count(_skip(cursors, blank) & newline) == entries else None


def _skip_decimal(
    cursors: Bits, digit: Bits, minus: Bits, block: bytes, text: NDArray[np.uint8]
) -> Bits:
    point = _any_of(b".", block, text)
    after_whole_part = _optional(_skip(cursors & digit, digit), point)
    after_leading_point = _step(cursors & point) & digit
    cursors = _skip(after_whole_part | after_leading_point, digit)
    at_exponent = cursors & _any_of(b"eE", block, text)
    after_sign = _optional(_step(at_exponent), minus | _any_of(b"+", block, text))
    return (cursors ^ at_exponent) | _skip(after_sign & digit, digit)


def _bits(flags: NDArray[np.bool_]) -> Bits:
    packed = np.packbits(flags, bitorder="little")
    return np.concatenate([packed, np.zeros(-len(packed) % 8, np.uint8)]).view("<u8")


def _any_of(characters: bytes, block: bytes, text: NDArray[np.uint8]) -> Bits:
    present = [_bits(text == character) for character in characters if character in block]
    return reduce(np.bitwise_or, present) if present else np.zeros(-(-len(text) // 64), np.uint64)


def _count(bits: Bits) -> int:
    return int(np.bitwise_count(bits).sum())


def _step(cursors: Bits) -> Bits:
    moved: Bits = cursors << np.uint64(1)
    moved[1:] |= cursors[:-1] >> 63
    return moved


def _optional(cursors: Bits, characters: Bits) -> Bits:
    found = cursors & characters
    return (cursors ^ found) | _step(found)


def _skip(cursors: Bits, characters: Bits) -> Bits:
    """A run that fills a whole word may lose its cursor, and then its line is not called plain."""
    total = cursors + characters
    total[1:] += total[:-1] < characters[:-1]
    total &= ~characters
    return total
