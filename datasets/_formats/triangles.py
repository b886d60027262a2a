"""A whole matrix from the one triangle that a symmetric file stores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError


def require_square(shape: tuple[int, int], symmetry: str) -> None:
    if symmetry != "general" and shape[0] != shape[1]:
        raise MatrixFileError(f"a {symmetry} matrix must be square, not {shape[0]} x {shape[1]}")


def mirror_sparse(stored: sparse.coo_array, symmetry: str) -> Any:
    """Entries may lie in either triangle, but not in both places of a pair."""
    if symmetry == "general":
        return stored
    rows, cols, values = stored.row, stored.col, stored.data
    below, above = rows > cols, rows < cols
    if below.any() and above.any():
        _refuse_pairs(stored, below, above, symmetry)
    reflection = np.where(below | above, _reflected(values, symmetry), 0)
    return stored.tocsr() + sparse.csr_array((reflection, (cols, rows)), shape=stored.shape)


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


def _refuse_pairs(
    stored: sparse.coo_array, below: NDArray[np.bool_], above: NDArray[np.bool_], symmetry: str
) -> None:
    rows, cols, n = stored.row.astype(np.int64), stored.col.astype(np.int64), stored.shape[0]
    pairs = np.intersect1d(rows[below] * n + cols[below], cols[above] * n + rows[above])
    if len(pairs):
        i, j = (int(index) + 1 for index in divmod(pairs[0], n))
        raise MatrixFileError(
            f"a {symmetry} file stores one triangle, but this has both ({i}, {j}) and ({j}, {i}); "
            "if it lists every entry, declare it general"
        )
