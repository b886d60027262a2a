"""SciPy's iterative methods, under our tolerance, limits and product count.

Each is given the tolerance in its own terms, has its early exits on condition estimates turned
off, and is restarted from the true residual when it stops short. All take `x0` and the options
of `cta`. SciPy uses no threads of ours, and is given a complex system as it is.
"""

import functools
from typing import Any, Unpack

from numpy.typing import ArrayLike, NDArray
from scipy.sparse import linalg

from ..solvers import Result
from ..solvers._toolkit import MatrixLike, Monitor, Options, StopError, check_count
from ._gmres import LONGER_CYCLES
from ._requirements import require_square, require_symmetric
from ._scipy_calls import (
    Products,
    call_gmres,
    call_least_squares,
    call_square,
    counted,
    solve_with,
    variables_of,
)


def scipy_gmres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    restart: int = 5,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.gmres, for a square A. One iteration is one restart cycle.

    Examples:
        >>> result = scipy_gmres([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        Y. Saad and M. H. Schultz, GMRES: a generalized minimal residual algorithm for solving
            nonsymmetric linear systems, SIAM J. Sci. Stat. Comput. 7(3), 1986.
    """
    restart = check_count("restart", restart, least=1)

    def call(matrix: Products, monitor: Monitor) -> None:
        # Each cycle ends with a product for its residual, so the budget must end with a cycle.
        steps = min(restart, monitor.products_left - 1, len(monitor.b))
        cycles = min(monitor.iterations_left, monitor.products_left // (steps + 1))
        call_gmres(matrix, monitor, steps, cycles)

    return solve_with(A, b, x0, options, call, "scipy_gmres", require_square, advice=LONGER_CYCLES)


def scipy_cg(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.cg, for a symmetric A. It may fail unless A is positive definite.

    Examples:
        >>> result = scipy_cg([[4, 1], [1, 3]], [6, 7])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        M. R. Hestenes and E. Stiefel, Methods of conjugate gradients for solving linear systems, J.
            Res. Nat. Bur. Standards 49(6), 1952.
    """

    def call(matrix: Products, monitor: Monitor) -> None:
        call_square(linalg.cg, matrix, monitor, monitor.iterations_left)

    advice = "try scipy_minres or solve, since CG needs a positive definite A"
    return solve_with(A, b, x0, options, call, "scipy_cg", require_symmetric, advice=advice)


def scipy_bicgstab(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.bicgstab, for a square A.

    Examples:
        >>> result = scipy_bicgstab([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        H. A. van der Vorst, Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the
            solution of nonsymmetric linear systems, SIAM J. Sci. Stat. Comput. 13(2), 1992.
    """

    def call(matrix: Products, monitor: Monitor) -> None:
        before = monitor.products_left, monitor.iterations_left
        call_square(linalg.bicgstab, matrix, monitor, monitor.iterations_left)
        if before[0] - monitor.products_left > 2 * (before[1] - monitor.iterations_left):
            monitor.end_iteration(monitor.x)  # it left half way through one, without a callback

    return solve_with(A, b, x0, options, call, "scipy_bicgstab", require_square)


def scipy_minres(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.minres, for a symmetric A.

    Its own test compares ‖r‖ with rtol·‖A‖‖x‖, which can pass at a relative residual of 0.5.
    So that test is off, and it is stopped when its estimate of ‖r‖ meets ours. It takes only
    real input, but its steps on the real form of a Hermitian system are those of complex MINRES.

    Examples:
        >>> result = scipy_minres([[4, 1], [1, -3]], [6, -5])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        C. C. Paige and M. A. Saunders, Solution of sparse indefinite systems of linear equations,
            SIAM J. Numer. Anal. 12(4), 1975.
    """

    def call(matrix: Products, monitor: Monitor) -> None:
        rtol = monitor.rtol

        def callback(x: NDArray[Any]) -> None:
            monitor.end_iteration(x)
            if variables_of("minres")["phibar"] <= rtol:
                monitor.converged = True
                raise StopError

        operator, maxiter = counted(matrix, monitor), monitor.iterations_left
        _, info = linalg.minres(operator, monitor.b, rtol=0, maxiter=maxiter, callback=callback)
        monitor.converged = info == 0

    return solve_with(
        A, b, x0, options, call, "scipy_minres", require_symmetric, takes_complex=False
    )


def scipy_lsqr(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.lsqr, for any A.

    Examples:
        >>> result = scipy_lsqr([[1, 2], [1, 2]], [4, 6])
        >>> print(result.status, result.x.round(6))
        least_squares [1. 2.]

    References:
        C. C. Paige and M. A. Saunders, LSQR: an algorithm for sparse linear equations and sparse
            least squares, ACM TOMS 8(1), 1982.
    """
    call = functools.partial(call_least_squares, linalg.lsqr, "iter_lim")
    return solve_with(A, b, x0, options, call)


def scipy_lsmr(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.lsmr, for any A.

    Examples:
        >>> result = scipy_lsmr([[1, 2], [1, 2]], [4, 6])
        >>> print(result.status, result.x.round(6))
        least_squares [1. 2.]

    References:
        D. C.-L. Fong and M. A. Saunders, LSMR: an iterative algorithm for sparse least-squares
            problems, SIAM J. Sci. Comput. 33(5), 2011.
    """
    call = functools.partial(call_least_squares, linalg.lsmr, "maxiter")
    return solve_with(A, b, x0, options, call)
