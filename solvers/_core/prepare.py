"""From a caller's real matrix to a checked `Matrix` of moderate scale."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels import survey
from .._kernels.csr import make_csr
from .._kernels.meter import Meter
from .._kernels.types import Vector
from .implicit import ImplicitMatrix
from .inputs import NOT_FINITE, scaling_exponent, times_power_of_two
from .matrix import Matrix
from .stored import DenseMatrix, SparseMatrix


def prepare(matrix: Any, meter: Meter, name: str = "A") -> Matrix:
    """Wrap a real array, sparse matrix or LinearOperator."""
    if isinstance(matrix, np.ndarray):
        return DenseMatrix(*_moderated(np.ascontiguousarray(matrix, dtype=np.float64), name), meter)
    if not sparse.issparse(matrix):
        return ImplicitMatrix(matrix, meter, name)
    plain = (matrix if matrix.dtype == np.float64 else matrix.astype(np.float64)).tocsr()
    csr = make_csr(plain)
    is_valid, is_canonical = survey.check_indices(csr)
    if not is_valid:
        raise ValueError(f"{name} is not a valid sparse matrix: its indices do not fit its shape")
    if not is_canonical:
        plain = sparse.csr_array((csr.values, csr.indices, csr.starts), plain.shape, copy=True)
        plain.sum_duplicates()
        csr = make_csr(plain)
    values, exponent = _moderated(csr.values, name)
    if exponent:
        return SparseMatrix(csr._replace(values=values), exponent, meter)
    prepared = SparseMatrix(csr, 0, meter)
    prepared.plain = plain
    return prepared


def _moderated(values: Vector, name: str) -> tuple[Vector, int]:
    largest = survey.largest_magnitude(values.ravel())
    if not math.isfinite(largest):
        raise ValueError(NOT_FINITE.format(name))
    exponent = scaling_exponent(largest)
    return times_power_of_two(values, -exponent), exponent
