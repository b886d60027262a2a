"""Incomplete Cholesky, of a symmetric or Hermitian matrix that is shifted until it has one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._kernels.csr import make_csr
from .._kernels.incomplete_cholesky import CholeskyFactors, incomplete_cholesky
from .._kernels.triangular import UPPER, substitute, substitute_adjoint
from .._kernels.types import Vector
from .._problem.stored import StoredMatrix
from .jacobi import jacobi, usable_diagonal
from .preconditioner import Preconditioner, entries_of, from_solves

_FIRST_SHIFT = 1e-3  # of the unit diagonal, as in Lin and Moré


def ic(
    A: StoredMatrix, may_continue: Callable[[], bool], *, is_complex: bool = False
) -> Preconditioner:
    """Always definite: where most of the diagonal is negative, it is made from −A.

    If `may_continue` refuses, the result is `jacobi`.
    """
    matrix = entries_of(A, is_complex)
    scale = 1 / np.sqrt(abs(usable_diagonal(A, is_complex, is_symmetric=True)))
    diagonal = matrix.diagonal().real * scale * scale
    sign = -1.0 if diagonal.sum() < 0 else 1.0
    upper = sparse.triu(matrix, 1, format="coo")
    upper.data = sign * scale[upper.row] * upper.data * scale[upper.col]
    factors = _shifted_factors(upper.tocsr(), sign * diagonal, may_continue)
    if factors is None:
        return jacobi(A, may_continue, is_complex=is_complex)

    def solve(r: NDArray[Any]) -> NDArray[Any]:
        x: NDArray[Any] = scale * r
        substitute_adjoint(factors.upper, UPPER, x)
        x /= factors.pivots
        substitute(factors.upper, UPPER, x)
        x *= scale
        return x

    return from_solves("ic", A, solve, solve, is_complex=is_complex, is_definite=True)


def _shifted_factors(
    upper: Any, diagonal: Vector, may_continue: Callable[[], bool]
) -> CholeskyFactors | None:
    """The shift doubles after each breakdown, and none is possible once the diagonal dominates."""
    least = diagonal.min(initial=1.0)
    shift = 0.0 if least > 0 else _FIRST_SHIFT - least
    while shift < np.inf and may_continue():
        if factors := incomplete_cholesky(make_csr(upper), diagonal + shift, may_continue):
            return factors
        shift = max(2 * shift, _FIRST_SHIFT)
    return None
