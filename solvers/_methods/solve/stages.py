"""One form of full-order CTA under one preconditioning P, as rounds for `refine`."""

from collections.abc import Callable
from typing import NamedTuple

from ..._driver.exit_check import Point
from ..._driver.refinement import Begin, Rescaling, Round, arnoldi_rounds, rounds_on
from ..._kernels.operator import Operator
from ..._kernels.types import Vector
from ..._kernels.vectors import norm, workspace
from ..._preconditioners.preconditioning import Preconditioning
from ..._recurrences.maps import FULL_ORDER, LANCZOS_WATCH, NO_VECTOR, normal_maps, symmetric_maps


class Stage(NamedTuple):
    name: str
    preconditioning: Preconditioning
    rounds: Callable[[], Begin]  # allocates, so it is called only if the stage is taken
    cost: int  # the products before the first step is taken
    watch: float = 0.0
    is_symmetric: bool = False


def symmetric(P: Preconditioning) -> Stage:
    def rounds() -> Begin:
        A, apply = P.operator(False), symmetric_maps(P.shape[0])
        return _within(P, A, rounds_on(A, P.shape, lambda x, r: apply(A, FULL_ORDER, x, r)))

    return Stage(f"H = A, {P.name}", P, rounds, 1, LANCZOS_WATCH, is_symmetric=True)


def normal(P: Preconditioning, *, keeps_dual: bool = False, remembered: int = 0) -> Stage:
    """Reorthogonalising `remembered` steps alters the directions, so it rules out a dual."""

    def rounds() -> Begin:
        A, dual = P.operator(True), workspace(P.shape[0])[0] if keeps_dual else NO_VECTOR
        apply = normal_maps(A, P.shape, dual, remembered)
        begin = rounds_on(
            A,
            P.shape,
            lambda x, r: apply(A, FULL_ORDER, x, r),
            basis=remembered * P.shape[1],
            keeps_residual=P.keeps_least_squares,
        )
        return _within(P, A, begin, dual)

    name = f"H = AAᵀ, {P.name}{', reorthogonalised' if remembered else ''}"
    return Stage(name, P, rounds, 4)


def by_arnoldi(P: Preconditioning, restart: int, is_complex: bool) -> Stage:
    """H is the square matrix L·A·R itself, so no transpose is needed, and the basis is kept."""

    def rounds() -> Begin:
        A = P.operator(False)
        return _within(P, A, arnoldi_rounds(A, P.shape[0], restart, is_complex))

    return Stage(f"H = A by Arnoldi, {P.name}", P, rounds, 2)


def _within(P: Preconditioning, A: Operator, inner: Begin, dual: Vector = NO_VECTOR) -> Begin:
    """Rounds on the system as given, from rounds on its preconditioned matrix A."""
    rescaling = None if P.is_plain else Rescaling(lambda r: norm(P.left(r)), A.norm)

    def begin(point: Point) -> Round:
        dual[:] = 0.0
        loop, correction, _, recurred, *_ = inner(point._replace(r=P.left(point.r)))
        given_dual = (lambda: P.left_transposed(dual)) if len(dual) else None
        return Round(loop, lambda: P.right(correction()), given_dual, recurred, rescaling)

    return begin
