"""The equivalent real form of a complex system: [Re A, −Im A; Im A, Re A] on [Re x; Im x].

It keeps norms, turns the adjoint into the transpose, and so Hermitian into symmetric. A method
whose coefficients are real, as CTA's are, takes the same steps on it as on the complex system.
One with complex coefficients does not: the real form has the conjugate eigenvalues too.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._kernels.types import Vector


def real_vector(vector: NDArray[Any]) -> Vector:
    return np.concatenate([vector.real, vector.imag], dtype=np.float64)


def complex_vector(vector: Vector) -> NDArray[np.complex128]:
    real, imaginary = np.split(vector, 2)
    return real + 1j * imaginary


def real_matrix(A: Any) -> Any:
    """The real form of an array, a sparse matrix or a LinearOperator, as the same kind."""
    if hasattr(A, "astype"):  # before any entry is negated, or added to its duplicate
        A = A.astype(np.complex128 if A.dtype.kind == "c" else np.float64, copy=False)
    if isinstance(A, np.ndarray):
        return np.block([[A.real, -A.imag], [A.imag, A.real]])
    if sparse.issparse(A):
        real = sparse.block_array([[A.real, -A.imag], [A.imag, A.real]], format="csr")
        real.eliminate_zeros()
        return real
    from scipy.sparse.linalg import LinearOperator

    def on_parts(apply: Callable[[NDArray[Any]], NDArray[Any]]) -> Callable[[Vector], Vector]:
        if np.dtype(A.dtype).kind == "c":
            return lambda v: real_vector(apply(complex_vector(v)))
        # A real operator may refuse a complex vector, or silently drop its imaginary part.
        return lambda v: np.concatenate([np.array(apply(part)) for part in np.split(v, 2)])

    shape = 2 * A.shape[0], 2 * A.shape[1]
    return LinearOperator(shape, on_parts(A.matvec), on_parts(A.rmatvec), dtype=np.float64)


def complex_matrix(real: Any) -> Any:
    """The array or sparse matrix of which this is the real form."""
    rows, columns = real.shape[0] // 2, real.shape[1] // 2
    return real[:rows, :columns] + 1j * real[rows:, :columns]
