"""Tables as Markdown and as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from ..model import Table
from .layout import printable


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
