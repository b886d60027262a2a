"""Excel workbooks, through openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..._errors import MatrixFileError
from ..compression import require_proportion
from ..request import ReadRequest
from ..text import BLOCK_BYTES
from ..variables import choose_variables
from .cells import is_number, notation_of
from .grid import Grid
from .hints import ANY_TRIPLETS, Hint, Hints, as_hints
from .margins import TableRow, as_row, find_margins, sample_of

_MOST_ROWS = 1 << 20  # that a sheet can have
_FORMULA = re.compile(rb"[<:]f[ >/]")
_BYTES_PER_TEXT_BYTE = 4  # openpyxl keeps all but the sheets in memory, as Python objects
# openpyxl checks little, and fails wherever a damaged file takes it.
_SYMPTOMS_OF_DAMAGE = (AttributeError, LookupError, RuntimeError, SyntaxError, TypeError)


def read_workbook(path: Path, request: ReadRequest) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    require_proportion(sum(sizes.values()), path.stat().st_size)
    kept = sum(
        size for name, size in sizes.items() if name.endswith(".xml") and not _is_sheet(name)
    )
    request.limit.require(_BYTES_PER_TEXT_BYTE * kept, "its text")
    try:
        # openpyxl warns of styles and extensions that it drops.
        with warnings.catch_warnings(action="ignore"), _sheets(path, data_only=True) as sheets:
            name, hints = _sheet_and_hints(request.part, sheets)
            is_numeric = {title: _has_numbers(sheet) for title, sheet in sheets.items()}
            if not any(is_numeric.values()):
                for sheet in sheets.values():
                    _refuse_unsaved_formulas(path, sheet)
            chosen = choose_variables(is_numeric, name, "sheet")
            A = _read_sheet(path, sheets[chosen.pop("A")], hints, request)
            vectors = {
                role: _read_sheet(
                    path,
                    sheets[title],
                    hints - ANY_TRIPLETS,
                    replace(request, symmetry=None, is_vector=True, length=A.shape[role != "b"]),
                )
                for role, title in chosen.items()
                if request.with_vectors
            }
            return {"A": A, **vectors}
    except _SYMPTOMS_OF_DAMAGE as error:
        raise MatrixFileError(f"the workbook is damaged ({error})") from error


@contextmanager
def _sheets(path: Path, *, data_only: bool) -> Iterator[dict[str, Any]]:
    from openpyxl import load_workbook

    # Given a file and not its name, openpyxl does not mind what it is called.
    with (
        path.open("rb") as file,
        closing(load_workbook(file, read_only=True, data_only=data_only, keep_links=False)) as book,
    ):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare too few rows
        yield {sheet.title: sheet for sheet in book.worksheets}


def _sheet_and_hints(part: str | None, titles: Collection[str]) -> tuple[str | None, Hints]:
    words = part.split(":") if part else []  # a sheet's name cannot hold a colon
    if words and (words[0] in titles or words[0] not in list(Hint)):
        return words[0], as_hints(words[1:])
    return None, as_hints(words)


def _has_numbers(sheet: Any) -> bool:
    rows = sample_of(_rows(sheet, str), _size)
    return any(is_number(cell) for row in rows for cell in row.cells)


def _read_sheet(path: Path, sheet: Any, hints: Hints, request: ReadRequest) -> Any:
    try:
        # Only numbers that are stored as text have a notation. The others are written in it.
        typed = sample_of(_rows(sheet, lambda _: "0"), _size)
        notation = notation_of((cell for row in typed for cell in row.cells), None, hints)
        _refuse_unsaved_formulas(path, sheet)
        rows = _rows(sheet, lambda value: str(value).replace(".", notation.decimal))
        sample = sample_of(rows, _size)
        grid = Grid(find_margins(sample, hints), notation, request, "row")
        grid.add_rows(chain(sample, rows))
        matrix = grid.matrix(hints)
        request.readings[-1] += f", in the sheet {sheet.title}"
        return matrix
    except MatrixFileError as error:
        raise error._within(f"sheet {sheet.title}") from None


def _rows(sheet: Any, written: Callable[[float], str]) -> Iterator[TableRow]:
    def text(value: Any) -> str:
        if type(value) in (int, float):
            return written(value)
        return "" if value is None else str(value).strip()

    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise MatrixFileError(f"it has over {_MOST_ROWS:,} rows, which no sheet can")
        if row := as_row(number, list(map(text, values))):
            yield row


def _size(row: TableRow) -> int:
    return sum(map(len, row.cells)) + len(row.cells)


def _refuse_unsaved_formulas(path: Path, sheet: Any) -> None:
    """A formula that no spreadsheet has calculated would pass for an empty cell."""
    if not _has_formulas(path):
        return
    with _sheets(path, data_only=False) as written:
        rows = zip(sheet.iter_rows(), written[sheet.title].iter_rows(), strict=True)
        for values, formulas in islice(rows, _MOST_ROWS):
            for value, formula in zip(values, formulas, strict=True):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    raise MatrixFileError(
                        f"the formula in {formula.coordinate} has no saved value; "
                        "open the workbook in a spreadsheet, and save it"
                    )


def _has_formulas(path: Path) -> bool:
    """A search of the XML, which saves most workbooks a second parsing."""
    with zipfile.ZipFile(path) as archive:
        for name in filter(_is_sheet, archive.namelist()):
            with archive.open(name) as member:
                block = b""
                while more := member.read(BLOCK_BYTES):
                    if _FORMULA.search(block := block[-3:] + more):
                        return True
    return False


def _is_sheet(member: str) -> bool:
    return "worksheets/" in member
