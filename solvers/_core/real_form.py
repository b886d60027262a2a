"""The equivalent real form of a complex system: [Re A, −Im A; Im A, Re A] on [Re x; Im x].

It keeps norms, turns the adjoint into the transpose, and so Hermitian into symmetric.
"""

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
    if isinstance(A, np.ndarray):
        return np.block([[A.real, -A.imag], [A.imag, A.real]])
    if sparse.issparse(A):
        real = sparse.block_array([[A.real, -A.imag], [A.imag, A.real]], format="csr")
        real.eliminate_zeros()
        return real
    from scipy.sparse.linalg import LinearOperator

    return LinearOperator(
        (2 * A.shape[0], 2 * A.shape[1]),
        matvec=lambda v: real_vector(A.matvec(complex_vector(v))),
        rmatvec=lambda u: real_vector(A.rmatvec(complex_vector(u))),
        dtype=np.float64,
    )
