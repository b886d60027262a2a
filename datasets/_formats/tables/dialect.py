"""How the lines of delimited text divide into cells."""

import csv
import re
from collections.abc import Iterator, Sequence

from ..._errors import MatrixFileError
from ..request import ReadRequest
from ..text import quoted
from .cells import SHEET_ERROR
from .hints import DECIMAL_MARKS, Hint, Hints, doubt
from .margins import TableRow, as_row

# A # that heads a column, or begins a spreadsheet's error, is a cell.
_COMMENT = re.compile(
    rf'^[ \t]*(?:%|```|(?!#[,;]|{SHEET_ERROR}(?!\w))#).*|(?<=[^\s,;])[ \t]+# [^"\n]*$', re.MULTILINE
)
_DECLARED = re.compile(r'\A"?sep=(.)"?$', re.MULTILINE)  # Excel's first line
_LIST = re.compile(r"[\w =(.]*[\[{](?!,|\d+,\])")  # but not R's [,1] and [1,]
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_HAS_WORDS = re.compile(r"[^\W\d]{2}|^\W*[^\W\d]")
_SPACED_NUMBERS = re.compile(r'[\d."ij)]\s+[-+−(]?[\d."]')
_DECIMAL_COMMA = re.compile(r"[-+−]?(\d+|[1-9]\d{0,2}([.\s]\d{3})+)(,\d+)?([eEdD][-+]?\d+)?")
_THOUSANDS_COMMA = re.compile(r"[-+−]?(0|[1-9]\d{0,2}(,\d{3})*)(\.\d+)?")
_THOUSANDS_SPACE = re.compile(r"[-+−]?(0|[1-9]\d{0,2}(\s\d{3})*)(\.\d+)?")
_ONE_COLUMN = "\t"  # any delimiter that is not there


def without_comments(block: str) -> str:
    """Lines are emptied, so that the others keep their numbers."""
    block = _DECLARED.sub("", block)
    return _COMMENT.sub("", block) if any(mark in block for mark in "#%`") else block


def declared_delimiter(start: str) -> str | None:
    return match[1] if (match := _DECLARED.match(start)) else None


def find_delimiter(sample: Sequence[str], hints: Hints, request: ReadRequest) -> str | None:
    """None stands for any run of white space."""
    filled = (line for line in sample if line.strip().strip(',;\t "'))
    lines = [_QUOTED.sub(_masked, line).strip().rstrip(";").strip() for line in filled]
    if not lines:
        return ","
    if _LIST.match(lines[0]) and lines[-1].endswith(("]", "}", ")")):
        raise MatrixFileError(
            "this is a list in brackets; remove them, and put each row on a line of its own"
        )
    titles = next((at for at, line in enumerate(lines) if not _HAS_WORDS.search(line)), 0)
    header, lines = lines[titles - 1] if titles else "", lines[titles:]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in line for line in lines) >= len(lines):
            return delimiter
    if not any("," in line for line in lines):
        return _ONE_COLUMN if _spaces_group_digits(lines, hints, request) else None
    if _commas_are_within_spaced_numbers(lines, hints):
        return None
    has_named_columns = re.search(r",\S", header)  # a title has a space after its commas
    return "," if has_named_columns or not _is_one_column(lines, hints, request) else _ONE_COLUMN


def split_rows(lines: Sequence[str], delimiter: str | None, first: int) -> Iterator[TableRow]:
    """`first` is the number of the first line."""
    if delimiter is None:
        for number, line in enumerate(lines, first):
            line = line.rstrip("; \t")
            cells = line.split()
            if '"' in line:
                cells = ["".join(word).strip() for word in _WORD.findall(line)]
            if row := as_row(number, cells):
                yield row
        return
    ended = (line.rstrip("; ") + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            if row := as_row(number, [cell.strip() for cell in cells]):
                yield row
            number = first + reader.line_num
    except csv.Error:
        raise MatrixFileError(f"line {number}: a cell never ends; is a quote left open?") from None


def _masked(cell: re.Match[str]) -> str:
    """A quoted cell without its delimiters. A word must still show that its line is a heading."""
    return '"word"' if _HAS_WORDS.search(cell[0]) else '""'


def _is_one_column(lines: list[str], hints: Hints, request: ReadRequest) -> bool:
    """Whether the commas are within numbers, as they could be in `1,5` on every line."""
    fitting = {
        Hint.DECIMAL_COMMA: all(map(_DECIMAL_COMMA.fullmatch, lines)),
        Hint.DECIMAL_POINT: all(map(_THOUSANDS_COMMA.fullmatch, lines)),
    }
    marks = [mark for mark, fits in fitting.items() if fits]
    if hints & DECIMAL_MARKS:
        return bool(hints & set(marks))
    if not marks or hints & {Hint.DENSE, Hint.INDEX} or len(lines) == 1:
        return False
    widths = {line.count(",") + 1 for line in lines}
    if any(re.search(r",0\d", line) for line in lines) or (len(widths) > 1 and request.is_vector):
        return True
    if widths == {len(lines)} and not request.is_vector:
        return False  # a square matrix
    meanings = {Hint.DECIMAL_COMMA: "if it is a decimal mark", Hint.DECIMAL_POINT: "for thousands"}
    raise doubt(
        f"{next(line for line in lines if ',' in line)!r} could be one number or several",
        {Hint.DENSE: "if a comma separates columns"} | {mark: meanings[mark] for mark in marks},
    )


def _spaces_group_digits(lines: list[str], hints: Hints, request: ReadRequest) -> bool:
    """In a matrix `1 250` is two numbers, unless something like `3 000` shows otherwise."""
    spaced = [line for line in lines if len(line.split()) > 1]
    if not spaced or Hint.DENSE in hints or not all(map(_THOUSANDS_SPACE.fullmatch, lines)):
        return False
    if hints & DECIMAL_MARKS or any(re.search(r"\s0\d", line) for line in spaced):
        return True
    if request.is_vector and len(lines) > 1:
        raise doubt(
            f"{spaced[0]!r} could be one number or several",
            {Hint.DENSE: "if a space separates columns", Hint.DECIMAL_POINT: "for thousands"},
        )
    return False


def _commas_are_within_spaced_numbers(lines: list[str], hints: Hints) -> bool:
    """As in `1,5 2,5`."""
    is_spaced = 2 * sum(bool(_SPACED_NUMBERS.search(line)) for line in lines) >= len(lines)
    if not is_spaced or any(", " in line for line in lines):
        return False
    if all(map(_DECIMAL_COMMA.fullmatch, lines)):
        return False
    if not all(_THOUSANDS_SPACE.fullmatch(cell) for line in lines for cell in line.split(",")):
        return True
    if hints & DECIMAL_MARKS:
        return Hint.DECIMAL_COMMA in hints
    raise doubt(
        f"in {quoted(lines[0].encode())}, either commas or spaces could separate the numbers",
        {Hint.DECIMAL_POINT: "if commas do", Hint.DECIMAL_COMMA: "if spaces do"},
    )
