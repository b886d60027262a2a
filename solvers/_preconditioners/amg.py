"""One V-cycle of algebraic multigrid, on the levels of PyAMG's smoothed aggregation."""

import functools
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from .._problem.stored import StoredMatrix
from .preconditioner import Preconditioner, entries_of, from_solves

_COARSEST = 100  # the most unknowns of a level that is solved exactly
_NULL = 1e-12  # a singular value of that level, over its largest, that is put down to rounding
# Gershgorin's weights stand in for a spectral radius, which PyAMG would estimate from NumPy's
# global random numbers.
_SMOOTHING = ("jacobi", {"omega": 4 / 3, "weighting": "local"})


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
    A: StoredMatrix, may_continue: Callable[[], bool], *, is_complex: bool = False
) -> Preconditioner:
    """It is symmetric if A is, and definite if A is definite, of either sign."""
    matrix, is_symmetric = _for_pyamg(entries_of(A, is_complex)), A.is_symmetric()
    if is_symmetric and (matrix.diagonal().real <= 0).all():
        matrix = -matrix
    levels, coarsest = _coarsen(matrix, is_symmetric, may_continue)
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
    matrix: Any, is_symmetric: bool, may_continue: Callable[[], bool]
) -> tuple[list[_Level], Any]:
    """The levels and the coarsest matrix. A level that cannot be coarsened is only smoothed."""
    from pyamg import smoothed_aggregation_solver

    levels = []
    candidates = np.ones((matrix.shape[0], 1), matrix.dtype)
    while (order := matrix.shape[0]) > _COARSEST:
        nothing = sparse.csr_array((0, order), dtype=matrix.dtype)
        level, coarse = _Level(matrix, nothing, nothing.T), nothing @ nothing.T
        if may_continue():
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                above, below = smoothed_aggregation_solver(
                    matrix.copy(),
                    candidates,
                    symmetry="hermitian" if is_symmetric else "nonsymmetric",
                    smooth=_SMOOTHING,
                    improve_candidates=None,
                    max_levels=2,
                ).levels
            if below.A.shape[0] < order and np.isfinite(below.A.data).all():
                level = _Level(matrix, above.R.tocsr(), above.P.tocsr())
                coarse, candidates = _for_pyamg(below.A), below.B
        levels.append(level)
        matrix = coarse
    return levels, matrix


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
