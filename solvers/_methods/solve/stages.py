"""The stages of `solve`: each is one recurrence under one preconditioning, as rounds to refine."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._driver.exit_check import Point
from ..._driver.refinement import Begin, Rescaling, Round, arnoldi_rounds, rounds_on
from ..._driver.run import Loop
from ..._kernels.operator import Implicit, Operator
from ..._kernels.types import EPS, UNLIMITED, Vector
from ..._kernels.vectors import norm, workspace
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import Preconditioning, unscaled
from ..._preconditioners.rounds import gmres_rounds, minres_rounds
from ..._problem.matrix import Matrix
from ..._recurrences.gcr import Direction, gcr
from ..._recurrences.maps import FULL_ORDER, LANCZOS_WATCH, NO_VECTOR, normal_maps, symmetric_maps


class Stage(NamedTuple):
    name: str
    preconditioning: Preconditioning
    rounds: Callable[[], Begin]  # allocates, so it is called only if the stage is taken
    cost: int  # the products before the first step is taken
    watch: float = 0.0
    is_symmetric: bool = False
    seeks_fit: bool = True  # it minimises ‖r‖ itself, without weights


def symmetric(P: Preconditioning) -> Stage:
    def rounds() -> Begin:
        A, apply = P.operator(False), symmetric_maps(P.shape[0])
        return _within(P, A, rounds_on(A, P.shape, lambda x, r: apply(A, FULL_ORDER, x, r)))

    return Stage(f"H = A, {P.name}", P, rounds, 1, LANCZOS_WATCH, True, P.keeps_least_squares)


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
    return Stage(name, P, rounds, 4, seeks_fit=P.keeps_least_squares)


def by_arnoldi(P: Preconditioning, restart: int, is_complex: bool) -> Stage:
    """H is the square matrix L·A·R itself, so no transpose is needed, and the basis is kept."""

    def rounds() -> Begin:
        A = P.operator(False)
        return _within(P, A, arnoldi_rounds(A, P.shape[0], restart, is_complex))

    return Stage(f"H = A by Arnoldi, {P.name}", P, rounds, 2, seeks_fit=P.keeps_least_squares)


def under(A: Matrix, M: Preconditioner, restart: int, is_complex: bool) -> Stage:
    """H = AM, for an M that approximates the inverse."""
    name = "preconditioned" if M.name == "given" else M.name
    if M.is_definite and A.is_symmetric():
        rounds = lambda: minres_rounds(A, M)  # noqa: E731
        return Stage(f"H = A, {name}", unscaled(A), rounds, 1, LANCZOS_WATCH, True, False)
    rounds = lambda: gmres_rounds(A, M, restart, is_complex)  # noqa: E731
    return Stage(f"H = A by Arnoldi, {name}", unscaled(A), rounds, 2)


def by_factors(A: Matrix, M: Preconditioner, steps: int, *, keeps_dual: bool = False) -> Stage:
    """For an M that is the inverse or the pseudoinverse, but for a few directions.

    With a dual, each direction is z = Aᵀw, and the loop carries w behind z in one vector.
    """
    m, n = A.shape

    def propose(r: Vector) -> Direction:
        w = M.dual(r) if keeps_dual and M.dual else None
        z = M.apply(r) if w is None else A.apply_transposed(w)
        step = z if w is None else np.concatenate([z, w])
        return Direction(step, A.apply(z), EPS * A.spread_of(z))

    def begin(point: Point) -> Round:
        operator = Operator(Implicit(A.apply), Implicit(A.apply_transposed), A.norm, A.state)
        x, r = np.zeros(n + m * keeps_dual), point.r.copy()
        loop = Loop(lambda: gcr(operator, propose, x, r, steps), operator, UNLIMITED)
        dual = (lambda: x[n:]) if keeps_dual else None
        return Round(loop, lambda: x[:n], dual, lambda: r, runs_to_rounding=True)

    return Stage(M.name, unscaled(A), lambda: begin, 1)


def _within(P: Preconditioning, A: Operator, inner: Begin, dual: Vector = NO_VECTOR) -> Begin:
    """Rounds on the system as given, from rounds on its preconditioned matrix A."""
    rescaling = None if P.is_plain else Rescaling(lambda r: norm(P.left(r)), A.norm)

    def begin(point: Point) -> Round:
        dual[:] = 0.0
        loop, correction, _, recurred, *_ = inner(point._replace(r=P.left(point.r)))
        given_dual = (lambda: P.left_transposed(dual)) if len(dual) else None
        return Round(loop, lambda: P.right(correction()), given_dual, recurred, rescaling)

    return begin
