"""The entry point."""

import dataclasses
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..._certificates.min_norm import (
    CERTIFICATE_PRODUCTS,
    DEFAULT_GAP_RTOL,
    certify_min_norm,
    check_gap,
)
from ..._driver.driver import Driver
from ..._driver.options import Options, check_flag, check_number, check_options
from ..._driver.result import Result
from ..._preconditioners.named import PreconditionerLike, check_preconditioner, make_preconditioner
from ..._problem.inputs import MatrixLike, as_matrix
from ..._problem.system import ScaledSystem
from .any_solution import find_solution
from .light_rows import solve_light_rows, warning_of_light_rows
from .shortest import find_shortest
from .strategy import Strategy

_MOSTLY_ZEROS = 0.1  # the share of nonzeros below which a dense array is compressed
_SMALL_ARRAY = 10_000


def solve(
    A: MatrixLike,
    b: ArrayLike,
    *,
    min_norm: bool = False,
    preconditioner: PreconditionerLike = None,
    workspace_mb: float = 256.0,
    gap_rtol: float = DEFAULT_GAP_RTOL,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b, or minimise ‖b − Ax‖, for any A. This method is ours, not the paper's.

    It equilibrates A, runs full-order CTA with H = A if A is symmetric and H = AAᵀ if not, and
    refines on the true residual. If that is slow it equilibrates harder and reorthogonalises, and
    if the system proves inconsistent it drops the scaling of rows. It stops when
    ‖r‖ ≤ max(atol, rtol·‖b‖), or at a confirmed best fit, on the system as it was given. Where a
    few heavy rows dominate ‖b‖, it goes on until the others are solved too.
    `Result.route` names the stages taken, and `Result.stage_products` their costs.

    Args:
        A: An array, a sparse matrix or a LinearOperator, which cannot be equilibrated.
        b: The right-hand side.
        min_norm: Return A⁺b, with a certificate. The residual is then driven to rounding level.
        preconditioner: A matrix or LinearOperator M, tried first. Like SciPy's M it approximates
            the inverse, or the pseudoinverse, and then needs no transpose. For a rectangular A
            it may instead be square, such that AM or MA is well conditioned.
        workspace_mb: The most memory for Krylov bases. All else is linear in the size of A.
        gap_rtol: With `min_norm`, the relative gap to close between ‖x‖ and its lower bound.
        x0: The start, by default 0.
        options: As for `cta`.

    Examples:
        >>> years = [[2020, 1], [2021, 1], [2022, 1]]
        >>> result = solve(years, [1, 2, 4])
        >>> print(result.status, round(result.x[0], 6))
        least_squares 1.5
        >>> solve([[1, 2]], [5], min_norm=True).x.round(6)
        array([1., 2.])

    References:
        C. Lau and B. Kalantari, arXiv:2304.12168, section 3.
        C. C. Paige and M. A. Saunders, LSQR: an algorithm for sparse linear equations and sparse
            least squares, ACM TOMS 8(1), 1982.
        C. C. Paige and M. A. Saunders, Solution of sparse indefinite systems of linear equations,
            SIAM J. Numer. Anal. 12(4), 1975.
        R. Sinkhorn and P. Knopp, Concerning nonnegative matrices and doubly stochastic matrices,
            Pacific J. Math. 21(2), 1967.
    """
    min_norm, gap_rtol = check_flag("min_norm", min_norm), check_gap(gap_rtol)
    workspace_bytes = 2**20 * check_number("workspace_mb", workspace_mb)
    settings = check_options(options)
    system = ScaledSystem(_compressed(A), b, x0, settings.rtol)
    choice = check_preconditioner(preconditioner, system)
    with Driver(system, settings, reserve=CERTIFICATE_PRODUCTS if min_norm else 0) as driver:
        M = None if choice is None else make_preconditioner(choice, driver)
        strategy, certificate = Strategy(driver, workspace_bytes), None
        if 0 not in system.A.shape:
            if min_norm:
                find_shortest(strategy, M, gap_rtol)
            else:
                find_solution(strategy, M)
                strategy.conclude()
                solve_light_rows(strategy, M)
        strategy.conclude()
        if min_norm:
            dual = np.zeros(system.A.shape[0]) if driver.best.dual is None else driver.best.dual
            certificate = certify_min_norm(driver, dual, gap_rtol)
        result = driver.finish(
            certificate=certificate,
            route="; ".join(strategy.stage_products),
            stage_products=strategy.stage_products,
            advice=_advice(driver, min_norm),
        )
        warning = "" if result.message else warning_of_light_rows(driver)
        return dataclasses.replace(result, message=warning) if warning else result


def _advice(driver: Driver, min_norm: bool) -> str:
    rows, columns = driver.system.A.shape
    if min_norm and rows >= columns and driver.is_answered():
        return "leave out min_norm if the columns are independent, since x is then the only answer"
    if driver.best.is_best_fit is False and rows > columns:
        return "try columns that are further from dependent, as centring them makes them"
    return f"try a preconditioner, or {'superlu' if rows == columns else 'lsqminnorm'}"


def _compressed(A: MatrixLike) -> Any:
    is_large_array = isinstance(A, np.ndarray) and A.ndim == 2 and A.size >= _SMALL_ARRAY
    if is_large_array and A.dtype == np.float64 and np.count_nonzero(A) < _MOSTLY_ZEROS * A.size:
        return sparse.csr_array(as_matrix(A))
    return A
