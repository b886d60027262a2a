"""A whole matrix from the one triangle that a symmetric file stores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError

SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def require_square(shape: tuple[int, int], symmetry: str) -> None:
    if symmetry != "general" and shape[0] != shape[1]:
        raise MatrixFileError(f"a {symmetry} matrix must be square, not {shape[0]} x {shape[1]}")


def mirror_sparse(stored: sparse.csr_array, symmetry: str) -> sparse.csr_array:
    """Entries may lie in either triangle, but not in both places of a pair."""
    if symmetry == "general":
        return stored
    reflection = stored.T.tocsr()
    is_off_diagonal = reflection.indices != _row_indices(reflection)
    _refuse_pairs(stored, _with_values(reflection, is_off_diagonal), symmetry)
    reflection.data = _reflected(reflection.data, symmetry)
    reflection.data[~is_off_diagonal] = 0
    del is_off_diagonal
    for half in stored, reflection:  # their sum is the peak, and sets aside room for every entry
        half.eliminate_zeros()
    return stored + reflection


def mirror_dense(packed: NDArray[Any], n: int, symmetry: str) -> NDArray[Any]:
    """`packed` is the lower triangle by columns, without the diagonal if it is skew-symmetric."""
    A = np.zeros((n, n), packed.dtype)
    start = 0
    for j in range(n):
        top = j + (symmetry == "skew-symmetric")
        column = packed[start : start + n - top]
        A[j, top:] = _reflected(column, symmetry)
        A[top:, j] = column
        start += len(column)
    return A


def _reflected(values: NDArray[Any], symmetry: str) -> NDArray[Any]:
    if symmetry == "skew-symmetric":
        return -values
    return values.conj() if symmetry == "hermitian" else values


def _row_indices(A: sparse.csr_array) -> NDArray[Any]:
    return np.repeat(np.arange(A.shape[0], dtype=A.indices.dtype), np.diff(A.indptr))


def _with_values(A: sparse.csr_array, values: NDArray[Any]) -> sparse.csr_array:
    return sparse.csr_array((values, A.indices, A.indptr), A.shape)


def _refuse_pairs(stored: sparse.csr_array, mirrored: sparse.csr_array, symmetry: str) -> None:
    """`mirrored` is true in each place off the diagonal whose mirror image is stored."""
    pairs = _with_values(stored, np.ones(stored.nnz, bool)).multiply(mirrored)
    if pairs.nnz:
        i, j = (int(indices[0]) + 1 for indices in sparse.tril(pairs).coords)
        raise MatrixFileError(
            f"a {symmetry} file stores one triangle, but this has both ({i}, {j}) and ({j}, {i}); "
            "if it lists every entry, call it general"
        )
