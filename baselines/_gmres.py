"""Restarted GMRES, on the same kernels as CTA."""

from typing import Unpack

from numpy.typing import ArrayLike

from ..solvers._core.inputs import MatrixLike
from ..solvers._core.matrix import storage_name
from ..solvers._core.options import Options, check_count, check_options
from ..solvers._core.refinement import Round, refine
from ..solvers._core.result import Result
from ..solvers._core.session import Session
from ..solvers._core.system import System
from ..solvers._kernels.types import Vector
from ..solvers._kernels.vectors import workspace
from ..solvers._recurrences.arnoldi import arnoldi, new_space
from ._requirements import require_square


def gmres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    restart: int = 5,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve the square system Ax = b by GMRES(restart), of Saad and Schultz.

    One iteration is one cycle: it minimises ‖b − Ax‖ over x + span(r, Ar, ..., A^(restart−1) r),
    and takes restart + 1 products, the last for the true residual. It stops when
    ‖r‖ ≤ max(atol, rtol·‖b‖), or as `stagnated` when cycles no longer reduce ‖r‖.

    Args:
        A: A square array, sparse matrix or LinearOperator.
        b: The right-hand side.
        restart: The steps in a cycle, each of which stores one vector.
        x0: The start, by default 0.
        options: As for `cta`.
    """
    restart = check_count("restart", restart, least=1)
    settings, system = check_options(options), System(A, b, x0)
    require_square("gmres", system)
    session, n = Session(system, settings), len(system.b)
    operator = system.A.operator(transposed=False)
    space, (x, r) = new_space(min(restart, n), n), workspace(n, n)

    def begin(residual: Vector) -> Round:
        x[:], r[:] = 0.0, residual
        return Round(session.launch(arnoldi, operator, x, r, space), lambda: x)

    refine(session, begin, cost=1)
    return session.finish(route=storage_name(operator))
