"""What Octave's `save` writes by default: variables in text, each under `# key: value` lines."""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError
from .memory import MemoryLimit
from .text import Text, quoted

_START = re.compile(rb"^[#%] name: .*\n[#%] type: ", re.MULTILINE)
_KEY = re.compile(rb"[#%] (\w+): (.*)")
_NUMERIC = re.compile(
    r"(sparse )?(float |bool |u?int\d+ |null_)?(complex )?(diagonal |permutation )?(matrix|scalar)"
    r"|bool|(double_)?range"
)
_BRACKETS = bytes.maketrans(b"(,)", b"   ")
_DEEPEST = 50


def is_octave(start: bytes) -> bool:
    return start.startswith(b"# Created by Octave") or _START.search(start) is not None


def read_octave(text: Text, limit: MemoryLimit) -> dict[str, Any]:
    """A struct is a mapping, and whatever else is not numeric is None."""
    reader, variables = _Reader(text, limit), {}
    while reader.find_variable():
        name, value = reader.variable(0)
        variables[name] = value
    if text.unterminated:
        raise MatrixFileError("the Octave file is cut short")
    return variables


class _Reader:
    def __init__(self, text: Text, limit: MemoryLimit) -> None:
        self._text, self._limit = text, limit
        self._line = text.readline()  # the next that has not been used
        self._bytes = 0

    def find_variable(self) -> bool:
        while self._line and not self._line.startswith((b"# name: ", b"% name: ")):
            self._take()
        return bool(self._line)

    def variable(self, depth: int) -> tuple[str, Any]:
        if not self.find_variable() or depth > _DEEPEST:
            raise MatrixFileError("the Octave file is cut short, or nested too deeply")
        name = self._take()[len("# name: ") :].strip().decode(errors="replace")
        place = f"line {self._text.line_number - 1}, variable {name}"
        keys = self._keys()
        kind = keys.get("type", "").removeprefix("global ")
        try:
            if _NUMERIC.fullmatch(kind):
                value = self._numeric(kind, keys)
                if self._line.strip() and not _KEY.match(self._line):
                    raise MatrixFileError(f"{quoted(self._line)} is more than its header declares")
                return name, value
            members = self._skip_to_members(kind, keys)
        except MatrixFileError as error:
            raise error._within(place) from None
        fields = dict(self.variable(depth + 1) for _ in range(members))
        return name, fields if kind == "scalar struct" else None

    def _take(self) -> bytes:
        line, self._line = self._line, self._text.readline()
        return line

    def _keys(self) -> dict[str, str]:
        """The shape of an array with `ndims` is on the next line, and becomes that key's value."""
        keys: dict[str, str] = {}
        while (match := _KEY.match(self._line)) and match[1] != b"name" and "length" not in keys:
            self._take()
            value = self._take() if match[1] == b"ndims" else match[2]
            keys[match[1].decode()] = value.strip().decode(errors="replace")
        return keys

    def _skip_to_members(self, kind: str, keys: dict[str, str]) -> int:
        """The number of variables that a struct, a cell array or an object holds."""
        if not kind:
            raise MatrixFileError("it has no type")
        if kind == "cell":
            return math.prod(_shape(keys))
        if kind.endswith("string"):  # whose text could look like anything
            if "ndims" in keys:
                self._skip(math.prod(_shape(keys)))
            for row in range(_count(keys, "elements") if "elements" in keys else 0):
                self._skip(_count(self._keys() if row else keys, "length"))
            return 0
        while self._line.strip() and "length" not in keys:  # past the text of a function
            if not (more := self._keys()):
                self._take()
            keys |= more
        return _count(keys, "length") if "length" in keys else 0

    def _skip(self, characters: int) -> None:
        while characters >= 0 and self._line:
            characters -= len(self._take())

    def _numeric(self, kind: str, keys: dict[str, str]) -> Any:
        is_complex = "complex" in kind
        if kind.endswith("range"):
            self._take()  # the names of its numbers
            return self._range(*self._numbers(1, 3)[0])
        if not kind.endswith("matrix"):
            return self._values(1, 1, is_complex)
        if "permutation" in kind:
            n = _count(keys, "size")
            places = (_indices(self._numbers(n, 1)[:, 0]), np.arange(n))
            P = sparse.coo_array((np.ones(n), places), shape=(n, n))
            return P if keys.get("orient") == "c" else P.T
        shape = _shape(keys)
        if "ndims" in keys:
            return self._values(math.prod(shape), 1, is_complex).reshape(shape, order="F")
        m, n = shape
        if "diagonal" in kind:
            diagonal = self._values(min(m, n), 1, is_complex)[:, 0]
            return sparse.coo_array((diagonal, (np.arange(min(m, n)),) * 2), shape=shape)
        if "sparse" not in kind:
            return self._values(m, n, is_complex)
        self._limit.require_sparse((m, n), _count(keys, "nnz"), 16 if is_complex else 8)
        table = self._numbers(_count(keys, "nnz"), 3 + is_complex)
        values = table[:, 2:].copy().view(complex if is_complex else float)[:, 0]
        return sparse.coo_array((values, tuple(_indices(table[:, :2].T))), shape=shape)

    def _range(self, base: float, last: float, step: float) -> NDArray[np.float64]:
        if not (math.isfinite(base + last + step) and step):
            raise MatrixFileError("the range has no end")
        # As in Octave, a limit that is missed only by rounding is reached.
        count = max(math.floor((last - base) / step * (1 + 3 * np.finfo(float).eps)) + 1, 0)
        self._reserve(count)
        values: NDArray[np.float64] = base + step * np.arange(count)
        return values.clip(min(base, last), max(base, last)).reshape(1, count)

    def _values(self, lines: int, each: int, is_complex: bool) -> NDArray[Any]:
        table = self._numbers(lines, each * (1 + is_complex))
        return table.view(complex) if is_complex else table

    def _numbers(self, lines: int, each: int) -> NDArray[np.float64]:
        self._reserve(lines * each)
        if not lines * each:
            return np.zeros((lines, each))
        rows = islice(self._lines_of_numbers(), lines)
        try:
            first = next(rows)
            table = np.loadtxt(chain([first], rows), comments=None, ndmin=2)
        except StopIteration:
            table = np.zeros((0, 0))
        except MatrixFileError:
            raise
        except ValueError as error:
            raise MatrixFileError(str(error).partition("; use")[0]) from None
        if table.shape != (lines, each):
            raise MatrixFileError(
                "its header declares {} lines of {} numbers, but there are {} of {}".format(
                    lines, each, *table.shape
                )
            )
        return table

    def _lines_of_numbers(self) -> Iterator[bytes]:
        while self._line.translate(_BRACKETS).strip():
            yield self._take().translate(_BRACKETS).replace(b"NA", b"NaN")

    def _reserve(self, numbers: int) -> None:
        self._bytes += 8 * numbers
        self._limit.require(self._bytes, "its content")


def _shape(keys: dict[str, str]) -> tuple[int, ...]:
    if "ndims" in keys:
        return tuple(_count({"ndims": size}, "ndims") for size in keys["ndims"].split())
    return _count(keys, "rows"), _count(keys, "columns")


def _count(keys: dict[str, str], key: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", keys.get(key, "")):
        raise MatrixFileError(f"its header gives no whole number for {key}")
    return int(keys[key])


def _indices(numbers: NDArray[np.float64]) -> NDArray[np.int64]:
    if not ((numbers >= 1) & (numbers < 2**53) & (numbers == np.floor(numbers))).all():
        raise MatrixFileError("an index is not a whole number from 1 up")
    return numbers.astype(np.int64) - 1
