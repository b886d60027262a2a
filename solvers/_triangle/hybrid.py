"""The paper's method for rectangular systems: CTA, and then TA."""

import dataclasses
from collections.abc import Sequence
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from .._certificates.min_norm import (
    CERTIFICATE_PRODUCTS,
    DEFAULT_GAP_RTOL,
    certify_min_norm,
    check_gap,
)
from .._core.inputs import MatrixLike, norm
from .._core.options import Options, check_flag, check_number, check_options
from .._core.refinement import refine
from .._core.result import Result
from .._core.session import Session
from .._core.system import System
from .._family import PAPERS_CYCLE, check_order, normal_maps, rounds_of
from .._kernels.types import Indices, Vector
from .._kernels.vectors import aligned_zeros
from .bisection import bisect, gap_of, is_inconsistent, solve_for_dual
from .walk import End, Walk


def hybrid(
    A: MatrixLike,
    b: ArrayLike,
    *,
    cta_rtol: float = 1e-8,
    warm_start: bool = True,
    gap_rtol: float = DEFAULT_GAP_RTOL,
    order: int | Sequence[int] | Literal["full"] = PAPERS_CYCLE,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find the minimum-norm solution of Ax = b, or of its normal equations, by CTA and then TA.

    CTA, with H = AAᵀ, runs until ‖r‖ ≤ cta_rtol·‖b‖ or ‖Aᵀr‖ ≤ normal_rtol·‖A‖‖r‖. TA goes on to
    `rtol` and closes the gap to the minimum norm: on A in the first case, and otherwise on AᵀA,
    which is never formed. The status is `solved` or `least_squares` only with a `certificate` of
    minimum norm. `stage_products` has the products of "cta", "ta" and the "exit" check.

    Args:
        A: An array, a sparse matrix or a LinearOperator, of any shape and rank.
        b: The right-hand side.
        cta_rtol: Where CTA hands over, unless `rtol` or `atol` is met first. The paper uses 1e-8
            and 1e-15.
        warm_start: Our departure: TA starts from CTA's iterate x = Aᵀw, whose w closes the gap
            at once. False is as published: Algorithm 4 bisects from 0, keeping only the norm of
            CTA's x, and crawls as the radius nears it.
        gap_rtol: As for `ta_min_norm`.
        order: As for `cta`. Any but the default is a departure; "full" is much the fastest.
        x0: CTA's start. If it is not 0, its w is unknown, and TA has to start from 0.
        options: As for `cta`.
    """
    cta_rtol, warm_start = check_number("cta_rtol", cta_rtol), check_flag("warm_start", warm_start)
    gap_rtol, orders = check_gap(gap_rtol), check_order(order)
    settings, system = check_options(options), System(A, b, x0)
    session = Session(system, settings, reserve=CERTIFICATE_PRODUCTS)
    y = _cta_stage(session, orders, cta_rtol)
    after_cta = int(session.dials.products)
    if session.may_continue(3):
        y = _ta_stage(session, y, gap_rtol, warm_start)
    elif not warm_start:
        y = system.b
    after_ta = int(session.dials.products)
    result = session.finish(certificate=certify_min_norm(session, y, gap_rtol))
    stages = {"cta": after_cta, "ta": after_ta - after_cta}
    stages["exit"] = int(session.dials.products) - after_ta
    return dataclasses.replace(result, stage_products=stages)


def _cta_stage(session: Session, orders: Indices, cta_rtol: float) -> Vector:
    """Returns the dual of CTA's steps."""
    system, judge = session.system, session.judge
    dual, tolerance = aligned_zeros(len(system.b)), judge.tolerance
    judge.tolerance = max(tolerance, cta_rtol * system.b_norm)
    rounds = rounds_of(session, normal_maps(session, dual), system.A.operator(), orders)
    refine(session, rounds, cost=3)
    if session.best.residual <= judge.tolerance:
        session.claimed = False  # reaching cta_rtol is no claim to be a least-squares solution
    judge.tolerance = tolerance
    return dual


def _ta_stage(session: Session, dual: Vector, gap_rtol: float, warm_start: bool) -> Vector:
    """Returns the y for the certificate."""
    inconsistent = is_inconsistent(session)
    if warm_start and gap_of(session, dual).is_closed(gap_rtol):
        return dual
    if warm_start and not session.start.x.any():
        walk = Walk(session, tracks_dual=True)
        walk.use_normal_equations(inconsistent)
        walk.move_to(session.best)
        walk.dual[:] = dual
        # In a ball that only just holds x, TA would crawl.
        end = solve_for_dual(walk, 2 * norm(session.best.x), gap_rtol)
        if end is not End.ANSWER or not session.may_continue(3):
            return walk.dual
        if gap_of(session, walk.dual).is_aligned(gap_rtol):
            return walk.dual
    return bisect(session, gap_rtol, dual_bound=warm_start, inconsistent=inconsistent)
