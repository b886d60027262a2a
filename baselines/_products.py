"""Products with A and with a preconditioner, in the arithmetic of another library."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..solvers._toolkit import (
    Preconditioner,
    ScaledSystem,
    StoredMatrix,
    complex_matrix,
    complex_vector,
    real_vector,
)

Map = Callable[[NDArray[Any]], NDArray[Any]]


class Products(NamedTuple):
    """A and its adjoint, which are not counted here."""

    shape: tuple[int, int]
    dtype: type
    apply: Map
    apply_adjoint: Map
    precondition: Map | None = None  # for a library that applies M itself

    def in_own_arithmetic(self, apply: Map) -> Map:
        """A map on the real form, for vectors of `dtype`."""
        return _through_real_form(apply) if self.dtype is np.complex128 else apply

    def times(self, M: Preconditioner) -> "Products":
        """A·M."""
        right, right_adjoint = map(self.in_own_arithmetic, (M.apply, M.apply_transposed))
        return Products(
            (self.shape[0], M.shape[1] // 2 if self.dtype is np.complex128 else M.shape[1]),
            self.dtype,
            lambda v: self.apply(right(v)),
            lambda u: right_adjoint(self.apply_adjoint(u)),
        )


def products_of(system: ScaledSystem, is_complex: bool) -> Products:
    A = system.A
    if not is_complex:
        return Products(A.shape, np.float64, A.apply, A.apply_transposed)
    if isinstance(A, StoredMatrix):
        matrix = complex_matrix(A.plain)
        return Products(matrix.shape, np.complex128, matrix.dot, matrix.conj().T.dot)
    maps = _through_real_form(A.apply), _through_real_form(A.apply_transposed)
    return Products(system.given_shape, np.complex128, *maps)


def _through_real_form(apply: Map) -> Map:
    return lambda v: complex_vector(apply(real_vector(v)))
