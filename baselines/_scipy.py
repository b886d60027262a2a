"""SciPy's iterative methods, under our tolerance, limits and product count.

Each is given the tolerance in its own terms, has its early exits on condition estimates turned
off, and is restarted from the true residual when it stops short. All take `preconditioner`, `x0`
and the options of `cta`. SciPy uses no threads of ours, and is given a complex system as it is.
"""

import functools
from typing import Unpack

from numpy.typing import ArrayLike
from scipy.sparse import linalg

from ..solvers import Result
from ..solvers._toolkit import MatrixLike, Options, PreconditionerLike, check_count
from ._gmres import LONGER_CYCLES
from ._requirements import require_square, require_symmetric
from ._scipy_calls import (
    Adapter,
    Use,
    call_bicgstab,
    call_cg,
    call_gmres,
    call_least_squares,
    call_minres,
)


def scipy_gmres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    restart: int = 5,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.gmres, for a square A. One iteration is one restart cycle.

    Its own argument M would have it minimise ‖M(b − Ax)‖, which is not what it is judged by. So
    it is given a `preconditioner` on the right, as the operator AM.

    Examples:
        >>> result = scipy_gmres([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        Y. Saad and M. H. Schultz, GMRES: a generalized minimal residual algorithm for solving
            nonsymmetric linear systems, SIAM J. Sci. Stat. Comput. 7(3), 1986.
    """
    call = functools.partial(call_gmres, check_count("restart", restart, least=1))
    adapter = Adapter("scipy_gmres", call, require_square, advice=LONGER_CYCLES)
    return adapter.solve(A, b, preconditioner, x0, options)


def scipy_cg(
    A: MatrixLike,
    b: ArrayLike,
    *,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.cg, for a symmetric A. It may fail unless A is positive definite.

    A `preconditioner` must be definite.

    Examples:
        >>> result = scipy_cg([[4, 1], [1, 3]], [6, 7])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        M. R. Hestenes and E. Stiefel, Methods of conjugate gradients for solving linear systems, J.
            Res. Nat. Bur. Standards 49(6), 1952.
    """
    advice = "try scipy_minres or solve, since CG needs a positive definite A"
    adapter = Adapter("scipy_cg", call_cg, require_symmetric, Use.AS_INNER_PRODUCT, advice=advice)
    return adapter.solve(A, b, preconditioner, x0, options)


def scipy_bicgstab(
    A: MatrixLike,
    b: ArrayLike,
    *,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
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
    adapter = Adapter("scipy_bicgstab", call_bicgstab, require_square, Use.AS_ITS_OWN)
    return adapter.solve(A, b, preconditioner, x0, options)


def scipy_minres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.minres, for a symmetric A.

    Its own test compares ‖r‖ with rtol·‖A‖‖x‖, which can pass at a relative residual of 0.5.
    So that test is off, and it is stopped when its estimate of ‖r‖ meets ours. It takes only
    real input, but its steps on the real form of a Hermitian system are those of complex MINRES.
    A `preconditioner` must be definite.

    Examples:
        >>> result = scipy_minres([[4, 1], [1, -3]], [6, -5])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        C. C. Paige and M. A. Saunders, Solution of sparse indefinite systems of linear equations,
            SIAM J. Numer. Anal. 12(4), 1975.
    """
    adapter = Adapter(
        "scipy_minres", call_minres, require_symmetric, Use.AS_INNER_PRODUCT, takes_complex=False
    )
    return adapter.solve(A, b, preconditioner, x0, options)


def scipy_lsqr(
    A: MatrixLike,
    b: ArrayLike,
    *,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.lsqr, for any A. With a `preconditioner` M, it runs on AM.

    Examples:
        >>> result = scipy_lsqr([[1, 2], [1, 2]], [4, 6])
        >>> print(result.status, result.x.round(6))
        least_squares [1. 2.]

    References:
        C. C. Paige and M. A. Saunders, LSQR: an algorithm for sparse linear equations and sparse
            least squares, ACM TOMS 8(1), 1982.
    """
    adapter = Adapter("scipy_lsqr", functools.partial(call_least_squares, linalg.lsqr, "iter_lim"))
    return adapter.solve(A, b, preconditioner, x0, options)


def scipy_lsmr(
    A: MatrixLike,
    b: ArrayLike,
    *,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.lsmr, for any A. With a `preconditioner` M, it runs on AM.

    Examples:
        >>> result = scipy_lsmr([[1, 2], [1, 2]], [4, 6])
        >>> print(result.status, result.x.round(6))
        least_squares [1. 2.]

    References:
        D. C.-L. Fong and M. A. Saunders, LSMR: an iterative algorithm for sparse least-squares
            problems, SIAM J. Sci. Comput. 33(5), 2011.
    """
    adapter = Adapter("scipy_lsmr", functools.partial(call_least_squares, linalg.lsmr, "maxiter"))
    return adapter.solve(A, b, preconditioner, x0, options)
