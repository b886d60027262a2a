"""Tables for the terminal, as Markdown and as CSV."""

import csv
import io
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from ..model import Cell, Table

PARAGRAPH_WIDTH = 100


def printable(text: str) -> str:
    """One line, with nothing that a terminal would obey or that reverses the text's direction."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cf", "Zl", "Zp") else c for c in text)


def paragraph(text: str) -> str:
    return textwrap.fill(printable(text), PARAGRAPH_WIDTH, break_on_hyphens=False)


def terminal(table: Table) -> str:
    """The title and the aligned grid; the caller decides which notes are still news."""
    headings = [[table.stub], *table.headings()]
    depth = max(map(len, headings))
    stub, *headings = ([""] * (depth - len(heading)) + heading for heading in headings)
    labels = [Cell(("  " if line.group else "") + line.label) for line in table.lines]
    columns = [_aligned(stub, labels, prose=True)] + [
        _aligned(heading, [line.cells[i] for line in table.lines], table.prose)
        for i, heading in enumerate(headings)
    ]
    grid = [printable("   ".join(texts)).rstrip() for texts in zip(*columns, strict=True)]
    rule = "─" * min(max(map(len, grid)), 2 * PARAGRAPH_WIDTH)
    out, body = [printable(table.title), rule, *grid[:depth], rule], iter(grid[depth:])
    for group, lines in table.groups():
        out += [printable(group)] if group else []
        out += [next(body) for _ in lines]
    return "\n".join([*out, rule])


def _aligned(heading: Sequence[str], cells: Sequence[Cell], prose: bool) -> list[str]:
    """A column's heading and cells at one width: numbers flush right, their remarks after."""
    cells = [*map(Cell, heading), *cells]
    numbers = 0 if prose else max(len(cell.text) for cell in cells)
    texts = [f"{cell.text.rjust(numbers)} {cell.remark}".rstrip() for cell in cells]
    width = max(map(len, texts))
    return [text.ljust(width) for text in texts]


def markdown(table: Table) -> str:
    def row(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    alignment = ":--" if table.prose else "--:"
    out = [f"### {_markdown_text(table.title)}", ""]
    out.append(row(map(_markdown_text, [table.stub, *table.columns])))
    out.append(row([":--", *[alignment] * len(table.columns)]))
    for group, lines in table.groups():
        if group:
            out.append(row([f"**{_markdown_text(group)}**", *[""] * len(table.columns)]))
        out += [row(_markdown_text(str(c)) for c in [line.label, *line.cells]) for line in lines]
    for note in (table.method, *table.notes):
        out += ["", _markdown_text(note)]
    return "\n".join(out) + "\n"


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#]|^[-+](?= ))", r"\\\1", printable(text))


def comma_separated(table: Table) -> str:
    """Unrounded numbers, with a column's remarks in a column of their own beside it."""
    columns: list[Sequence[str | float]] = [[table.stub, *(line.label for line in table.lines)]]
    if any(line.group for line in table.lines):
        columns.append(["Group", *(line.group for line in table.lines)])
    for i, heading in enumerate(table.columns):
        cells = [line.cells[i] for line in table.lines]
        columns.append([heading, *(c.text if c.value is None else c.value for c in cells)])
        if any(cell.remark for cell in cells):
            columns.append([f"{heading} (remark)", *(cell.remark for cell in cells)])
    return csv_text(zip(*columns, strict=True))


def csv_text(records: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_csv_field, row) for row in records)
    return out.getvalue()


def _csv_field(value: object) -> str:
    if isinstance(value, float):
        return format(value, ".12g")
    if not isinstance(value, str):
        return str(value)
    text = printable(value)
    # A spreadsheet would run these as formulas.
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
