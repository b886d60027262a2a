"""Operations on a basis held as the rows of a table."""

import numpy as np

from .dense import add_rows, dot_rows
from .jit import compiled_as
from .threads import in_parts
from .types import Table, Vector


def _project_alone(basis: Table, count: int, v: Vector, dots: Vector) -> None:
    dot_rows(basis, count, v, dots, 0, 1)


def _combine_alone(basis: Table, count: int, weights: Vector, keep: float, out: Vector) -> float:
    return add_rows(basis, count, weights, keep, out, 0, 1)


@compiled_as(lambda *types: _project_alone)
def project(basis: Table, count: int, v: Vector, dots: Vector) -> None:
    """dots[i] ← basis[i]·v, for i < count."""

    def partial_dots(part: int, parts: int) -> Vector:
        partial = np.empty(count)
        dot_rows(basis, count, v, partial, part, parts)
        return partial

    dots[:count] = sum(in_parts(partial_dots))


@compiled_as(lambda *types: _combine_alone)
def combine(basis: Table, count: int, weights: Vector, keep: float, out: Vector) -> float:
    """out ← keep·out + Σ weights[i]·basis[i], for i < count, where count ≥ 1. Returns ‖out‖²."""
    return sum(in_parts(lambda *part: add_rows(basis, count, weights, keep, out, *part)))
