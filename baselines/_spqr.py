"""The few SuiteSparseQR calls that a complete orthogonal decomposition needs.

They go through sparseqr's C bindings. Its Python functions have no solve with Rᵀ, never free a
factorisation, and follow a null pointer when memory runs out.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sparseqr.sparseqr import cc, cholmoddense2numpy, cholmodsparse2scipy, ffi, lib

from ..solvers._toolkit import Indices, Vector

_SOLVE_WITH_R_TRANSPOSED = 3  # SPQR_RTX_EQUALS_ETB
_APPLY_Q = 1  # SPQR_QX
_ORDERING = lib.SPQR_ORDERING_CHOLMOD  # also tries METIS where the default would fill in badly

LOCK = threading.Lock()
"""To be held around all calls, which share sparseqr's one workspace."""


class Reduced(NamedTuple):
    """A[:, order] = QR with the negligible rows of R left out, and c = Qᵀb."""

    R: Any
    order: Indices
    c: Vector


def _allocated(pointer: Any) -> Any:
    if pointer == ffi.NULL:
        raise MemoryError("SuiteSparseQR ran out of memory")
    return pointer


@contextlib.contextmanager
def _owned(pointer: Any, free: Any) -> Iterator[Any]:
    handle = ffi.new(f"{ffi.typeof(pointer).cname}*", _allocated(pointer))
    try:
        yield pointer
    finally:
        free(handle, cc)


def _view(pointer: Any, length: int, dtype: Any) -> Any:
    return np.frombuffer(ffi.buffer(pointer, length * np.dtype(dtype).itemsize), dtype)


def _sparse(matrix: Any) -> contextlib.AbstractContextManager[Any]:
    entries = sparse.coo_array(matrix)
    made = lib.cholmod_l_allocate_triplet(*entries.shape, entries.nnz, 0, lib.CHOLMOD_REAL, cc)
    with _owned(made, lib.cholmod_l_free_triplet) as triplet:
        triplet.nnz = entries.nnz
        _view(triplet.i, entries.nnz, np.int64)[:] = entries.row
        _view(triplet.j, entries.nnz, np.int64)[:] = entries.col
        _view(triplet.x, entries.nnz, np.float64)[:] = entries.data
        made = lib.cholmod_l_triplet_to_sparse(triplet, entries.nnz, cc)
    return _owned(made, lib.cholmod_l_free_sparse)


def _dense(vector: Vector) -> contextlib.AbstractContextManager[Any]:
    length = len(vector)
    made = _allocated(lib.cholmod_l_allocate_dense(length, 1, length, lib.CHOLMOD_REAL, cc))
    _view(made.x, length, np.float64)[:] = vector
    return _owned(made, lib.cholmod_l_free_dense)


def _taken(pointer: Any) -> Vector:
    with _owned(pointer, lib.cholmod_l_free_dense):
        vector: Vector = cholmoddense2numpy(pointer).ravel()
    return vector


def reduce(A: Any, b: Vector, tol: float) -> Reduced:
    """Factor A without keeping Q. R has as many rows as A has rank."""
    c, R = ffi.new("cholmod_dense**"), ffi.new("cholmod_sparse**")
    order, none, columns = ffi.new("SuiteSparse_long**"), ffi.NULL, A.shape[1]
    with _sparse(A) as matrix, _dense(b) as rhs:
        inputs = (_ORDERING, tol, 0, 0, matrix, none, rhs)
        lib.SuiteSparseQR_C(*inputs, none, c, R, order, none, none, none, cc)
    permutation = np.arange(columns)
    if order[0] != none:
        permutation[:] = _view(order[0], columns, np.int64)
        lib.cholmod_l_free(columns, permutation.itemsize, order[0], cc)
    with _owned(R[0], lib.cholmod_l_free_sparse) as factor:
        return Reduced(sparse.csr_array(cholmodsparse2scipy(factor)), permutation, _taken(c[0]))


@contextlib.contextmanager
def shortest_solutions(A: Any, tol: float) -> Iterator[Callable[[Vector], Vector]]:
    """Factor Aᵀ = QR, for the map b ↦ QR⁻ᵀb. That is A⁺b if b is in the range of A."""
    with _sparse(A.T) as matrix:
        made = lib.SuiteSparseQR_C_factorize(_ORDERING, tol, matrix, cc)
    with _owned(made, lib.SuiteSparseQR_C_free) as factors:

        def solve(b: Vector) -> Vector:
            with _dense(b) as rhs:
                z = lib.SuiteSparseQR_C_solve(_SOLVE_WITH_R_TRANSPOSED, factors, rhs, cc)
            with _owned(z, lib.cholmod_l_free_dense):
                return _taken(lib.SuiteSparseQR_C_qmult(_APPLY_Q, factors, z, cc))

        yield solve
