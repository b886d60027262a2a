"""Numbers written under a Fortran format such as (16I5) or (1P,3D12.4)."""

import re
from array import array
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._errors import MatrixFileError
from .text import Text, quoted

_GROUP = re.compile(rb"(\d*)\(([^()]*)\)")
_ITEM = re.compile(
    rb"(?P<skip>\d{0,2})X|(?P<scale>[+-]?\d{1,2})P|(?P<repeat>[1-9]\d{0,3})?"
    rb"(?P<letter>ES|[IEDFG])(?P<width>[1-9]\d?)(?:\.(?P<decimals>\d{1,2}))?(?:E\d)?"
)
_MOST_ITEMS = 10_000
_INTEGER = re.compile(rb"[+-]?\d+")
# Fortran leaves out the letter before an exponent of three digits.
_REAL = re.compile(rb"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[EeDd]([+-]?\d+)|([+-]\d+))?")


@dataclass(frozen=True)
class Format:
    """`starts` has the column of each field of a line. The fields are all alike."""

    starts: tuple[int, ...]
    width: int
    decimals: int
    scale: int
    is_integer: bool

    @classmethod
    def parse(cls, written: bytes) -> Self:
        unsupported = MatrixFileError(f"the Fortran format {quoted(written)} is not supported")
        starts: list[int] = []
        column, scale, kinds = 0, 0, set()
        for item in _items(written):
            if not (match := _ITEM.fullmatch(item)) or len(starts) > _MOST_ITEMS:
                raise unsupported
            scale = int(match["scale"] or scale)
            if match["skip"] is not None:
                column += int(match["skip"] or 1)
            elif match["letter"]:
                width = int(match["width"])
                kinds.add((width, int(match["decimals"] or 0), scale, match["letter"] == b"I"))
                end = column + width * int(match["repeat"] or 1)
                starts += range(column, end, width)
                column = end
        if len(kinds) != 1:
            raise unsupported
        return cls(tuple(starts), *kinds.pop())

    def read(self, text: Text, count: int, what: str) -> NDArray[np.float64]:
        """Read `count` numbers, starting on a new line."""
        numbers = array("d")
        while len(numbers) < count:
            line = text.readline()
            wanted = min(len(self.starts), count - len(numbers))
            if not line or (
                text.unterminated and len(line) <= self.starts[wanted - 1] + self.width
            ):
                raise MatrixFileError(
                    f"the header declares {count} {what}, but the file ends after {len(numbers)}"
                )
            # Some writers ignore their own widths, and others let their fields touch.
            words = line.split()
            found = self._convert(words) if len(words) == wanted else None
            found = found or self._convert(self._fields(line, wanted))
            if found is None:
                raise MatrixFileError(
                    f"line {text.line_number}: expected {wanted} {what} "
                    f"of {self.width} characters each, found {quoted(line)}"
                )
            numbers.extend(found)
        return np.frombuffer(numbers)

    def _fields(self, line: bytes, count: int) -> list[bytes]:
        fields = (line[start : start + self.width].strip() for start in self.starts[:count])
        # Old files have a blank for the plus sign of an exponent.
        return [field.upper().replace(b"D ", b"D+").replace(b"E ", b"E+") for field in fields]

    def _convert(self, fields: list[bytes]) -> list[float] | None:
        if self.is_integer:
            return list(map(float, fields)) if all(map(_INTEGER.fullmatch, fields)) else None
        numbers = []
        for field in fields:
            if not (match := _REAL.fullmatch(field)):
                return None
            mantissa, exponent = match[1], match[2] or match[3]
            # On input the scale factor applies only without an exponent,
            # and the format's decimals only without a point.
            power = int(exponent) if exponent else -self.scale
            power -= 0 if b"." in mantissa else self.decimals
            numbers.append(float(b"%se%d" % (mantissa, power)))
        return numbers


def _items(written: bytes) -> list[bytes]:
    """A format's items, with each group such as 4(1X,E19.12) written out."""
    items = written.replace(b" ", b"").upper().replace(b"P", b"P,")
    while (group := _GROUP.search(items)) and int(group[1] or 1) * len(items) < _MOST_ITEMS:
        repeated = b",".join([group[2]] * int(group[1] or 1))
        items = items[: group.start()] + repeated + items[group.end() :]
    return [item for item in items.split(b",") if item]
