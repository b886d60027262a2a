"""The SIMD operations on NumPy arrays, for when nothing is compiled."""

import numpy as np

from .types import Indices, Vector


def _inside(array: Vector, start: int, width: int) -> tuple[Indices, Indices]:
    """The lanes that fall within the array, and their places in it."""
    lanes = np.arange(max(-start, 0), min(len(array) - start, width))
    return lanes, lanes + start


def spread(value: float, width: int) -> Vector:
    return np.full(width, value, np.float64)


def load(array: Vector, start: int, width: int) -> Vector:
    values, (lanes, places) = np.zeros(width), _inside(array, start, width)
    values[lanes] = array[places]
    return values


def store(array: Vector, start: int, values: Vector) -> Vector:
    lanes, places = _inside(array, start, len(values))
    array[places] = values[lanes]
    return load(array, start, len(values))


def gather(array: Vector, indices: Indices, start: int, width: int) -> Vector:
    return array[indices[start : start + width]]


def scatter(array: Vector, indices: Indices, start: int, values: Vector) -> None:
    array[indices[start : start + len(values)]] = values


def prefetch(array: Vector, place: int) -> None:
    pass


def fma(a: Vector, b: Vector, c: Vector) -> Vector:
    return a * b + c


def total(values: Vector) -> float:
    return float(values.sum())
