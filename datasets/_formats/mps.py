"""The constraints of a linear program in MPS, as Ax = b with bounds on x.

HiGHS has a reader, but it takes some names for sections, and drops entries and bounds in silence.
Here every line is either understood or refused.
"""

import math
import operator
import re
from array import array
from collections.abc import Callable, Iterator
from itertools import accumulate, chain, compress, count, cycle
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._common.amounts import counted
from .._errors import MatrixFileError, OversizeError
from .request import ReadRequest
from .text import Text, quoted

_ROWS_SECTION = re.compile(
    rb"^ROWS[ \t]*\n(?:\*.*\n|\s)*+(?:[NLGE]|COLUMNS)\s", re.MULTILINE | re.IGNORECASE
)
# Fields begin in columns 2, 5, 15, 25, 40 and 50. A $ in the third or fifth may begin a comment.
_FIXED_FIELDS = re.compile(rb" (..) (.{8})  (?:(.{8})  (.{14}) (?:(.{8})  (.*)|\$.*)|\$.*)")
# Runs of lines whose words are a name, and one or two pairs of a name and a decimal. In fixed
# format each word must also lie in its field: the lookbehinds measure the line so far.
_PLAIN_FREE = re.compile(
    rb"(?m)^((?:(?!\*)[ \t]*+\S++(?:[ \t]++\S++[ \t]++[-+.\deE]++){1,2}[ \t]*+\n){1,500})"
)
_PLAIN_FIXED = re.compile(
    rb"(?m)^((?: {4}\S{1,8}+ ++(?<=^.{14})\S{1,8}+ ++(?<=.{24})[-+.\deE]++(?<!.{39})"
    rb"(?: ++(?<=^.{39})\S{1,8}+ ++(?<=.{49})[-+.\deE]++)? *+\n){1,500})"
)
_NUMBER_START = re.compile(rb"[-+.\d]|inf", re.IGNORECASE)
_OF_THE_CONSTRAINTS = {b"ROWS", b"COLUMNS", b"RHS", b"RANGES", b"BOUNDS", b"ENDATA"}
_OF_THE_OBJECTIVE = {b"OBJSENSE", b"OBJSENCE", b"OBJNAME", b"QUADOBJ", b"QMATRIX", b"QSECTION"}
_NOT_LINEAR = {
    b"QCMATRIX": "quadratic constraints",
    b"CSECTION": "cones",
    b"SOS": "special ordered sets",
    b"SETS": "special ordered sets",
    b"INDICATORS": "indicator constraints",
    b"GENCONS": "general constraints",
}
_SECTIONS = {*_OF_THE_CONSTRAINTS, *_OF_THE_OBJECTIVE, *_NOT_LINEAR}
# The lower and the upper bound that each kind sets. None leaves a side as it is.
_BOUNDS_WITHOUT_VALUE = {
    b"FR": (-math.inf, math.inf),
    b"MI": (-math.inf, None),
    b"PL": (None, math.inf),
    b"BV": (0.0, 1.0),
}
_INFINITE = 1e30  # by the format's custom
_FREE_ROW = -1  # in place of an index, for the objective and any other N row
_BYTES_PER_NAME, _BYTES_PER_ENTRY = 320, 40  # at the peak, with the slacks and the copy as CSR


def is_mps(start: bytes) -> bool:
    return _ROWS_SECTION.search(start) is not None


def read_mps(stream: IO[bytes], request: ReadRequest) -> dict[str, Any]:
    """Nothing in a file declares its format. It is fixed if all of it can be read so."""
    faults = []
    for is_fixed in True, False:
        stream.seek(0)
        program = _LinearProgram(request, is_fixed=is_fixed)
        try:
            program.read(Text(stream))
        except OversizeError:
            raise
        except MatrixFileError as error:
            faults.append((program.line_number, not is_fixed, str(error)))
        else:
            return program.with_slacks()
    line_number, _, fault = max(faults)  # the file is in the format that went further
    raise MatrixFileError(f"line {line_number}: {fault}")


