"""Passes over the rows of a dense array: a matrix, or a basis of Krylov vectors.

Rows are taken four at a time, so that the other operand is read a quarter as often. Past the
last row, a group repeats that row with weight zero.
"""

from typing import Any, NamedTuple

from .jit import jitable, kernel
from .simd import fma, load, spread, store, total
from .threads import share
from .types import Table, Vector

_GROUP = 4
_TILE = 16


class DenseRows(NamedTuple):
    """A C-ordered matrix, with room for one vector as long as a row."""

    values: Table
    spare: Vector


class DenseColumns(NamedTuple):
    """The transpose of a C-ordered matrix."""

    values: Table


@jitable
def _group(table: Table, row: int, count: int) -> Any:
    last = count - 1
    return (
        table[row],
        table[min(row + 1, last)],
        table[min(row + 2, last)],
        table[min(row + 3, last)],
    )


@jitable
def _weights(weights: Vector, row: int, count: int) -> Any:
    return (
        spread(weights[row], _TILE),
        spread(weights[row + 1] if row + 1 < count else 0.0, _TILE),
        spread(weights[row + 2] if row + 2 < count else 0.0, _TILE),
        spread(weights[row + 3] if row + 3 < count else 0.0, _TILE),
    )


@jitable
def _dot_group(
    table: Table, row: int, count: int, v: Vector, dots: Vector, first: int, last: int
) -> None:
    a, b, c, d = _group(table, row, count)
    sum_a = sum_b = sum_c = sum_d = spread(0.0, _TILE)
    for j in range(first, last, _TILE):
        tile = load(v, j, _TILE)
        sum_a = fma(load(a, j, _TILE), tile, sum_a)
        sum_b = fma(load(b, j, _TILE), tile, sum_b)
        sum_c = fma(load(c, j, _TILE), tile, sum_c)
        sum_d = fma(load(d, j, _TILE), tile, sum_d)
    sums = (total(sum_a), total(sum_b), total(sum_c), total(sum_d))
    for k in range(min(_GROUP, count - row)):
        dots[row + k] = sums[k]


@jitable
def _add_group(
    table: Table, row: int, count: int, weights: Vector, keep: float, out: Vector, span: Any
) -> float:
    a, b, c, d = _group(table, row, count)
    weight_a, weight_b, weight_c, weight_d = _weights(weights, row, count)
    squares = zero = spread(0.0, _TILE)
    for j in range(span[0], span[1], _TILE):
        sums = fma(load(out, j, _TILE), spread(keep, _TILE), zero) if keep else zero
        sums = fma(load(a, j, _TILE), weight_a, sums)
        sums = fma(load(b, j, _TILE), weight_b, sums)
        sums = fma(load(c, j, _TILE), weight_c, sums)
        sums = store(out, j, fma(load(d, j, _TILE), weight_d, sums))
        squares = fma(sums, sums, squares)
    return float(total(squares))


@kernel
def dot_rows(table: Table, count: int, v: Vector, dots: Vector, part: int, parts: int) -> None:
    """dots[i] ← this part's share of table[i]·v, for i < count."""
    first, last = share(len(v), part, parts)
    for row in range(0, count, _GROUP):
        _dot_group(table, row, count, v, dots, first, last)


@kernel
def add_rows(
    table: Table, count: int, weights: Vector, keep: float, out: Vector, part: int, parts: int
) -> float:
    """out ← keep·out + Σ weights[i]·table[i], for i < count. Returns ‖out‖²."""
    squares, span = 0.0, share(len(out), part, parts)
    for row in range(0, count, _GROUP):
        squares = _add_group(table, row, count, weights, 1.0 if row else keep, out, span)
    return squares


@kernel
def rows_product(A: DenseRows, v: Vector, out: Vector, part: int, parts: int) -> float:
    first, last = share(len(out), part, parts)
    for row in range(first, last, _GROUP):
        _dot_group(A.values, row, last, v, out, 0, len(v))
    squares = 0.0
    for i in range(first, last):
        squares += out[i] * out[i]
    return squares


@kernel
def columns_product(A: DenseColumns, v: Vector, out: Vector, part: int, parts: int) -> float:
    return add_rows(A.values, len(v), v, 0.0, out, part, parts)


@jitable
def sweep(A: DenseRows, p: Vector, q: Vector, r: Vector, s: Vector) -> None:
    """q ← Ap, spare ← Aᵀq and s ← Aᵀr, reading A from memory once."""
    count, span = len(q), (0, len(p))
    for row in range(0, count, _GROUP):
        keep = 1.0 if row else 0.0
        _dot_group(A.values, row, count, p, q, 0, len(p))
        _add_group(A.values, row, count, q, keep, A.spare, span)
        _add_group(A.values, row, count, r, keep, s, span)
