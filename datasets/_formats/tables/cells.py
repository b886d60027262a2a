"""What one cell of a table holds: a number in some notation, a label, or a fault."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from ..text import quoted
from .hints import DECIMAL_MARKS, Hint, Hints, doubt

# A spreadsheet's #N/A or #DIV/0!, in any language.
SHEET_ERROR = r"#(?:N/?[A-Z]|[¡¿]?[A-ZÀ-Я][A-ZÀ-Я/0]+[!?]|#{3,})"
_MISSING = re.compile(rf"(?i:n/?a|<na>|null|none|missing|true|false)|{SHEET_ERROR}|Err:\d+")
_LABEL = re.compile(r"[^\w+-]*[^\W\d].*|.*[^\W\d]{3}.*|\[(\d+,|,\d+)\]", re.DOTALL)
_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
# Fortran leaves out the letter before an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})$")


@dataclass(frozen=True)
class Notation:
    """Until the file has shown its decimal mark, the other mark is not taken to group digits."""

    decimal: str = "."
    is_certain: bool = True

    def number(self, cell: str) -> float | complex | None:
        if self.decimal == "." and cell.isascii() and "_" not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        match = _grammar(self).fullmatch(cell.replace("\N{MINUS SIGN}", "-"))
        if not match:
            return None
        if match["alone"]:
            return self._real(match["alone"])
        imaginary = self._real(match["imaginary"])
        return complex(self._real(match["real"] or "0"), imaginary * (-1 if match["minus"] else 1))

    def fault(self, cell: str) -> str:
        """Why `cell` is not a number, and what to do."""
        shown = quoted(cell.encode())
        if not cell:
            return "the cell is empty; write 0 where an entry is zero"
        if _MISSING.fullmatch(cell):
            return f"{shown} is not a number; put the entry's value in its place"
        other = _OTHER_MARK[self.decimal]
        if Notation(other).number(cell) is not None:
            ours, its = _MARK_NAMES[self.decimal], _MARK_NAMES[other]
            return (
                f"{shown} is not a number with a decimal {ours}; use one decimal mark throughout, "
                f"and if that is the {its}, add :decimal-{its} after the file's name"
            )
        if is_label(cell):
            return f"{shown} is not a number; remove any text, or begin its line with #"
        return (
            f"{shown} is not a number; write plain decimals, without units, fractions or brackets, "
            "and with one kind of separator between them"
        )

    def _real(self, text: str) -> float:
        plain = text.lower().translate(_to_plain(self.decimal))
        return float(_BARE_EXPONENT.sub(r"\1e\2", plain))


def is_number(cell: str) -> bool:
    return any(Notation(mark).number(cell) is not None for mark in _OTHER_MARK)


def is_label(cell: str) -> bool:
    """Whether it names something, unlike a mistyped number such as 1.2.3, 1O or $5."""
    return bool(_LABEL.fullmatch(cell)) and not (_MISSING.fullmatch(cell) or is_number(cell))


def notation_of(cells: Iterable[str], delimiter: str | None, hints: Hints) -> Notation:
    """The first cell that only one decimal mark can explain decides, as 1,5 does and 1,500 not."""
    if hints & DECIMAL_MARKS:
        return Notation("," if Hint.DECIMAL_COMMA in hints else ".")
    # Spreadsheets write semicolons where the comma is the decimal mark.
    usual = "," if delimiter == ";" else "."
    doubtful = ""
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in _OTHER_MARK if Notation(mark).number(cell) is not None]
            if len(fitting) == 1:
                return Notation(fitting[0])
            if fitting and usual not in cell:
                doubtful = doubtful or cell
    if doubtful:
        raise doubt(
            f"in {doubtful!r}, the {_MARK_NAMES[_OTHER_MARK[usual]]} could be the decimal mark or "
            "separate thousands",
            {Hint.DECIMAL_POINT: "if a half is 0.5", Hint.DECIMAL_COMMA: "if it is 0,5"},
        )
    return Notation(usual, is_certain=False)


@cache
def _to_plain(decimal: str) -> dict[int, int | None]:
    return str.maketrans(f"{decimal}d", ".e", _SPACES + _OTHER_MARK[decimal])


@cache
def _grammar(notation: Notation) -> re.Pattern[str]:
    """Real numbers, and complex ones as NumPy, MATLAB, R and Julia write them."""
    mark = re.escape(notation.decimal)
    grouping = _SPACES + _OTHER_MARK[notation.decimal] * notation.is_certain
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})++|\d++)"
    decimal = rf"(?:{whole}(?:{mark}\d*+)?|{mark}\d++)(?:[ed][+-]?\d++)?"
    real = rf"[+-]?(?:{decimal}|inf(?:inity)?|nan)"
    return re.compile(
        rf"(?P<alone>{real}|[+-]?\d?{mark}\d++[+-]\d{{3}})|(?P<open>\()?"
        rf"(?:(?P<real>{real}) ?(?:\+|(?P<minus>-)) ?)?(?P<imaginary>{real})(?:im|[ij])(?(open)\))",
        re.IGNORECASE | re.ASCII,
    )