class _LinearProgram:
    def __init__(self, request: ReadRequest, *, is_fixed: bool) -> None:
        self.line_number = 0
        self._request, self._is_fixed = request, is_fixed
        self._section = b""
        self._rows: dict[bytes, int] = {}
        self._row_kinds: list[bytes] = []
        self._columns: dict[bytes, int] = {}
        self._column = b""  # the one being read
        self._values, self._indices, self._starts = array("d"), array("i"), array("q")
        self._is_marked = False  # between INTORG and INTEND
        self._integers: set[int] = set()
        self._sides: dict[bytes, dict[int, float]] = {b"RHS": {}, b"RANGES": {}}
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}
        self._first_set: dict[bytes, bytes] = {}  # by section
        self._latest_set: dict[bytes, bytes] = {}
        self._notices: dict[bytes, str] = {}  # by section, so that each comes once

    def read(self, text: Text) -> None:
        readers: dict[bytes, Callable[[list[bytes]], None]] = {
            b"ROWS": self._read_row,
            b"COLUMNS": self._read_entries,
            b"RHS": self._read_sides,
            b"RANGES": self._read_sides,
            b"BOUNDS": self._read_bound,
        }
        for line, words in self._lines(text):
            if self._section == b"ENDATA":
                self._notices[b"ENDATA"] = f"ignoring what follows ENDATA, from {quoted(line)} on"
                return
            if (len(words) < 3 or not line[:1].isspace()) and self._begins_section(line, words):
                self._section = words[0].upper()
            elif read := readers.get(self._section):
                fields = _fixed_fields(line) if self._is_fixed else words
                read(self._without_comment(fields) if b"$" in line else fields)
        if self._section != b"ENDATA":
            raise MatrixFileError("the file ends without ENDATA, so it may be cut short")

    def _lines(self, text: Text) -> Iterator[tuple[bytes, list[bytes]]]:
        """Those that need a closer look, with their words. Plain entries are read on the way."""
        plain = _PLAIN_FIXED if self._is_fixed else _PLAIN_FREE
        for block in text.remaining_blocks():
            for is_plain, lines in zip(
                cycle((False, True)), map(bytes.splitlines, plain.split(block))
            ):
                if is_plain and self._section == b"COLUMNS" and self._read_plain_entries(lines):
                    self.line_number += len(lines)
                    continue
                for line in lines:
                    self.line_number += 1
                    if (words := line.split()) and line[:1] != b"*":
                        yield line, words
            names = len(self._rows) + len(self._columns)
            needed = _BYTES_PER_NAME * names + _BYTES_PER_ENTRY * len(self._values)
            self._request.limit.require(needed, "the linear program")

    def _begins_section(self, line: bytes, words: list[bytes]) -> bool:
        """Data may be named as a section is, and some programs do not indent it.

        But data never stands alone on its line, and if it has two words, one is a kind or a number.
        """
        word, is_indented = words[0].upper(), line[:1].isspace()
        if self._section in (b"", b"OBJSENSE", b"OBJSENCE", b"OBJNAME"):  # their data is one word
            if is_indented and self._section == b"OBJNAME":
                return False
            is_data = not self._rows or words[0] in self._rows or word[:3] in (b"MAX", b"MIN")
            if word not in _SECTIONS and is_data:
                return False
        if word not in _SECTIONS:
            if len(words) == 1 and not is_indented:
                raise MatrixFileError(f"{quoted(line)} is not a section that tribench reads")
            return False
        if len(words) > 1:
            has_argument = len(words) == 2 and not _NUMBER_START.match(words[1])
            if is_indented or not (has_argument or word in _NOT_LINEAR):
                return False
        if word in _NOT_LINEAR:
            raise _not_linear(_NOT_LINEAR[word])
        if word == b"QSECTION" and self._rows.get(words[-1], _FREE_ROW) != _FREE_ROW:
            raise _not_linear("quadratic constraints")
        return True

    def _without_comment(self, fields: list[bytes]) -> list[bytes]:
        """A $ begins one, unless it begins a name that has been declared."""
        names = {b"ROWS": (), b"BOUNDS": self._columns}.get(self._section, self._rows)
        for at, field in enumerate(fields[2:], 2):
            if field.startswith(b"$") and field not in names:
                return fields[:at]
        return fields

    def _read_row(self, fields: list[bytes]) -> None:
        if len(fields) != 2 or (kind := fields[0].upper()) not in (b"N", b"E", b"L", b"G"):
            raise _expected("N, E, L or G and a row's name", fields)
        if not (name := fields[1]) or name in self._rows:
            raise MatrixFileError(f"the row {quoted(name)} is declared twice, or has no name")
        self._rows[name] = _FREE_ROW if kind == b"N" else len(self._row_kinds)
        if kind != b"N":
            self._row_kinds.append(kind)

    def _read_plain_entries(self, lines: list[bytes]) -> bool:
        """Several times faster than line by line. False, with nothing read, if one is at fault."""
        pairs = list(map(bytes.split, lines))
        names = [words.pop(0) for words in pairs]
        words = list(chain.from_iterable(pairs))
        try:
            rows, values = [self._rows[name] for name in words[::2]], list(map(float, words[1::2]))
        except (KeyError, ValueError):
            return False
        is_new = list(map(operator.ne, names, [self._column, *names]))
        columns = dict(zip(compress(names, is_new), count(len(self._columns))))
        is_repeated = len(columns) < sum(is_new) or not self._columns.keys().isdisjoint(columns)
        if is_repeated or not math.isfinite(sum(values)):
            return False
        places = compress(accumulate(map(len, pairs), initial=0), is_new)
        self._starts.extend(len(self._values) + place // 2 for place in places)
        self._indices.fromlist(rows)
        self._values.fromlist(values)
        self._column = names[-1]
        self._columns.update(columns)
        if self._is_marked:
            self._integers.update(columns.values())
        return True

    def _read_entries(self, fields: list[bytes]) -> None:
        if not fields[-1][-1:].isdigit():
            marker = fields[-1].strip(b"'").upper()
            if marker in (b"INTORG", b"INTEND"):
                self._is_marked = marker == b"INTORG"
                return
            if marker == b"SOSORG":
                raise _not_linear("special ordered sets")
        name = fields[0] or self._column  # in fixed format, a blank repeats the name above
        if len(fields) not in (3, 5) or not name:
            raise _expected("a column, and one or two pairs of a row and a number", fields)
        if name != self._column:
            self._begin_column(name)
        for at in range(1, len(fields), 2):
            row, value = self._row(fields[at]), _number(fields[at + 1])
            if math.isinf(value) and row != _FREE_ROW:
                raise MatrixFileError(f"the coefficient {quoted(fields[at + 1])} is infinite")
            self._indices.append(row)
            self._values.append(value)

    def _begin_column(self, name: bytes) -> None:
        if name in self._columns:
            raise MatrixFileError(
                f"the column {quoted(name)} comes again after others; keep its lines together"
            )
        if self._is_marked:
            self._integers.add(len(self._columns))
        self._column, self._columns[name] = name, len(self._columns)
        self._starts.append(len(self._values))

    def _read_sides(self, fields: list[bytes]) -> None:
        if not self._is_fixed and len(fields) % 2 == 0:
            fields = [b"", *fields]
        if len(fields) not in (3, 5):
            raise _expected("a set's name, and one or two pairs of a row and a number", fields)
        is_wanted = self._is_in_first_set(fields[0])
        for name, written in zip(fields[1::2], fields[2::2], strict=True):
            row, value = self._row(name), _number_or_infinity(written)
            if is_wanted and row != _FREE_ROW:
                _set_once(self._sides[self._section], row, value, self._section.decode(), name)

    def _read_bound(self, fields: list[bytes]) -> None:
        kind = fields[0].upper()
        if kind in (b"SC", b"SI"):
            raise _not_linear("semi-continuous variables")
        has_value = kind not in _BOUNDS_WITHOUT_VALUE
        if has_value and kind not in (b"UP", b"LO", b"FX", b"UI", b"LI"):
            raise _expected("a kind of bound: UP, LO, FX, FR, MI, PL, BV, LI or UI", fields)
        # A value may follow a kind that needs none, as in `BV x 1`.
        has_spare_value = len(fields) == 3 and fields[2] not in self._columns
        if not self._is_fixed and (
            len(fields) == 2 + has_value or (has_spare_value and fields[1] in self._columns)
        ):
            fields = [kind, b"", *fields[1:]]
        if len(fields) not in (3 + has_value, 4):
            raise _expected("a kind of bound, a set's name, a column and its bound", fields)
        value = _number_or_infinity(fields[3]) if len(fields) == 4 else None
        if (column := self._columns.get(name := fields[2])) is None:
            raise MatrixFileError(f"the column {quoted(name)} is not in COLUMNS")
        if not self._is_in_first_set(fields[1]):
            return
        lower, upper = _BOUNDS_WITHOUT_VALUE.get(kind) or (
            None if kind in (b"UP", b"UI") else value,
            None if kind in (b"LO", b"LI") else value,
        )
        if lower is not None:
            _set_once(self._lower, column, lower, "lower bound", name)
        if upper is not None:
            _set_once(self._upper, column, upper, "upper bound", name)
        if kind in (b"BV", b"LI", b"UI"):
            self._integers.add(column)

    def _row(self, name: bytes) -> int:
        if (row := self._rows.get(name)) is None:
            raise MatrixFileError(f"the row {quoted(name)} is not in ROWS")
        return row

    def _is_in_first_set(self, name: bytes) -> bool:
        """A line without a set's name belongs to the set above it."""
        section = self._section
        name = self._latest_set[section] = name or self._latest_set.get(section, b"")
        first = self._first_set.setdefault(section, name)
        if name != first and section not in self._notices:
            self._notices[section] = (
                f"{section.decode()} has several sets; taking the first, {quoted(first)}, "
                f"and ignoring {quoted(name)} and any others"
            )
        return name == first

    def with_slacks(self) -> dict[str, Any]:
        """Each inequality gets a slack s ≥ 0. These come first, as in SuiteSparse's LPnetlib."""
        self._request.notices.extend(self._notices.values())
        (lower, upper), (x_lower, x_upper) = self._row_bounds(), self._column_bounds()
        has_upper, is_free = np.isfinite(upper), np.isinf(lower) & np.isinf(upper)
        (rows,) = np.nonzero(lower != upper)
        m, slacks, n = len(lower), len(rows), len(self._columns)
        signs = sparse.diags_array(np.where(has_upper, 1.0, -1.0), format="csc")
        self._request.readings.append(
            f"{'fixed' if self._is_fixed else 'free'}-format MPS, {m} x {slacks + n}: "
            f"{counted(slacks, 'slack')}, then {counted(n, 'variable')}, "
            f"without {counted(len(self._rows) - m, 'N row')}"
        )
        return {
            "A": sparse.hstack([signs[:, rows], self._coefficients()], format="csc"),
            "b": np.select([has_upper, is_free], [upper, 0.0], lower),
            "lo": np.concatenate([np.where(is_free, -np.inf, 0.0)[rows], x_lower]),
            "hi": np.concatenate([(upper - lower)[rows], x_upper]),
        }

    def _coefficients(self) -> sparse.csc_array:
        values, rows = np.asarray(self._values), np.asarray(self._indices)
        values[rows == _FREE_ROW] = 0
        starts = np.array([*self._starts, len(values)], sparse.get_index_dtype(maxval=len(values)))
        shape = len(self._row_kinds), len(self._columns)
        A = sparse.csc_array((values, rows.clip(0), starts), shape=shape)
        A.eliminate_zeros()
        A.sort_indices()
        if not A.has_canonical_format:  # some programs would add the entries, and some keep one
            rows, columns = A.tocoo().coords
            at = np.argmin(np.diff(rows) | np.diff(columns) != 0)
            raise MatrixFileError(
                f"the column {_name(self._columns, columns[at])} has a duplicate entry in "
                f"{_name(self._rows, rows[at])}"
            )
        return A

    def _row_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        kinds = np.array(self._row_kinds, "S1")
        rhs = _filled(np.zeros(len(kinds)), self._sides[b"RHS"])
        ranges = _filled(np.where(kinds == b"E", 0.0, np.inf), self._sides[b"RANGES"])
        reaches_down = (kinds == b"L") | ((kinds == b"E") & (ranges < 0))
        other = np.where(np.isinf(ranges), 0.0, rhs) + np.where(reaches_down, -1, 1) * abs(ranges)
        lower, upper = np.where(reaches_down, other, rhs), np.where(reaches_down, rhs, other)
        if (is_impossible := (lower == np.inf) | (upper == -np.inf)).any():
            name = _name(self._rows, is_impossible.argmax())
            raise MatrixFileError(f"the row {name} has an infinite RHS, which no x meets")
        return lower, upper

    def _column_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Programs differ over both defaults here, so each gets a notice."""
        n, notices = len(self._columns), self._request.notices
        lower, upper = _filled(np.zeros(n), self._lower), _filled(np.full(n, np.inf), self._upper)
        if negative := [j for j in np.flatnonzero(upper < 0) if j not in self._lower]:
            lower[negative] = -np.inf
            notices.append(
                f"taking -inf as the lower bound of {counted(len(negative), 'column')} with only a "
                f"negative upper bound, such as {_name(self._columns, negative[0])}"
            )
        binary = list(self._integers.difference(self._lower, self._upper))
        upper[binary] = 1
        if self._integers:
            notices.append(
                f"taking {counted(len(self._integers), 'integer variable')} as continuous"
                + f", and {len(binary):,} without bounds as between 0 and 1" * bool(binary)
            )
        return lower, upper


def _fixed_fields(line: bytes) -> list[bytes]:
    """Those that are not blank, but always the second, since a blank there has a meaning."""
    if b"\t" in line or not (match := _FIXED_FIELDS.fullmatch(line.ljust(49))):
        raise MatrixFileError(f"{quoted(line)} does not keep to the columns of fixed format")
    kind, name, *others = map(bytes.strip, match.groups(b""))
    return [kind, name, *filter(None, others)] if kind else [name, *filter(None, others)]


def _number(written: bytes) -> float:
    try:
        value = float(written)
    except ValueError:
        try:
            value = float(written.upper().replace(b"D", b"E"))  # Fortran's exponent
        except ValueError:
            value = math.nan
    if math.isnan(value) or b"_" in written:
        advice = "; write a decimal point, and no commas" if b"," in written else ""
        raise MatrixFileError(f"{quoted(written)} is not a number{advice}")
    return value


def _number_or_infinity(written: bytes) -> float:
    value = _number(written)
    return value if abs(value) < _INFINITE else math.copysign(math.inf, value)


def _set_once(values: dict[int, float], at: int, value: float, what: str, name: bytes) -> None:
    if values.setdefault(at, value) != value:
        raise MatrixFileError(f"the {what} of {quoted(name)} is both {values[at]:g} and {value:g}")


def _filled(defaults: NDArray[np.float64], given: dict[int, float]) -> NDArray[np.float64]:
    defaults[list(given)] = list(given.values())
    return defaults


def _name(places: dict[bytes, int], place: int | np.intp) -> str:
    return next(quoted(name) for name in places if places[name] == place)


def _expected(what: str, fields: list[bytes]) -> MatrixFileError:
    return MatrixFileError(f"expected {what}, found {quoted(b' '.join(fields))}")


def _not_linear(what: str) -> MatrixFileError:
    return MatrixFileError(f"it has {what}, which Ax = b with bounds cannot express")
