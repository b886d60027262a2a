"""LP feasibility by HiGHS, through scipy.optimize.linprog."""

import dataclasses
import math
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._common.quiet import without_warnings
from ..solvers import Result
from ..solvers._toolkit import (
    Bounds,
    Claim,
    Driver,
    FarkasCertificate,
    MatrixLike,
    Options,
    ScaledSystem,
    Vector,
    certify_infeasible,
    check_flag,
    check_options,
    required_bounds,
)
from ._requirements import require_entries

_DEFAULT_SECONDS = 60.0
_MOST_ITERATIONS = 2**31 - 1  # that HiGHS can be asked for
_OPTIMAL, _LIMIT, _INFEASIBLE = 0, 1, 2  # linprog's statuses
_METHODS = {None: "highs", "simplex": "highs-ds", "ipm": "highs-ipm"}  # in linprog's words
# HiGHS takes no feasibility tolerance below 1e-10. It gets none looser than its default.
_TIGHTEST, _LOOSEST = 1e-10, 1e-7


def highs(
    A: MatrixLike,
    b: ArrayLike,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = math.inf,
    *,
    method: Literal["simplex", "ipm"] | None = None,
    certify: bool = True,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Ask HiGHS for lower ≤ x ≤ upper with Ax = b, as a linear program with a zero objective.

    `route` is HiGHS's own word: "feasible", "infeasible" or "undecided".
    `status` is what the exit check can verify of it. Iterations are HiGHS's.

    Args:
        A: A real array or sparse matrix.
        b: The right-hand side.
        lower, upper: One number, or one for each column. Either may be infinite.
        method: HiGHS's dual simplex, or its interior-point method, which crosses over to a vertex
            only if its answer is imprecise. Either takes `rtol`, held between 1e-10 and 1e-7, as
            its feasibility tolerance. By default HiGHS keeps its own choice and tolerances.
        certify: linprog returns no Farkas vector, so after "infeasible" solve a second program,
            min ‖b − Ax‖₁ over the bounds, whose duals are one. Without it the status is never
            `infeasible`. Turn it off to time HiGHS.
        x0: The x to return if HiGHS finds none better. HiGHS does not start from it.
        options: As for `cta`. `time_limit` defaults to 60 seconds, and `max_products` is ignored.

    Examples:
        >>> result = highs([[1, 1]], [3], upper=1)
        >>> print(result.status, result.certificate.check([[1, 1]], [3]))
        infeasible True

    References:
        Q. Huangfu and J. A. J. Hall, Parallelizing the dual revised simplex method, Math. Program.
            Comput. 10(1), 2018.
    """
    if method not in list(_METHODS):
        raise ValueError(f"method must be 'simplex', 'ipm' or None, not {method!r}")
    certify = check_flag("certify", certify)
    settings = check_options(options)
    system = ScaledSystem(A, b, x0)
    seconds = _DEFAULT_SECONDS if settings.time_limit is None else settings.time_limit
    settings = dataclasses.replace(settings, time_limit=seconds, max_products=None)
    matrix = sparse.csc_array(require_entries("highs", system).plain)
    bounds = required_bounds(system, lower, upper)
    if matrix.shape[1] == 0:
        raise ValueError("highs needs an A with at least one column")
    with Driver(system, settings, bounds) as driver:
        answer = _minimise(driver, method, bounds, np.zeros(matrix.shape[1]), matrix, bounds)
        route = _verdict(answer)
        is_open = route == "infeasible" and driver.best.residual > driver.check.tolerance
        certificate = _phase_one(driver, method, bounds, matrix) if certify and is_open else None
        cause, advice = "", "try feasible"
        if route == "infeasible":
            cause = "HiGHS calls the problem infeasible, but there is no Farkas vector to prove it"
            advice = advice if certify else "pass certify=True"
        return driver.finish(
            certificate=certificate, route=route, counts_products=False, advice=advice, cause=cause
        )


def _verdict(answer: Any) -> str:
    # linprog gives the same status to a model that HiGHS refuses.
    if answer.status == _INFEASIBLE and "infeasible" in answer.message:
        return "infeasible"
    return "feasible" if answer.status == _OPTIMAL else "undecided"


def _phase_one(
    driver: Driver, method: str | None, bounds: Bounds, matrix: Any
) -> FarkasCertificate | None:
    rows, columns = matrix.shape
    identity, slacks = sparse.eye_array(rows), np.ones(2 * rows)
    answer = _minimise(
        driver,
        method,
        bounds,
        np.append(np.zeros(columns), slacks),
        sparse.hstack([matrix, identity, -identity]),
        Bounds(np.append(bounds.lower, 0 * slacks), np.append(bounds.upper, math.inf * slacks)),
    )
    if answer.status != _OPTIMAL or driver.best.residual <= driver.check.tolerance:
        return None
    return certify_infeasible(driver.check, answer.eqlin.marginals)


def _options(driver: Driver, method: str | None) -> dict[str, Any]:
    iterations = min(driver.budget.iterations_left, _MOST_ITERATIONS)
    options: dict[str, Any] = {
        "time_limit": driver.budget.seconds_left(),
        "maxiter": max(iterations, 0),
    }
    if method is not None:
        tolerance = min(max(driver.settings.rtol, _TIGHTEST), _LOOSEST)
        options["primal_feasibility_tolerance"] = options["dual_feasibility_tolerance"] = tolerance
    if method == "ipm":
        options["run_crossover"] = "choose"  # the question needs no vertex
    return options


def _minimise(
    driver: Driver, method: str | None, bounds: Bounds, cost: Vector, matrix: Any, box: Bounds
) -> Any:
    """Solve one program within the driver's limits, and show the driver its leading variables."""
    from scipy.optimize import linprog  # slow to import, and only needed here

    # linprog does not know this option of HiGHS's, and says so as it passes it on.
    with without_warnings("Unrecognized options detected: {'run_crossover'"):
        answer = linprog(
            cost,
            A_eq=matrix,
            b_eq=driver.system.b,
            bounds=np.column_stack(box),
            method=_METHODS[method],
            options=_options(driver, method),
        )
    if answer.status == _LIMIT and "Time limit" in answer.message:
        driver.budget.declare_spent(timed_out=True)
    x = None if answer.x is None else bounds.clip(answer.x[: len(bounds.lower)])
    # A second program is solved only once the first has been called infeasible.
    is_decided = _verdict(answer) != "undecided" or box is not bounds
    driver.take_direct_step(x, Claim.SOLUTION if is_decided else Claim.NOTHING, answer.nit)
    return answer
