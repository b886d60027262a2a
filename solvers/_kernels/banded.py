"""Storage by diagonals, which needs no indices and serves A and Aᵀ from the same values."""

from typing import NamedTuple

import numpy as np

from .csr import Csr, row_of
from .jit import kernel
from .simd import fma, load, spread, store, total
from .threads import share
from .types import Indices, Vector
from .vectors import aligned_table

_TILE = 32


class Banded(NamedTuple):
    """A[i, i + offsets[d]] is values[starts[d] + i]."""

    values: Vector
    starts: Indices
    offsets: Indices


@kernel
def banded_product(A: Banded, v: Vector, out: Vector, part: int, parts: int) -> float:
    return banded_product_dot(A, v, out, out, part, parts)


@kernel
def banded_product_dot(
    A: Banded, v: Vector, out: Vector, w: Vector, part: int, parts: int
) -> float:
    """out ← Av. Returns wᵀout, where w may be either of the two."""
    dots = spread(0.0, _TILE)
    first, last = share(len(out), part, parts)
    for row in range(first, last, _TILE):
        sums = spread(0.0, _TILE)
        for d in range(len(A.offsets)):
            diagonal = load(A.values, A.starts[d] + row, _TILE)
            sums = fma(diagonal, load(v, A.offsets[d] + row, _TILE), sums)
        sums = store(out, row, sums)
        dots = fma(sums, load(w, row, _TILE), dots)
    return float(total(dots))


@kernel
def _find_diagonals(A: Csr, slots: Indices, used: Indices) -> int:
    """List the diagonals in use and count them, or return −1 if they do not fit in `used`."""
    count = 0
    for i in range(A.rows):
        for k in row_of(A, i):
            diagonal = A.indices[k] - i + A.rows
            if not slots[diagonal]:
                if count == len(used):
                    return -1
                slots[diagonal], used[count] = 1, diagonal
                count += 1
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
        above, below = A.values[A.starts[upper] :], A.values[A.starts[lower] + offset :]
        for i in range(order - offset if equal else 0):
            equal &= above[i] == below[i]
        if equal:
            A.starts[lower] = A.starts[upper] - offset


def as_banded(A: Csr, most_fill: float) -> tuple[Banded, Banded] | None:
    """A and Aᵀ by diagonals, or None if that takes over `most_fill` values for each nonzero."""
    most = int(most_fill * len(A.values) / max(A.rows, A.columns, 1))
    slots = np.zeros(A.rows + A.columns, np.int64)
    used = np.empty(most, np.int64)
    count = _find_diagonals(A, slots, used)
    if count < 0:
        return None
    used = np.sort(used[:count])
    table = aligned_table(len(used), A.rows)
    starts, offsets, values = np.arange(len(used)) * table.shape[1], used - A.rows, table.ravel()
    slots[used] = starts
    _fill(A, slots, values)
    forward = Banded(values, starts, offsets)
    if A.rows == A.columns:
        _share_mirror_images(forward, A.rows)
    return forward, Banded(values, starts - offsets, -offsets)
