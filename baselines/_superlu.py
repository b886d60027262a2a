"""Sparse LU factorisation, by SuperLU."""

import functools
from typing import Any, Unpack

from numpy.typing import ArrayLike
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
    refine_with,
)
from ._requirements import require_entries, require_square


def superlu(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """Solve the square system Ax = b by scipy.sparse.linalg.splu, with iterative refinement.

    One iteration is one pair of triangular solves. The factorisation cannot be interrupted, so
    `time_limit` is checked only around it. An exactly singular A ends as `stagnated`.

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

        @functools.cache
        def factors() -> Any:
            # SuperLU can corrupt its heap when no pivot is left to try.
            has_pivots = matrix.has_full_structural_rank(lambda: driver.budget.affords(0))
            return _factorise(matrix, system.is_complex) if has_pivots else None

        def call(monitor: Monitor) -> None:
            if factors() is not None:
                monitor.end_iteration(factors().solve(monitor.b))
                monitor.converged = True

        refine_with(driver, call, cost=0, is_complex=system.is_complex)
        is_singular = driver.budget.iterations == 0 and driver.budget.allows_iteration(4)
        return driver.finish(
            counts_products=False,
            advice="try solve or lsqminnorm, which need no pivots",
            cause="A is singular, so it has no LU factors" if is_singular else "",
        )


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
