"""What a matrix file holds, in the one form that every reader's output is given."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._errors import MatrixFileError
from ._formats.memory import MemoryLimit
from ._formats.triangles import mirror_sparse, require_square

# The collection writes an absent bound as ±1e308.
_INFINITE_BOUND = 1e308


class System(NamedTuple):
    """A matrix, with the right-hand side and bounds that its file gives, or None.

    Numbers are float64 or complex128.

    Attributes:
        matrix: A `csr_array` without stored zeros, or a C-ordered array if the file is dense.
        b: The first right-hand side, or with `all_columns` a column for each.
        lower, upper: The bounds on x, one for each column. They may be infinite.
    """

    matrix: Any
    b: NDArray[Any] | None = None
    lower: NDArray[np.float64] | None = None
    upper: NDArray[np.float64] | None = None


def assemble(arrays: Mapping[str, Any], limit: MemoryLimit, *, all_columns: bool = False) -> System:
    """Make a System from a reader's arrays: "A", and any of "b", "lo" and "hi"."""
    A = _as_matrix(arrays["A"], limit)
    m, n = A.shape
    b = as_columns(arrays["b"], m, limit, all_columns=all_columns) if "b" in arrays else None
    if b is not None and len(b) != m:
        # The collection allows a b of any size, and the matrix is good without it.
        warnings.warn(f"ignoring a b of length {len(b)} for {m} rows", stacklevel=2)
        b = None
    lower, upper = (
        as_bounds(as_columns(arrays[role], n, limit), n) if role in arrays else None
        for role in ("lo", "hi")
    )
    return System(A, b, lower, upper)


def mirrored(triangle: Any, symmetry: str, limit: MemoryLimit) -> Any:
    """The whole matrix, which is dense if its triangle is."""
    stored = _as_matrix(triangle, limit)
    require_square(stored.shape, symmetry)
    limit.require_sparse(stored.shape, stored.size, stored.dtype.itemsize, is_triangle=True)
    whole = mirror_sparse(sparse.csr_array(stored), symmetry)
    return whole if sparse.issparse(stored) else whole.toarray()


def as_columns(
    values: Any, length: int, limit: MemoryLimit, *, all_columns: bool = False
) -> NDArray[Any]:
    """Dense, and flat unless there are several. A single row is a column, unless `length` is 1."""
    matrix = _as_matrix(values, limit)
    columns = matrix.T if matrix.shape[0] == 1 != length else matrix
    if not all_columns:
        columns = columns[:, :1]
    m, count = columns.shape
    limit.require(m * count * columns.dtype.itemsize, f"a b of {count} columns")
    dense = np.array(columns.toarray() if sparse.issparse(columns) else columns, order="C")
    return dense if count > 1 else dense.ravel()


def as_bounds(values: NDArray[Any], length: int) -> NDArray[np.float64]:
    """Check a vector of bounds, and make its entries of ±1e308 infinite."""
    if len(values) != length:
        raise MatrixFileError(f"there are {len(values)} bounds for {length} columns")
    if np.iscomplexobj(values):
        raise MatrixFileError("bounds must be real")
    return np.where(np.abs(values) >= _INFINITE_BOUND, np.copysign(np.inf, values), values)


def _as_matrix(values: Any, limit: MemoryLimit) -> Any:
    if not (sparse.issparse(values) or isinstance(values, np.ndarray)):
        raise MatrixFileError(f"found a {type(values).__name__} in place of a matrix")
    if values.dtype.kind not in "biufc" or values.ndim > 2:
        raise MatrixFileError(
            f"an array of type {values.dtype} and shape {values.shape} is not a numeric matrix"
        )
    dtype = np.dtype(np.complex128 if values.dtype.kind == "c" else np.float64)
    if values.ndim < 2:
        values = values.reshape(-1, 1)
    if not sparse.issparse(values):
        limit.require(values.size * dtype.itemsize, f"an array of shape {values.shape}")
        return np.ascontiguousarray(values, dtype=dtype)
    if hasattr(values, "check_format"):
        values.check_format(full_check=True)  # SciPy's conversions trust the indices
    limit.require_sparse(values.shape, values.nnz, dtype.itemsize)
    A = sparse.csr_array(values.astype(dtype, copy=False))
    A.sum_duplicates()
    A.eliminate_zeros()
    return A
