"""A, b and bounds from the files and collections that a command names."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..._common.errors import InputError

if TYPE_CHECKING:
    from ...datasets import System

_FILE_SUFFIXES = (".gz", ".bz2", ".xz", ".rb", ".xlsx", ".petsc", ".m", ".h5")


def file_of(name: str) -> Path:
    from ...datasets._paths import split_part

    return split_part(name)[0]


def is_collection_name(name: str) -> bool:
    """A mistyped path should not send anyone to the network."""
    path = Path(name)
    has_suffix = path.suffix in _FILE_SUFFIXES or (
        len(path.suffix) == 4 and path.suffix[1:].isalpha()
    )
    is_path = path.is_absolute() or name.startswith((".", "~")) or ":" in name or has_suffix
    return not (is_path or path.exists())


def load_system(name: str, *, needs_b: bool = False) -> System:
    """With `needs_b`, b has all its columns."""
    from ...datasets import read_system

    if not name:
        raise InputError("the matrix's name is empty")
    with _telling_of_reads():
        if is_collection_name(name):
            from ...datasets._collections import load, resolve

            return load(resolve(name), all_columns=needs_b, needs_b=needs_b)
        if not file_of(name).exists():
            raise InputError(f"there is no file {name}")
        return read_system(name, all_columns=needs_b)


def given_rhs(matrix: str, rhs_file: str | None, system: System) -> tuple[Any, str]:
    """b, and what to call it. It is flat unless it has several columns."""
    from ...datasets._files import read_right_hand_sides

    if rhs_file is None:
        if system.b is None:
            raise InputError(f"{matrix} holds no right-hand side; name a file for b after it")
        return system.b, "provided"
    rows = system.matrix.shape[0]
    with _telling_of_reads():
        b = read_right_hand_sides(rhs_file, rows)
    if len(b) != rows:
        size = f"{len(b)} entries" if b.ndim == 1 else f"{len(b)} rows"
        raise InputError(f"b in {rhs_file} has {size}, but A in {matrix} has {rows} rows")
    if b.ndim == 2 and system.b is None and os.path.realpath(rhs_file) == os.path.realpath(matrix):
        raise InputError(
            f"{matrix} is named as both A and b; give b as one row or one column, "
            "or as a file of its own with a column for each right-hand side"
        )
    return b, rhs_file


def check_numbers(matrix: str, A: Any, origin: str, b: Any) -> None:
    import numpy as np
    from scipy import sparse

    if not np.isfinite(A.data if sparse.issparse(A) else A).all():
        raise InputError(f"A in {matrix} contains NaN or inf")
    if not np.isfinite(b).all():
        raise InputError(f"b ({origin}) contains NaN or inf")


def given_bounds(lower: str | None, upper: str | None, system: System) -> dict[str, Any]:
    """Those of the options, or else of the file, or else x ≥ 0."""
    columns = system.matrix.shape[1]
    low = _bound("--lower", lower, system.lower, 0.0, columns)
    high = _bound("--upper", upper, system.upper, math.inf, columns)
    for fault, holds in (
        ("lower is NaN or +inf", ~(low < math.inf)),
        ("upper is NaN or -inf", ~(high > -math.inf)),
        ("lower exceeds upper", low > high),
    ):
        if holds.any():
            raise InputError(f"{fault} at index {holds.argmax()}")
    return {"lower": low, "upper": high}


def _bound(option: str, given: str | None, provided: Any, default: float, columns: int) -> Any:
    import numpy as np

    from ...datasets._files import read_vector_of
    from ...datasets._system import as_bounds

    if given is None:
        return np.full(columns, default) if provided is None else provided
    try:
        values = np.full(columns, float(given))
    except ValueError:
        if not file_of(given).is_file():
            raise InputError(f"{option}: {given!r} is neither a number nor a file") from None
        with _telling_of_reads():
            values = read_vector_of(given, columns)
    try:
        return as_bounds(values, columns)
    except InputError as error:
        raise InputError(f"{option} {given}: {error}") from None


@contextmanager
def _telling_of_reads() -> Iterator[None]:
    from ...datasets._files import recording_reads

    with recording_reads() as lines:
        yield
    for line in lines:
        click.echo(line, err=True)
