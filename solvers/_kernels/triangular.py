"""Solves with a unit triangular matrix, real or complex, that is stored without its diagonal."""

from typing import Any

from numpy.typing import NDArray

from .csr import Csr, column_at, row_of
from .jit import kernel

LOWER, UPPER = True, False


@kernel
def substitute(T: Csr, is_lower: bool, x: NDArray[Any]) -> None:
    """x ← (I + T)⁻¹x."""
    for step in range(T.rows):
        i = step if is_lower else T.rows - 1 - step
        value = x[i]
        for k in row_of(T, i):
            value -= T.values[k] * x[column_at(T, k)]
        x[i] = value


@kernel
def substitute_adjoint(T: Csr, is_lower: bool, x: NDArray[Any]) -> None:
    """x ← (I + T)⁻ᴴx."""
    for step in range(T.rows):
        i = T.rows - 1 - step if is_lower else step
        known = x[i]
        for k in row_of(T, i):
            x[column_at(T, k)] -= T.values[k].conjugate() * known


@kernel
def substitute_adjoint_in_block(T: Csr, is_lower: bool, x: NDArray[Any]) -> None:
    """Likewise for all the columns of a table, in one pass over T."""
    for step in range(T.rows):
        i = T.rows - 1 - step if is_lower else step
        known = x[i]
        for k in row_of(T, i):
            entry, unknown = T.values[k].conjugate(), x[column_at(T, k)]
            for j in range(len(known)):
                unknown[j] -= entry * known[j]
