"""From a caller's matrix to a checked `Matrix` of moderate scale."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels import norms, structure
from .._kernels.csr import make_csr
from .._kernels.state import LoopState, count_products
from .._kernels.types import EPS, Vector
from .implicit import ImplicitMatrix
from .inputs import NOT_FINITE, scaling_exponent, times_power_of_two
from .matrix import Matrix
from .own_type import eps_of, in_double, needs_double, rounding_of, takes_double
from .real_form import real_matrix
from .stored import DenseMatrix, SparseMatrix


def prepare(
    matrix: Any, state: LoopState, name: str = "A", *, in_real_form: bool = False, rtol: float = 0.0
) -> Matrix:
    """Wrap an array, a sparse matrix or a LinearOperator, which is real unless `in_real_form`.

    `rtol` is the accuracy that an operator's products must have, if they can.
    """
    if not (isinstance(matrix, np.ndarray) or sparse.issparse(matrix)):
        return _implicit(matrix, state, name, in_real_form, rtol)
    matrix = real_matrix(matrix) if in_real_form else matrix
    if isinstance(matrix, np.ndarray):
        return DenseMatrix(*_moderated(np.ascontiguousarray(matrix, dtype=np.float64), name), state)
    plain = (matrix if matrix.dtype == np.float64 else matrix.astype(np.float64)).tocsr()
    csr = make_csr(plain)
    is_valid, is_canonical = structure.check_indices(csr)
    if not is_valid:
        raise ValueError(f"{name} is not a valid sparse matrix: its indices do not fit its shape")
    if not is_canonical:
        plain = sparse.csr_array((csr.values, csr.indices, csr.starts), plain.shape, copy=True)
        plain.sum_duplicates()
        csr = make_csr(plain)
    values, exponent = _moderated(csr.values, name)
    if exponent:
        return SparseMatrix(csr._replace(values=values), exponent, state)
    prepared = SparseMatrix(csr, 0, state)
    prepared.plain = plain
    return prepared


def _implicit(given: Any, state: LoopState, name: str, in_real_form: bool, rtol: float) -> Matrix:
    is_tried = needs_double(given, rtol)
    count_products(state, 2 * is_tried)
    is_widened = is_tried and takes_double(given)
    operator = given if is_widened else in_double(given)
    operator = real_matrix(operator) if in_real_form else operator
    eps = EPS if is_widened else eps_of(given)
    return ImplicitMatrix(operator, state, name, rounding_of(given), eps)


def _moderated(values: Vector, name: str) -> tuple[Vector, int]:
    largest = norms.largest_magnitude(values.ravel())
    if not math.isfinite(largest):
        raise ValueError(NOT_FINITE.format(name))
    exponent = scaling_exponent(largest)
    return times_power_of_two(values, -exponent), exponent
