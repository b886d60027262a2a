"""Storage by square tiles, for a large matrix whose entries are scattered.

By rows, nearly every entry of such a matrix waits for main memory. A tile meets only a short piece
of each vector, and so does a square group of tiles, for the outer cache. One copy serves A and Aᵀ.
"""

from typing import NamedTuple

import numpy as np

from .csr import Csr, row_of
from .jit import jitable, kernel
from .simd import prefetch
from .types import Indices, Vector

# Sides, as powers of two. The pieces of two vectors take 256 KB to 1 MB, and 8 MB for a group.
_SMALLEST_TILE, _LARGEST_TILE, _GROUP = 14, 16, 19
_FEWEST_ENTRIES = 2048  # in an average tile, for its loop to get up to speed
_STRANDS = 8  # entries of one row lie this far apart, so that no addition waits for the last
_AHEAD = 32  # entries
_HALF, _LOW_HALF = 16, 2**16 - 1


class Tiled(NamedTuple):
    """The tile (I, J) holds the entries from starts[I·across + J] to the next start.

    An entry's place has its row within the tile in the high half, and its column in the low.
    """

    values: Vector
    places: Indices
    starts: Indices
    down: int
    across: int
    bits: int  # a tile has 2^bits rows and columns
    is_transposed: bool


@jitable
def _add_tile(A: Tiled, i: int, j: int, v: Vector, out: Vector) -> None:
    tile = i * A.across + j
    entries = range(np.uint64(A.starts[tile]), np.uint64(A.starts[tile + 1]))
    half, low, ahead = np.uint64(_HALF), np.uint64(_LOW_HALF), np.uint64(_AHEAD)
    # The piece for the rows is still in the cache from the tile before.
    if A.is_transposed:
        by_row, by_column = v[i << A.bits :], out[j << A.bits :]
        for k in entries:
            prefetch(by_column, A.places[k + ahead] & low)
            by_column[A.places[k] & low] += A.values[k] * by_row[A.places[k] >> half]
    else:
        by_row, by_column = out[i << A.bits :], v[j << A.bits :]
        for k in entries:
            prefetch(by_column, A.places[k + ahead] & low)
            by_row[A.places[k] >> half] += A.values[k] * by_column[A.places[k] & low]


@kernel
def tiled_product(A: Tiled, v: Vector, out: Vector, part: int, parts: int) -> float:
    pieces = A.across if A.is_transposed else A.down
    first, last = pieces * part // parts, pieces * (part + 1) // parts
    own = out[first << A.bits : last << A.bits]
    for i in range(len(own)):
        own[i] = 0.0
    top, bottom = (0, A.down) if A.is_transposed else (first, last)
    left, right = (first, last) if A.is_transposed else (0, A.across)
    group = 1 << (_GROUP - A.bits)
    for group_top in range(top, bottom, group):
        for group_left in range(left, right, group):
            for i in range(group_top, min(group_top + group, bottom)):
                for j in range(group_left, min(group_left + group, right)):
                    _add_tile(A, i, j, v, out)
    squares = 0.0
    for i in range(len(own)):
        squares += own[i] * own[i]
    return squares


@kernel
def _fill(A: Csr, tiled: Tiled, cursors: Indices) -> None:
    bits, within, end = tiled.bits, (1 << tiled.bits) - 1, 0
    for panel in range(tiled.down):
        top, bottom = panel << bits, min((panel + 1) << bits, A.rows)
        starts = tiled.starts[panel * tiled.across :]
        for k in range(A.starts[top], A.starts[bottom]):
            starts[(A.indices[k] >> bits) + 1] += 1
        for j in range(tiled.across):
            cursors[j], end = end, end + starts[j + 1]
            starts[j + 1] = end
        for i in range(top, bottom):
            for k in row_of(A, i):
                column = int(A.indices[k])
                j = column >> bits
                place = cursors[j]
                tiled.values[place] = A.values[k]
                tiled.places[place] = (i & within) << _HALF | (column & within)
                place += _STRANDS
                if place >= starts[j + 1]:  # on to the next strand
                    place = starts[j] + (place - starts[j]) % _STRANDS + 1
                cursors[j] = place


def as_tiled(A: Csr) -> tuple[Tiled, Tiled]:
    """A and Aᵀ, on the same arrays."""
    entries = len(A.values)
    for bits in range(_SMALLEST_TILE, _LARGEST_TILE + 1):
        down, across = -(-A.rows >> bits), -(-A.columns >> bits)
        if entries >= _FEWEST_ENTRIES * down * across:
            break
    places, starts = np.zeros(entries + _AHEAD, np.uint32), np.zeros(down * across + 1, np.int64)
    tiled = Tiled(np.empty(entries), places, starts, down, across, bits, is_transposed=False)
    _fill(A, tiled, np.empty(across, np.int64))
    return tiled, tiled._replace(is_transposed=True)
