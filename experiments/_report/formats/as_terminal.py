"""Tables and paragraphs that fit the terminal."""

import shutil
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ..model import Cell, Report, Table
from .layout import GAP, Block, blocks, width_of, wrap

_PARAGRAPH_WIDTH = 100
_WIDTH_OF_A_FILE = 160  # where the output goes to no terminal


def report_text(report: Report) -> str:
    """The tables, with each note only where it first applies."""
    parts, said = [[*map(paragraph, (report.title, *report.summary))]], set(report.summary)
    for table in (table for section in report.sections for table in section.tables):
        news = [note for note in (table.method, *table.notes) if note not in said]
        said.update(news)
        parts.append([terminal(table), *map(paragraph, news)])
    return "\n\n".join(map("\n".join, parts))


def paragraph(text: str) -> str:
    return "\n".join(wrap(text, min(_room(), _PARAGRAPH_WIDTH)))


def terminal(table: Table) -> str:
    """The title and the aligned grid; the caller decides which notes are still news."""
    grids = ("\n".join(_grid(block)) for block in blocks(table, _room()))
    return "\n".join([*wrap(table.title, _room()), "\n\n".join(grids)])


def _room() -> int:
    return shutil.get_terminal_size((_WIDTH_OF_A_FILE, 0)).columns


def _grid(block: Block) -> Iterator[str]:
    table, (stub, *widths) = block
    depth = max(map(len, block.headings))
    headings = [[""] * (depth - len(heading)) + heading for heading in block.headings]
    head = [_laid_out(block, list(map(Cell, texts))) for texts in zip(*headings, strict=True)]
    groups: list[tuple[str, list[list[str]]]] = []
    for group, lines in table.groups():
        indent, body = "  " if group else "", []
        for line in lines:
            label = [Cell(indent + text) for text in wrap(line.label, stub - len(indent))]
            cells = map(_wrapped, line.cells, widths)
            pieces = zip_longest(label, *cells, fillvalue=Cell())
            body += [_laid_out(block, piece) for piece in pieces]
        groups.append((group, body))
    every = [*head, *(texts for _, body in groups for texts in body)]
    full = [max(map(width_of, column)) for column in zip(*every, strict=True)]

    def joined(texts: Sequence[str]) -> str:
        return (" " * GAP).join(map(_flush_left, texts, full)).rstrip()

    rule = "─" * (sum(full) + GAP * len(widths))
    yield from (rule, *map(joined, head), rule)
    for group, body in groups:
        yield from wrap(group, _room()) if group else ()
        yield from map(joined, body)
    yield rule


def _wrapped(cell: Cell, width: int) -> list[Cell]:
    first, *others = wrap(cell.shown.text, width)
    return [Cell(first, remark=cell.shown.remark), *map(Cell, others)]


def _laid_out(block: Block, cells: Sequence[Cell]) -> list[str]:
    """The label; then numbers flush right with their remarks after, or sentences as they are."""
    label, *others = cells
    if block.table.prose:
        return [cell.text for cell in cells]
    return [label.text] + [
        f"{' ' * (width - width_of(cell.text))}{cell.text} {cell.remark}".rstrip()
        for cell, width in zip(others, block.widths[1:], strict=True)
    ]


def _flush_left(text: str, width: int) -> str:
    return text + " " * (width - width_of(text))
