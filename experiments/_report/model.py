"""A report as data: sections of tables and figures, before any file format is chosen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    import matplotlib.figure

ALL_TABLES = "all-tables"  # the LaTeX document that inputs the others


@dataclass(frozen=True)
class Cell:
    """What a reader sees, the unrounded number behind it, and a remark such as ±3%.

    `failure` says how a run failed, if the number is only what it had spent by then.
    """

    text: str = ""
    value: float | None = None
    remark: str = ""
    failure: str = ""

    @property
    def shown(self) -> "Cell":
        """A failure takes the place of its number, which might be the smallest in sight."""
        if not self.failure or self.value is None:
            return self
        return Cell(self.failure, remark=f"({self.text})", failure=self.failure)

    def __str__(self) -> str:
        return f"{self.shown.text} {self.shown.remark}".strip()


@dataclass(frozen=True)
class Line:
    """One line of a table. Neighbouring lines of one `group` stand under that heading."""

    label: str
    cells: tuple[Cell, ...]
    group: str = ""


@dataclass(frozen=True, kw_only=True)
class Table:
    """A table. All its text is plain; each format escapes it.

    Attributes:
        name: What its files are called, once made safe.
        method: How its numbers were obtained.
        stub: The heading above the lines' labels.
        notes: What is said under it. Empty ones are dropped.
        prose: Whether the cells hold sentences, which are set flush left.
    """

    name: str
    title: str
    method: str
    stub: str = "Solver"
    columns: tuple[str, ...]
    lines: tuple[Line, ...]
    notes: tuple[str, ...] = ()
    prose: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(filter(None, self.notes)))

    def groups(self) -> list[tuple[str, list[Line]]]:
        return [(name, list(lines)) for name, lines in groupby(self.lines, lambda x: x.group)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Figure:
    """A figure that is drawn only when it is asked for, with the numbers it shows.

    Attributes:
        draw: Gives a new Matplotlib figure each time, which its caller may go on editing.
        pictures: Gives the bytes of each of `formats`, and always of "png", which a page shows.
        formats: The suffixes of its files.
    """

    name: str
    title: str
    method: str
    draw: Callable[[], "matplotlib.figure.Figure"] = field(repr=False)
    pictures: Callable[[], Mapping[str, bytes]] = field(repr=False)
    formats: tuple[str, ...]
    inches: float  # the width it is designed for
    numbers: pd.DataFrame | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Section:
    title: str
    tables: tuple[Table, ...] = ()
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Report:
    """Everything that is written for a run.

    Attributes:
        summary: The paragraphs that head the report.
        sections: Tables and figures, whose names are safe and distinct stems of file names.
    """

    name: str
    title: str
    summary: tuple[str, ...]
    sections: tuple[Section, ...]
    provenance: dict[str, Any]
    rows: pd.DataFrame
