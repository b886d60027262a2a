"""Storage by diagonals, which needs no indices and serves A and Aᵀ from the same values."""

from typing import NamedTuple

import numpy as np

from .csr import Csr, row_of
from .jit import kernel
from .lanes import fma, load, spread, store, total
from .team import share
from .types import Indices, Vector
from .vectors import aligned_table

_TILE = 32
_MOST_FILL = 2.0  # stored values per nonzero, past which indices are cheaper than zeros


class Banded(NamedTuple):
    """A[i, i + offsets[d]] is values[starts[d] + i]."""

    values: Vector
    starts: Indices
    offsets: Indices


@kernel
def banded_product(A: Banded, v: Vector, out: Vector, part: int, parts: int) -> float:
    squares = spread(0.0, _TILE)
    first, last = share(len(out), part, parts)
    for row in range(first, last, _TILE):
        sums = spread(0.0, _TILE)
        for d in range(len(A.offsets)):
            diagonal = load(A.values, A.starts[d] + row, _TILE)
            sums = fma(diagonal, load(v, A.offsets[d] + row, _TILE), sums)
        sums = store(out, row, sums)
        squares = fma(sums, sums, squares)
    return float(total(squares))


@kernel
def _find_diagonals(A: Csr, slots: Indices, most: int) -> int:
    """Mark the diagonals in use and count them, giving up past `most`."""
    count = 0
    for i in range(A.rows):
        for k in row_of(A, i):
            diagonal = A.indices[k] - i + A.rows
            count += 1 - slots[diagonal]
            slots[diagonal] = 1
        if count > most:
            break
    return count


@kernel
def _fill(A: Csr, slots: Indices, values: Vector) -> None:
    for i in range(A.rows):
        for k in row_of(A, i):
            values[slots[A.indices[k] - i + A.rows] + i] = A.values[k]


@kernel
def _share_mirror_images(A: Banded, order: int) -> None:
    """Let a lower diagonal read its values from an equal upper one, which is then in cache."""
    for lower in range(len(A.offsets) // 2):
        upper = len(A.offsets) - 1 - lower
        offset = A.offsets[upper]
        equal = A.offsets[lower] == -offset
        for i in range(order - offset if equal else 0):
            equal &= A.values[A.starts[upper] + i] == A.values[A.starts[lower] + offset + i]
        if equal:
            A.starts[lower] = A.starts[upper] - offset


def as_banded(A: Csr) -> tuple[Banded, Banded] | None:
    """A and Aᵀ by diagonals, or None if that would store too many zeros."""
    most = int(_MOST_FILL * len(A.values) / max(A.rows, A.columns))
    slots = np.zeros(A.rows + A.columns, np.int64)
    if _find_diagonals(A, slots, most) > most:
        return None
    used = np.flatnonzero(slots)
    table = aligned_table(len(used), A.rows)
    starts, offsets, values = np.arange(len(used)) * table.shape[1], used - A.rows, table.ravel()
    slots[used] = starts
    _fill(A, slots, values)
    forward = Banded(values, starts, offsets)
    if A.rows == A.columns:
        _share_mirror_images(forward, A.rows)
    return forward, Banded(values, starts - offsets, -offsets)
