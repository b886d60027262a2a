"""Checks and conversions of the matrices and vectors that callers pass."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

MatrixLike: TypeAlias = Any
"""An array, any SciPy sparse matrix, or a LinearOperator."""

NOT_FINITE = "{} contains NaN or inf, where every entry must be finite"


def as_numbers(name: str, value: Any) -> NDArray[Any]:
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and value.mask.any():
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if array.dtype.kind == "O" and array.ndim and all(map(_is_number, array.flat)):
        # By way of complex numbers, since NumPy's own let `float` drop their imaginary part.
        try:
            array = array.astype(np.complex128)
        except OverflowError:
            raise ValueError(f"{name} holds a number that is too large for float64") from None
        array = array if array.imag.any() else array.real.copy()
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {type(value).__name__} of {array.dtype}")
    return array


def _is_number(value: Any) -> bool:
    return hasattr(value, "__float__") or hasattr(value, "__complex__")


def as_matrix(value: MatrixLike, name: str = "A") -> Any:
    """A two-dimensional array, sparse matrix or LinearOperator, still of its own number type."""
    if hasattr(value, "matvec") and hasattr(value, "shape"):
        from scipy.sparse.linalg import aslinearoperator

        return aslinearoperator(value)
    matrix = value if sparse.issparse(value) else as_numbers(name, value)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not shape {matrix.shape}")
    return matrix


def as_vector(name: str, value: Any, length: int, counted: str) -> NDArray[Any]:
    """A flat, finite array with one entry for each of A's `length` rows or columns."""
    vector = as_numbers(name, value.toarray() if sparse.issparse(value) else value)
    if vector.ndim > 2 or (vector.ndim == 2 and vector.shape[1] != 1):
        raise ValueError(f"{name} must be flat or one column, not of shape {vector.shape}")
    if vector.size != length:
        raise ValueError(f"{name} has length {vector.size}, but A has {length} {counted}")
    if not np.isfinite(vector).all():
        raise ValueError(NOT_FINITE.format(name))
    return vector.ravel()


def as_columns(name: str, value: Any, length: int, counted: str) -> NDArray[Any]:
    """As `as_vector`, but a table of any other number of columns than one stays as it is."""
    table = as_numbers(name, value.toarray() if sparse.issparse(value) else value)
    if table.ndim != 2 or table.shape[1] == 1:
        return as_vector(name, table, length, counted)
    if len(table) != length:
        raise ValueError(f"{name} has shape {table.shape}, but A has {length} {counted}")
    if not np.isfinite(table).all():
        raise ValueError(NOT_FINITE.format(name))
    return table


def is_complex(*values: Any) -> bool:
    return any(value is not None and np.dtype(value.dtype).kind == "c" for value in values)


def scaling_exponent(magnitude: float) -> int:
    """The power of two to divide by, or 0 where sixth powers of `magnitude` are safe as it is."""
    exponent = math.frexp(magnitude)[1]
    return exponent if abs(exponent) > 50 else 0


def times_power_of_two(values: Any, exponent: int) -> Any:
    """An exact scaling, unless it leaves the range of floats."""
    if exponent == 0:
        return values
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, exponent)
