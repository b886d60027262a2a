"""Rounds for `refine` under a preconditioner. Their loops stop on the residual as it was given."""

from collections.abc import Callable

from .._driver.exit_check import Point
from .._driver.refinement import Begin, Round, arnoldi_rounds, rounds_on
from .._kernels.operator import Implicit, Operator
from .._kernels.types import UNLIMITED, Indices
from .._problem.matrix import Matrix
from .._recurrences.maps import FULL_ORDER
from .._recurrences.preconditioned_minres import PreconditionedMinres
from .._recurrences.variants import Apply
from .preconditioner import Preconditioner


def minres_rounds(
    A: Matrix,
    M: Preconditioner,
    orders: Indices = FULL_ORDER,
    vary: Callable[[Apply], Apply] | None = None,
) -> Begin:
    """Preconditioned MINRES, for a symmetric A and a definite M.

    Refine with cost=1 and watch=LANCZOS_WATCH. It weights the residual by M, so it finds no
    least-squares fit. `orders` and `vary`, which adds the variants, are for CTA.
    """
    operator, minres = A.operator(transposed=False), PreconditionedMinres(M.apply, A.shape[0])
    apply = vary(minres) if vary else minres
    begin = rounds_on(
        operator,
        A.shape,
        lambda x, r: apply(operator, orders, x, r),
        basis=UNLIMITED,  # M may take any time
        cycle=1 if vary else int(orders.max()),
    )
    return lambda point: begin(point)._replace(minimised=lambda: minres.minimised)


def gmres_rounds(A: Matrix, M: Preconditioner, restart: int, is_complex: bool) -> Begin:
    """GMRES(restart) on A·M, which must be square. Refine with cost=1."""
    product = Implicit(lambda v: A.apply(M.apply(v)))
    # Arnoldi's process uses neither the transpose nor the norm.
    begin = arnoldi_rounds(
        Operator(product, product, 1.0, A.state), A.shape[0], restart, is_complex
    )

    def begin_preconditioned(point: Point) -> Round:
        inner = begin(point)
        return inner._replace(correction=lambda: M.apply(inner.correction()))

    return begin_preconditioned
