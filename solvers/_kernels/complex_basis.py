"""A basis of real or of complex vectors, by the type of its coefficients.

A complex vector is held in its real form [Re v; Im v], so the real passes serve for both.
"""

from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from .basis import combine, project
from .jit import compiled_as, jitable
from .types import Table, Vector
from .vectors import axpby

Coefficients = NDArray[Any]  # float64 or complex128
Spare = tuple[Vector, Vector]  # room for a vector, and for a real number for each row


@jitable
def _times_i(v: Vector, sign: float, keep: float, out: Vector) -> float:
    """out ← keep·out + sign·iv. Returns ‖out‖²."""
    half = len(v) // 2
    return axpby(-sign, v[half:], keep, out[:half]) + axpby(sign, v[:half], keep, out[half:])


def _project_real(basis: Table, count: int, v: Vector, dots: Coefficients, spare: Spare) -> None:
    project(basis, count, v, dots)


def _project_complex(basis: Table, count: int, v: Vector, dots: Coefficients, spare: Spare) -> None:
    turned, parts = spare
    project(basis, count, v, parts)
    for j in range(count):
        dots[j] = parts[j]
    _times_i(v, -1.0, 0.0, turned)  # Im uᴴv = Re uᴴ(−iv)
    project(basis, count, turned, parts)
    for j in range(count):
        dots[j] += 1j * parts[j]


def _combine_real(
    basis: Table, count: int, weights: Coefficients, keep: float, out: Vector, spare: Spare
) -> float:
    return combine(basis, count, weights, keep, out)


def _combine_complex(
    basis: Table, count: int, weights: Coefficients, keep: float, out: Vector, spare: Spare
) -> float:
    turned, parts = spare
    for j in range(count):
        parts[j] = weights[j].real
    combine(basis, count, parts, keep, out)
    for j in range(count):
        parts[j] = weights[j].imag
    combine(basis, count, parts, 0.0, turned)
    return _times_i(turned, 1.0, 1.0, out)


def _is_complex(array_type: Any) -> bool:
    return isinstance(array_type.dtype, types.Complex)


@compiled_as(lambda *given: _project_complex if _is_complex(given[3]) else _project_real)
def project_onto(basis: Table, count: int, v: Vector, dots: Coefficients, spare: Spare) -> None:
    """dots[j] ← basis[j]ᴴv, for j < count."""
    (_project_complex if np.iscomplexobj(dots) else _project_real)(basis, count, v, dots, spare)


@compiled_as(lambda *given: _combine_complex if _is_complex(given[2]) else _combine_real)
def add_combination(
    basis: Table, count: int, weights: Coefficients, keep: float, out: Vector, spare: Spare
) -> float:
    """out ← keep·out + Σ weights[j]·basis[j], for j < count. Returns ‖out‖²."""
    add = _combine_complex if np.iscomplexobj(weights) else _combine_real
    return add(basis, count, weights, keep, out, spare)
