"""Restarted GMRES, on the same kernels as CTA."""

from typing import Unpack

from numpy.typing import ArrayLike

from ..solvers import Result
from ..solvers._toolkit import (
    Driver,
    MatrixLike,
    Options,
    PreconditionerLike,
    ScaledSystem,
    arnoldi_rounds,
    check_count,
    check_options,
    check_preconditioner,
    gmres_rounds,
    make_preconditioner,
    refine,
    route_under,
    storage_name,
)
from ._requirements import require_square

LONGER_CYCLES = "try a larger restart, or solve"


def gmres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    restart: int = 5,
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve the square system Ax = b by GMRES(restart), of Saad and Schultz.

    One iteration is one cycle: it minimises ‖b − Ax‖ over x + span(r, Ar, ..., A^(restart−1) r),
    and takes restart + 1 products, the last for the true residual. It stops when
    ‖r‖ ≤ max(atol, rtol·‖b‖), or as `stagnated` when cycles no longer reduce ‖r‖. A complex
    system is solved in complex arithmetic.

    Args:
        A: A square array, sparse matrix or LinearOperator.
        b: The right-hand side.
        restart: The steps in a cycle, each of which stores one vector.
        preconditioner: As for `cta`. It is applied on the right, so that the cycles run on AM and
            still minimise ‖b − Ax‖.
        x0: The start, by default 0.
        options: As for `cta`.

    Examples:
        >>> result = gmres([[4, 1], [2, 3]], [6, 8])
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        Y. Saad and M. H. Schultz, GMRES: a generalized minimal residual algorithm for solving
            nonsymmetric linear systems, SIAM J. Sci. Stat. Comput. 7(3), 1986.
    """
    restart = check_count("restart", restart, least=1)
    settings = check_options(options)
    system = ScaledSystem(A, b, x0, settings.rtol)
    require_square("gmres", system)
    if (choice := check_preconditioner(preconditioner, system)) is not None:
        with Driver(system, settings) as driver:
            M = make_preconditioner(choice, driver)
            refine(driver, gmres_rounds(system.A, M, restart, system.is_complex), cost=1)
            return driver.finish(route=route_under(M), advice=LONGER_CYCLES)
    operator = system.A.operator(transposed=False)
    rounds = arnoldi_rounds(operator, len(system.b), restart, system.is_complex)
    with Driver(system, settings) as driver:
        refine(driver, rounds, cost=1)
        return driver.finish(route=storage_name(operator), advice=LONGER_CYCLES)
