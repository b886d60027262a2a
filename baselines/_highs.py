"""LP feasibility by HiGHS, through scipy.optimize.linprog."""

import dataclasses
import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..solvers._certificates.farkas import FarkasCertificate, certify_infeasible
from ..solvers._core.bounds import Bounds, required_bounds
from ..solvers._core.inputs import MatrixLike
from ..solvers._core.options import Options, check_flag, check_options
from ..solvers._core.result import Result
from ..solvers._core.session import Session
from ..solvers._core.system import System
from ..solvers._kernels.types import Vector
from ._requirements import require_entries

_DEFAULT_SECONDS = 60.0
_MOST_ITERATIONS = 2**31 - 1  # that HiGHS can be asked for
_OPTIMAL, _LIMIT, _INFEASIBLE = 0, 1, 2  # linprog's statuses


def highs(
    A: MatrixLike,
    b: ArrayLike,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = math.inf,
    *,
    certify: bool = True,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Ask HiGHS for lower ≤ x ≤ upper with Ax = b, as a linear program with a zero objective.

    `route` is HiGHS's own word, at its own tolerances: "feasible", "infeasible" or "undecided".
    `status` is what the exit check can verify of it. Iterations are HiGHS's.

    Args:
        A: A real array or sparse matrix.
        b: The right-hand side.
        lower, upper: One number, or one for each column. Either may be infinite.
        certify: linprog returns no Farkas vector, so after "infeasible" solve a second program,
            min ‖b − Ax‖₁ over the bounds, whose duals are one. Without it the status is never
            `infeasible`. Turn it off to time HiGHS.
        x0: The x to return if HiGHS finds none better. HiGHS does not start from it.
        options: As for `cta`. `time_limit` defaults to 60 seconds, and `max_products` is ignored.
    """
    certify = check_flag("certify", certify)
    settings, system = check_options(options), System(A, b, x0)
    seconds = _DEFAULT_SECONDS if settings.time_limit is None else settings.time_limit
    settings = dataclasses.replace(settings, time_limit=seconds, max_products=None)
    matrix = sparse.csc_array(require_entries("highs", system).plain)
    bounds = required_bounds(system, lower, upper)
    if matrix.shape[1] == 0:
        raise ValueError("highs needs an A with at least one column")
    session = Session(system, settings, bounds)

    answer = _minimise(session, bounds, np.zeros(matrix.shape[1]), matrix, bounds)
    route = "feasible" if answer.status == _OPTIMAL else "undecided"
    # linprog gives the same status to a model that HiGHS refuses.
    if answer.status == _INFEASIBLE and "infeasible" in answer.message:
        route = "infeasible"
    session.claimed = route != "undecided"
    is_open = route == "infeasible" and session.best.residual > session.judge.tolerance
    certificate = _phase_one(session, bounds, matrix) if certify and is_open else None
    return session.finish(certificate=certificate, route=route, counts_products=False)


def _phase_one(session: Session, bounds: Bounds, matrix: Any) -> FarkasCertificate | None:
    rows, columns = matrix.shape
    identity, slacks = sparse.eye_array(rows), np.ones(2 * rows)
    answer = _minimise(
        session,
        bounds,
        np.append(np.zeros(columns), slacks),
        sparse.hstack([matrix, identity, -identity]),
        Bounds(np.append(bounds.lower, 0 * slacks), np.append(bounds.upper, math.inf * slacks)),
    )
    if answer.status != _OPTIMAL or session.best.residual <= session.judge.tolerance:
        return None
    return certify_infeasible(session.judge, answer.eqlin.marginals)


def _minimise(session: Session, bounds: Bounds, cost: Vector, matrix: Any, box: Bounds) -> Any:
    """Solve one program within the session's limits, and show the session its leading variables."""
    from scipy.optimize import linprog  # slow to import, and only needed here

    state = session.dials
    iterations = int(min(state.maxiter - state.iterations, _MOST_ITERATIONS))
    answer = linprog(
        cost,
        A_eq=matrix,
        b_eq=session.system.b,
        bounds=np.column_stack(box),
        method="highs",
        options={"time_limit": session.seconds_left(), "maxiter": max(iterations, 0)},
    )
    state.iterations += answer.nit
    if answer.status == _LIMIT and "Time limit" in answer.message:
        session.timed_out = True
    if answer.x is not None:
        point = session.inspect(bounds.clip(answer.x[: len(bounds.lower)]))
        state.residual = point.residual
        session.observe(lambda: point.x)
    return answer
