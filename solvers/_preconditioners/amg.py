"""One V-cycle of algebraic multigrid, with PyAMG's coarsening and smoothing."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from .._problem.stored import StoredMatrix
from .coarsening import Transfer, choose_coarsening
from .preconditioner import Preconditioner, entries_of, from_solves

_COARSEST = 100  # the most unknowns of a level that is solved exactly
_NULL = 1e-12  # a singular value of that level, over its largest, that is put down to rounding
_LEAST_COARSENING = 0.9
_BYTES_PER_ENTRY = 12
_MOST_GROWTH = 10  # of the entries of all levels, over A's
_TERMS_PER_ENTRY = 4  # that a sparse product adds up, at the least, on a mesh


class _Level(NamedTuple):
    matrix: Any
    restriction: Any
    prolongation: Any


class _Cycle(NamedTuple):
    """A forward sweep of Gauss-Seidel on the way down, and a backward one on the way up.

    So its adjoint is the same cycle on the adjoint levels. For a Hermitian A it is definite if
    every level has a positive diagonal, and the last one a semidefinite inverse.
    """

    levels: list[_Level]
    coarsest_inverse: Any

    def solve(self, b: NDArray[Any], depth: int = 0) -> NDArray[Any]:
        from pyamg.relaxation.relaxation import gauss_seidel

        if depth == len(self.levels):
            return np.asarray(self.coarsest_inverse @ b)
        matrix, restriction, prolongation = self.levels[depth]
        x = np.zeros_like(b)
        gauss_seidel(matrix, x, b, sweep="forward")
        x += prolongation @ self.solve(restriction @ (b - matrix @ x), depth + 1)
        gauss_seidel(matrix, x, b, sweep="backward")
        return x

    def adjoint(self) -> "_Cycle":
        levels = [
            _Level(*(_for_pyamg(part.conj().T) for part in (matrix, prolongation, restriction)))
            for matrix, restriction, prolongation in self.levels
        ]
        return _Cycle(levels, self.coarsest_inverse.conj().T)


def amg(
    A: StoredMatrix,
    may_continue: Callable[[], bool],
    *,
    is_complex: bool = False,
    most_bytes: float = math.inf,
) -> Preconditioner:
    """It is symmetric if A is, and definite if A is definite, of either sign."""
    matrix, is_symmetric = _for_pyamg(entries_of(A, is_complex)), A.is_symmetric()
    if (matrix.diagonal().real <= 0).all():
        matrix = -matrix
    most_entries = min(most_bytes / _BYTES_PER_ENTRY, _MOST_GROWTH * matrix.nnz)
    levels, coarsest = _coarsen(matrix, is_symmetric, may_continue, most_entries)
    cycle = _Cycle(levels, _inverse(coarsest.toarray(), is_symmetric))
    adjoint = functools.cache(lambda: cycle if is_symmetric else cycle.adjoint())
    return from_solves(
        "amg",
        A,
        cycle.solve,
        lambda b: adjoint().solve(b),
        is_complex=is_complex,
        is_definite=is_symmetric and all(_has_positive_diagonal(level.matrix) for level in levels),
    )


def _coarsen(
    matrix: Any, is_symmetric: bool, may_continue: Callable[[], bool], most_entries: float
) -> tuple[list[_Level], Any]:
    """The levels and the coarsest matrix. A level that cannot be coarsened is only smoothed."""
    levels: list[_Level] = []
    coarsening = choose_coarsening(matrix, is_symmetric)
    while (order := matrix.shape[0]) > _COARSEST:
        with np.errstate(all="ignore"):
            transfer = coarsening(matrix) if may_continue() else None
            coarse = transfer and _galerkin_product(matrix, transfer, most_entries)
        if transfer is None or coarse is None:
            nothing = sparse.csr_array((0, order), dtype=matrix.dtype)
            return [*levels, _Level(matrix, nothing, nothing.T)], nothing @ nothing.T
        levels.append(_Level(matrix, *transfer))
        matrix = _for_pyamg(coarse)
        most_entries -= matrix.nnz + 2 * transfer.prolongation.nnz
    return levels, matrix


def _galerkin_product(matrix: Any, transfer: Transfer, most_entries: float) -> Any:
    """R·A·P, or None if it is hardly smaller than A, or could fill in, as on a graph with hubs."""
    restriction, prolongation = transfer
    if not 0 < restriction.shape[0] <= _LEAST_COARSENING * matrix.shape[0]:
        return None
    product = prolongation
    for factor in (matrix, restriction):
        if np.diff(product.indptr)[factor.indices].sum() > _TERMS_PER_ENTRY * most_entries:
            return None
        product = factor @ product
    return product if product.nnz <= most_entries and np.isfinite(product.data).all() else None


@np.errstate(all="ignore")
def _inverse(matrix: NDArray[Any], is_symmetric: bool) -> Any:
    """The pseudoinverse at a unit diagonal, and for a symmetric matrix, without its signs."""
    sizes = abs(matrix.diagonal())
    scale = 1 / np.sqrt(np.where(sizes > _NULL * abs(matrix).max(0, initial=0.0), sizes, 1.0))
    left, values, right = linalg.svd(scale[:, None] * matrix * scale, lapack_driver="gesvd")
    kept = values > _NULL * values.max(initial=0.0)
    into, out_of = right[kept].conj().T, right[kept] if is_symmetric else left[:, kept].conj().T
    return scale[:, None] * (into / values[kept] @ out_of) * scale


def _has_positive_diagonal(matrix: Any) -> bool:
    """Apart from empty rows, which a sweep leaves alone."""
    return bool(((matrix.diagonal().real > 0) | (abs(matrix).sum(axis=1) == 0)).all())


def _for_pyamg(matrix: Any) -> Any:
    """Its compiled routines take CSR with 32-bit indices."""
    csr = sparse.csr_array(matrix)
    indices, starts = sparse.safely_cast_index_arrays(csr, np.int32, "PyAMG")
    return sparse.csr_array((csr.data, indices, starts), csr.shape)
