"""The index of the SuiteSparse Matrix Collection."""

import csv
import functools
import warnings

from .entry import Entry, Field
from .index import load_index

_COLUMNS = 13


def index() -> tuple[Entry, ...]:
    return load_index("suitesparse", "files/ssstats.csv", parse_index)


@functools.lru_cache(maxsize=2)
def parse_index(text: str) -> tuple[Entry, ...]:
    """Read a line with the count, a line with the date, and a line for each matrix."""
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) < 2 or not lines[0].strip().isdecimal():
        raise ValueError("the index does not begin with a count and a date")
    if int(lines[0]) != len(lines) - 2:
        raise ValueError(f"the index declares {int(lines[0])} matrices but has {len(lines) - 2}")
    entries = []
    for line in lines[2:]:
        try:
            entries.append(_entry(line))
        except (ValueError, csv.Error) as error:
            # One bad line must not cost the rest of the collection.
            warnings.warn(f"refusing the index line {line[:80]!r}: {error}", stacklevel=1)
    return tuple(entries)


def _entry(line: str) -> Entry:
    cells = next(csv.reader([line]))
    if len(cells) != _COLUMNS:
        raise ValueError(f"it has {len(cells)} columns, not {_COLUMNS}")
    group, name, *numbers, _pattern_symmetry, numerical_symmetry, kind, listed = cells
    rows, cols, nnz, is_real, is_binary, _is_2d_or_3d, is_definite = map(int, numbers)
    if min(rows, cols) < 1 or nnz < 0:
        raise ValueError("its sizes are out of range")
    field: Field = "binary" if is_binary else "real" if is_real else "complex"
    symmetric = rows == cols and float(numerical_symmetry) == 1
    zeros = max(int(listed) - nnz, 0)
    return Entry(
        "suitesparse", group, name, rows, cols, nnz, kind, field, symmetric, is_definite == 1, zeros
    )
