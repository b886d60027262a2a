"""Sliced storage for irregular matrices.

Plain CSR mispredicts a branch at the end of most rows, and each row is one chain of dependent
additions. Here rows of like length are interleaved eight at a time, and summed side by side.
A row with no seven others like it gets a slice to itself, laid across the lanes.
"""

from typing import Any, NamedTuple

import numpy as np

from .csr import Csr, row_of, sort_rows
from .jit import kernel
from .simd import fma, gather, load, scatter, spread, total
from .types import Indices, Vector

_SIMD_WIDTH = 8
_WINDOW = 2048  # rows are sorted only among their neighbours, to keep their locality
_LONG = 64  # a row of this many entries fills the lanes well by itself


class Sliced(NamedTuple):
    """Slice s holds entries starts[s] to starts[s + 1], of rows[heads[s] : heads[s + 1]]."""

    values: Vector
    indices: Indices
    rows: Indices
    starts: Indices
    heads: Indices


@kernel
def sliced_product(A: Sliced, v: Vector, out: Vector, part: int, parts: int) -> float:
    slices = len(A.starts) - 1
    squares, lone_squares = spread(0.0, _SIMD_WIDTH), 0.0
    for s in range(slices * part // parts, slices * (part + 1) // parts):
        sums = spread(0.0, _SIMD_WIDTH)
        for k in range(A.starts[s], A.starts[s + 1], _SIMD_WIDTH):
            sums = fma(load(A.values, k, _SIMD_WIDTH), gather(v, A.indices, k, _SIMD_WIDTH), sums)
        head = A.heads[s]
        if A.heads[s + 1] - head == _SIMD_WIDTH:
            scatter(out, A.rows, head, sums)
            squares = fma(sums, sums, squares)
        else:
            lone = total(sums)
            out[A.rows[head]] = lone
            lone_squares += lone * lone
    return float(total(squares) + lone_squares)


@kernel
def _cut_slices(A: Csr, rows: Indices, starts: Indices, heads: Indices) -> int:
    """Sort the rows and group them into slices, and return how many there are."""
    sort_rows(A, _WINDOW, rows, heads[: _LONG + 2])
    count = head = starts[0] = heads[0] = 0
    while head < A.rows:
        longest = 0
        for place in range(head, min(head + _SIMD_WIDTH, A.rows)):
            longest = max(longest, A.starts[rows[place] + 1] - A.starts[rows[place]])
        if head + _SIMD_WIDTH <= A.rows and longest < _LONG:
            depth = longest
            head += _SIMD_WIDTH
        else:
            depth = (
                A.starts[rows[head] + 1] - A.starts[rows[head]] + _SIMD_WIDTH - 1
            ) // _SIMD_WIDTH
            head += 1
        count += 1
        starts[count], heads[count] = starts[count - 1] + depth * _SIMD_WIDTH, head
    return count


@kernel
def _fill(A: Csr, sliced: Sliced) -> None:
    for s in range(len(sliced.starts) - 1):
        height = sliced.heads[s + 1] - sliced.heads[s]
        for lane in range(height):
            i, place = sliced.rows[sliced.heads[s] + lane], np.uint64(sliced.starts[s] + lane)
            for k in row_of(A, i):
                sliced.values[place], sliced.indices[place] = A.values[k], A.indices[k]
                place += np.uint64(height)


def as_sliced(A: Csr) -> Sliced:
    index_type: Any = np.uint32 if max(A.rows, A.columns) <= 2**32 else np.int64
    rows = np.empty(A.rows, index_type)
    starts, heads = np.empty(A.rows + 1, np.int64), np.empty(A.rows + _LONG + 2, np.int64)
    end = _cut_slices(A, rows, starts, heads) + 1
    size = starts.item(end - 1)
    sliced = Sliced(np.zeros(size), np.zeros(size, index_type), rows, starts[:end], heads[:end])
    _fill(A, sliced)
    return sliced
