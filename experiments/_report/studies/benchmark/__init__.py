"""The benchmark. Each series of its config has a module here, which knows it by name."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...doubts import timing_note
from ...model import Section
from ...tables.error import with_determined_errors
from ...view import RunView, succeeded
from . import columns, grids, large_irregular, min_norm, products, real_matrices

_SERIES = {
    "collection": real_matrices.sections,
    "grids": grids.sections,
    "min-norm": min_norm.sections,
    "columns": columns.sections,
    "large-irregular": large_irregular.sections,
}


def sections(run: RunView) -> Iterator[Section]:
    """The modules get rows with more columns.

    `spent` is the time that a run took, and `charged` counts a failure as the whole `limit`.
    `error` is kept only where a problem determines x, and `any_error` wherever it was measured.
    """
    rows = run.available
    limit = rows["series"].map({name: run.time_limit(name) for name in rows["series"].unique()})
    rows = with_determined_errors(rows).assign(
        identity=[run.styles[label].identity for label in rows["solver"]],
        limit=limit,
        any_error=rows["error"],
        spent=rows["seconds"].mask(rows["status"] == "killed", limit),
        charged=rows["seconds"].where(succeeded(rows), limit),
    )
    for name, sections_of in _SERIES.items():
        if len(own := rows[rows["series"] == name]):
            yield from _with_timing_note(sections_of(run, own), own)
    rest = rows[~rows["series"].isin(("grids", "large-irregular"))]
    yield from _with_timing_note(products.sections(run, rest), rest)


def _with_timing_note(made: Iterator[Section], rows: pd.DataFrame) -> Iterator[Section]:
    """Nearly every table here rests on times."""
    note = timing_note(rows)
    for section in made:
        tables = tuple(replace(table, notes=(*table.notes, note)) for table in section.tables)
        yield replace(section, tables=tables)
