"""Every call of SuperLU: what its failures mean, and its factors as arrays of our own."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._driver.result import LibraryError
from .._kernels.csr import Csr, make_csr
from .._kernels.triangular import (
    LOWER,
    UPPER,
    substitute,
    substitute_adjoint,
    substitute_adjoint_in_block,
)
from .._kernels.types import Indices

_MOST_ENTRIES = 2**31 // 30  # it starts with room for 30 times as many, counted in 32 bits
_NO_PIVOT = re.compile("singular|failed to factorize")
_NO_MEMORY = re.compile("alloc|memory|expand", re.IGNORECASE)


def superlu_factors(A: Any, *, is_incomplete: bool = False, **options: Any) -> Any:
    """SciPy's `splu` or `spilu` of a CSC array, or None if a pivot is exactly 0.

    SciPy raises RuntimeError for that and for a failed allocation alike.
    """
    from scipy.sparse import linalg  # slow to import

    try:
        return (linalg.spilu if is_incomplete else linalg.splu)(A, **options)
    except (MemoryError, RuntimeError, SystemError, ValueError) as error:
        words = str(error).partition(" at line")[0].strip()
        is_memory = isinstance(error, MemoryError) or _NO_MEMORY.search(words)
        if not is_memory and _NO_PIVOT.search(words):
            return None
        size = f"a matrix of order {A.shape[0]:,} with {A.nnz:,} entries"
        if A.nnz > _MOST_ENTRIES:
            raise LibraryError(f"SuperLU's 32-bit counts overflow on {size}") from error
        if is_memory:
            raise MemoryError(f"SuperLU could not allocate its memory for {size}") from error
        raise LibraryError(f"SuperLU failed on {size} ({words})") from error


class PlainFactors(NamedTuple):
    """(I + L)(I + U)·diag(pivots), with the rows and columns in their places.

    SciPy's own object cannot leave a forked process, and its memory is freed only by the thread
    that made it. These arrays can go anywhere.
    """

    lower_adjoint: Csr
    upper_adjoint: Csr
    pivots: NDArray[Any]
    place_of_row: Indices
    place_of_column: Indices

    @classmethod
    def of(cls, factors: Any) -> "PlainFactors":
        lower, upper = factors.L.conj(copy=False), factors.U.conj(copy=False)
        pivots = upper.diagonal()
        with np.errstate(all="ignore"):
            upper.data /= np.repeat(pivots, np.diff(upper.indptr))
        for triangle in lower, upper:
            triangle.setdiag(0)
            triangle.eliminate_zeros()
        places = (np.array(places, np.intp) for places in (factors.perm_r, factors.perm_c))
        return cls(make_csr(lower), make_csr(upper), pivots.conj(), *places)

    def solve(self, b: NDArray[Any], trans: str = "N") -> NDArray[Any]:
        """As SciPy's, for a vector or for columns. Any `trans` but "N" asks for the adjoint."""
        x = np.empty(b.shape, self.pivots.dtype)
        if trans == "N":
            x[self.place_of_row] = b
            solve = substitute_adjoint if b.ndim == 1 else substitute_adjoint_in_block
            solve(self.lower_adjoint, UPPER, x)
            solve(self.upper_adjoint, LOWER, x)
            x /= self.pivots if b.ndim == 1 else self.pivots[:, None]
            return x[self.place_of_column]
        if b.ndim == 2:
            return np.array([self.solve(column, trans) for column in b.T]).T
        x[self.place_of_column] = b
        x /= self.pivots.conj()
        substitute(self.upper_adjoint, LOWER, x)
        substitute(self.lower_adjoint, UPPER, x)
        return x[self.place_of_row]
