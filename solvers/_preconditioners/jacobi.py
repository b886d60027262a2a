"""The inverse of the diagonal."""

import functools
from collections.abc import Callable

import numpy as np

from .._kernels.types import Vector
from .._problem.scaling import equilibrate
from .._problem.stored import StoredMatrix
from .preconditioner import Preconditioner, from_solves

_NEGLIGIBLE = (
    1e-8  # a share of its row's norm, below which dividing by an entry costs half the digits
)
_SMALLEST = 1e-300  # whose reciprocal is finite


def jacobi(
    A: StoredMatrix, may_continue: Callable[[], bool], *, is_complex: bool = False
) -> Preconditioner:
    """For a symmetric A the signs are dropped, so that M is definite, as CG and MINRES need."""
    order, is_symmetric = A.shape[0] // (1 + is_complex), A.is_symmetric()
    diagonal = A.plain.diagonal()[:order]
    if is_complex:
        diagonal = diagonal + 1j * A.plain.diagonal(-order)
    if (abs(diagonal) <= np.maximum(_NEGLIGIBLE * A.row_norms[:order], _SMALLEST)).any():
        sizes = natural_diagonal(A, is_symmetric)[:order]
        is_usable = abs(diagonal) > np.maximum(_NEGLIGIBLE * sizes, _SMALLEST)
        diagonal = np.where(is_usable, diagonal, sizes)
    inverse = 1 / (abs(diagonal) if is_symmetric else diagonal)
    solves = (functools.partial(np.multiply, factors) for factors in (inverse, inverse.conj()))
    return from_solves("jacobi", A, *solves, is_complex=is_complex, is_definite=is_symmetric)


def natural_diagonal(A: StoredMatrix, is_symmetric: bool) -> Vector:
    """The positive diagonal that would be as large as its rows, once A is equilibrated."""
    balanced, rows, columns = equilibrate(A, is_symmetric)
    with np.errstate(over="ignore", under="ignore"):
        sizes = balanced.row_norms / rows / columns
    return np.where((sizes > _SMALLEST) & (sizes < np.inf), sizes, A.norm or 1.0)
