"""The inverse of the diagonal."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.scaling import equilibrate
from .._problem.stored import StoredMatrix
from .preconditioner import Preconditioner, from_solves

_NEGLIGIBLE = 1e-8  # a share of its row's norm: dividing by such an entry costs half the digits
_SMALLEST = 1e-300  # whose reciprocal is finite


def jacobi(
    A: StoredMatrix, may_continue: Callable[[], bool], *, is_complex: bool = False
) -> Preconditioner:
    """For a symmetric A the signs are dropped, so that M is definite, as CG and MINRES need."""
    is_symmetric = A.is_symmetric()
    diagonal = usable_diagonal(A, is_complex, is_symmetric)
    inverse = 1 / (abs(diagonal) if is_symmetric else diagonal)
    solves = (functools.partial(np.multiply, factors) for factors in (inverse, inverse.conj()))
    return from_solves("jacobi", A, *solves, is_complex=is_complex, is_definite=is_symmetric)


def usable_diagonal(A: StoredMatrix, is_complex: bool, is_symmetric: bool) -> NDArray[Any]:
    """A's diagonal, in which a zero or negligible entry is replaced by the norm of its row.

    Both are judged in the equilibrated A, so that the units of the unknowns hardly matter.
    """
    n = A.shape[0] // 2 if is_complex else A.shape[0]
    diagonal: NDArray[Any] = A.plain.diagonal()[:n]
    if is_complex:
        diagonal = diagonal + 1j * A.plain.diagonal(-n)
    if (abs(diagonal) > _NEGLIGIBLE * A.row_norms[:n] + _SMALLEST).all():
        return diagonal
    balanced, rows, columns = equilibrate(A, is_symmetric)
    with np.errstate(all="ignore"):
        norms = (balanced.row_norms / rows / columns)[:n]
    norms = np.where((norms > _SMALLEST) & (norms < np.inf), norms, A.norm or 1.0)
    return np.where(abs(diagonal) > _NEGLIGIBLE * norms + _SMALLEST, diagonal, norms)
