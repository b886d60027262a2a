"""Passes over vectors. Each returns the sum that its caller would otherwise need a pass for."""

import ctypes
import functools
import math
from typing import Any, cast

import numpy as np

from .jit import F, compiled_as, kernel
from .threads import in_parts, is_alone, share
from .types import Table, Vector

_LINE = 8  # doubles in a cache line


def elementwise(loop: F) -> F:
    """Compile a loop over vectors of one length, which returns a sum or a tuple of sums.

    Called from uncompiled code, it is divided among the pool's threads.
    """
    compiled = kernel(loop)

    def run_part(arguments: tuple[Any, ...], part: int, parts: int) -> Any:
        return compiled(*(
            a[slice(*share(len(a), part, parts))] if isinstance(a, np.ndarray) else a
            for a in arguments
        ))  # fmt: skip

    @compiled_as(lambda *types: loop)
    @functools.wraps(loop)
    def run(*arguments: Any) -> Any:
        if is_alone():
            return compiled(*arguments)
        sums = in_parts(functools.partial(run_part, arguments))
        if isinstance(sums[0], tuple):
            return tuple(map(sum, zip(*sums, strict=True)))
        return None if sums[0] is None else sum(sums)

    return cast(F, run)


def norm(vector: Vector) -> float:
    """The 2-norm, without overflow or underflow."""
    squares = float(np.vdot(vector, vector))  # unlike `dot`, it does not warn of overflow
    if 1e-280 < squares < math.inf:
        return math.sqrt(squares)
    largest = float(np.abs(vector).max(initial=0.0))
    return largest * norm(vector / largest) if 0 < largest < math.inf else largest


def aligned_zeros(size: int) -> Vector:
    """Zeros that start on a cache line, where wide loads cost half as much."""
    block = np.zeros(size + _LINE)
    skip = -ctypes.addressof(ctypes.c_char.from_buffer(block.data)) // block.itemsize % _LINE
    return block[skip : skip + size]


def padded(length: int) -> int:
    """A length rounded up to an odd number of cache lines, so that rows do not share sets."""
    return (-(-length // _LINE) | 1) * _LINE


def aligned_table(count: int, length: int) -> Table:
    """`count` aligned rows of at least `length` zeros."""
    return aligned_zeros(count * padded(length)).reshape(count, padded(length))


def workspace(*lengths: int) -> list[Vector]:
    """Aligned zero vectors of the given lengths, from one allocation."""
    sizes = [padded(length) for length in lengths]
    block, start, vectors = aligned_zeros(sum(sizes)), 0, []
    for length, size in zip(lengths, sizes, strict=True):
        vectors.append(block[start : start + length])
        start += size
    return vectors


@elementwise
def dot(x: Vector, y: Vector) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@elementwise
def axpy(a: float, x: Vector, y: Vector) -> float:
    """y ← y + ax. Returns ‖y‖²."""
    squares = 0.0
    for i in range(len(y)):
        value = y[i] + a * x[i]
        y[i] = value
        squares += value * value
    return squares


@elementwise
def axpby(a: float, x: Vector, b: float, y: Vector) -> float:
    """y ← ax + by. Returns ‖y‖²."""
    squares = 0.0
    for i in range(len(y)):
        value = a * x[i] + b * y[i]
        y[i] = value
        squares += value * value
    return squares
