"""Sparse LU factorisation, by SuperLU."""

import functools
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..solvers import Result
from ..solvers._toolkit import (
    Driver,
    MatrixLike,
    Monitor,
    Options,
    ScaledSystem,
    StoredMatrix,
    Vector,
    check_options,
    complex_matrix,
    interruptible,
    refine_with,
    superlu_factors,
)
from ._requirements import require_entries, require_square

_ADVICE = "try solve, which needs no factors"
_SYMMETRIC_MODE: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0.001,
    "relax": 1,  # in this mode, relaxed supernodes can cost ten times the whole factorisation
    "options": {"SymmetricMode": True},
}
_SLIGHT = 0.2  # a negative eigenvalue at a unit diagonal, which leaves the early pivots positive
_TRIAL_STEPS = 10
_UNEVEN = 200  # by which the mean length of an entry's row may pass twice that of a row


def superlu(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """Solve the square system Ax = b by scipy.sparse.linalg.splu, with iterative refinement.

    One iteration is one pair of triangular solves. An exactly singular A ends as `stagnated`.
    The factorisation cannot be interrupted, except on Linux and under a `time_limit`. Where A is
    definite or nearly so, it is in SuperLU's symmetric mode, and otherwise has SciPy's defaults.
    If SuperLU cannot allocate its memory, that is a `MemoryError`.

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
        return None if (inverse := factors()) is None else inverse(b) if len(b) else b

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


def _factorise(matrix: StoredMatrix, is_complex: bool) -> Callable[[NDArray[Any]], Any] | None:
    A = sparse.csc_array(complex_matrix(matrix.plain) if is_complex else matrix.plain)
    if not (matrix.sign_if_definite and _has_even_rows(A) and _is_nearly_definite(matrix)):
        factors = superlu_factors(A)
        return None if factors is None else factors.solve
    # Pivots are compared with their columns, so the diagonal is brought near 1, without rounding.
    scale = np.ldexp(1.0, -np.frexp(abs(A.diagonal()))[1] // 2)
    values = A.data * scale[A.indices] * np.repeat(scale, np.diff(A.indptr))
    factors = superlu_factors(sparse.csc_array((values, A.indices, A.indptr)), **_SYMMETRIC_MODE)
    return None if factors is None else lambda b: scale * factors.solve(scale * b)


def _has_even_rows(A: Any) -> bool:
    """A long row costs minimum degree the square of its length, unlike the default ordering."""
    lengths = np.diff(A.indptr).astype(np.float64)
    return bool(lengths @ lengths / A.nnz <= 2 * lengths.mean() + _UNEVEN)


@np.errstate(all="ignore")
def _is_nearly_definite(matrix: StoredMatrix) -> bool:
    """Whether a few steps of CG, at a unit diagonal and slightly shifted, meet only curvature > 0.

    A symmetric ordering halves the fill, but only while the pivots stay on the diagonal. Exchanges
    of rows can make it hundreds of times slower than the default.
    """
    scale, sign = abs(matrix.diagonal) ** -0.5, matrix.sign_if_definite
    r: Vector = np.random.default_rng(0).standard_normal(len(scale))
    p, squares = r, r @ r
    for _ in range(_TRIAL_STEPS):
        image = sign * scale * matrix.apply(scale * p) + _SLIGHT * p
        if not (curvature := p @ image) > 0:
            return bool(squares == 0)
        r = r - squares / curvature * image
        p, squares = r + (r @ r) / squares * p, r @ r
    return True
