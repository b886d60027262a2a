"""Sparse LU factorisation, by SuperLU."""

import functools
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import linalg

from ..solvers import Result
from ..solvers._toolkit import (
    Driver,
    MatrixLike,
    Monitor,
    Options,
    ScaledSystem,
    StoredMatrix,
    check_options,
    complex_matrix,
    interruptible,
    refine_with,
)
from ._requirements import require_entries, require_square

_ADVICE = "try solve, which needs no factors"


def superlu(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """Solve the square system Ax = b by scipy.sparse.linalg.splu, with iterative refinement.

    One iteration is one pair of triangular solves. An exactly singular A ends as `stagnated`.
    The factorisation cannot be interrupted, except on Linux and under a `time_limit`.

    Examples:
        >>> result = superlu([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        J. W. Demmel, S. C. Eisenstat, J. R. Gilbert, X. S. Li and J. W. H. Liu, A supernodal
            approach to sparse partial pivoting, SIAM J. Matrix Anal. Appl. 20(3), 1999.
    """
    settings = check_options(options)
    system = ScaledSystem(A, b, x0)
    require_square("superlu", system)
    matrix = require_entries("superlu", system)
    with Driver(system, settings) as driver:
        if driver.is_answered() or not driver.budget.allows_iteration(0):
            return driver.finish(counts_products=False, advice=_ADVICE)
        # SuperLU can corrupt its heap when no pivot is left to try.
        with driver.budget.setting_up():
            has_pivots = matrix.has_full_structural_rank(lambda: driver.budget.allows_iteration(0))
        if has_pivots:
            _solve_and_refine(driver, matrix)
        is_singular = driver.budget.iterations == 0 and not driver.budget.timed_out
        cause = "A is singular, so it has no LU factors" if is_singular else ""
        return driver.finish(counts_products=False, advice=_ADVICE, cause=cause)


def _solve_and_refine(driver: Driver, matrix: StoredMatrix) -> None:
    is_complex = driver.system.is_complex
    factors = functools.cache(lambda: _factorise(matrix, is_complex))

    def solve_here(b: NDArray[Any]) -> NDArray[Any] | None:
        return None if factors() is None else factors().solve(b) if len(b) else b

    with interruptible(solve_here, driver) as solve:
        with driver.budget.setting_up():
            if solve(np.empty(0)) is None:  # an empty b asks only for the factorisation
                return

        def call(monitor: Monitor) -> None:
            if (x := solve(monitor.b)) is not None:
                driver.budget.applications += 1
                monitor.end_iteration(x)
                monitor.converged = True

        refine_with(driver, call, cost=0, is_complex=is_complex)


def _factorise(matrix: StoredMatrix, is_complex: bool) -> Any:
    A = sparse.csc_array(complex_matrix(matrix.plain) if is_complex else matrix.plain)
    # Where the diagonal is likely to serve as pivots, a symmetric ordering gives far less fill.
    keeps_diagonal = matrix.is_symmetric() and (matrix.plain.diagonal() > 0).all()
    symmetric = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0.01,
        "options": {"SymmetricMode": True},
    }
    try:
        return linalg.splu(A, **(symmetric if keeps_diagonal else {}))
    except RuntimeError:  # how SciPy reports a zero pivot
        return None
