"""The harness's own verdict on what a solver returned. Nothing that it says is taken on trust."""

import hashlib
import math
import uuid
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .... import solvers
from ....solvers import Certificate, Result, Status
from ....solvers._toolkit import real_vector, true_residuals, verify
from ..._store.keys import digest_of
from ..._store.statuses import STOPPED_SHORT
from ..messages import Call, CaseError, storable
from ..solver import Solver
from . import explanations
from .reported import reported_cells
from .system import LinearSystem


def solution_of(result: Result, system: LinearSystem) -> NDArray[Any]:
    """The x that a solver returned, if it is a finite vector that fits the system."""
    given, columns = result.x, system.A.shape[1]
    try:
        x = np.asarray(given)
    except ValueError:  # ragged
        x = np.asarray(None)
    if x.dtype.kind not in "iufc":
        raise CaseError("error", f"returned {type(given).__name__}, not x, (x, info) or a Result")
    if x.shape not in ((columns,), (columns, 1)):
        raise CaseError("error", f"returned an x of shape {x.shape} for {columns} columns")
    if not np.isfinite(x).all():
        raise CaseError("error", "returned an x with NaN or inf: it diverged or broke down")
    if system.is_complex:
        return np.array(x, dtype=np.complex128).ravel()
    if x.dtype.kind == "c" and x.imag.any():
        raise CaseError("error", "returned a complex x for a real system")
    return np.array(x.real, dtype=np.float64).ravel()


def comparable(x: NDArray[Any]) -> NDArray[np.float64]:
    """x in real form, so that it compares with the x of a solver that was given that form."""
    return real_vector(x) if np.iscomplexobj(x) else x


def outcome_of(result: Result, seconds: float, system: LinearSystem, call: Call) -> str:
    """Calls with one outcome earn one status, which spares the check of a faithful repeat."""
    x = hashlib.sha256(solution_of(result, system).data).hexdigest()
    words = (result.status, result.claimed, result.products, seconds > call.seconds)
    return digest_of(x, words) if result.certificate is None else uuid.uuid4().hex


def judge(
    result: Result, seconds: float, system: LinearSystem, solver: Solver, call: Call
) -> dict[str, Any]:
    """The cells of a row that describe one run, apart from its time."""
    x = solution_of(result, system)
    cells = reported_cells(result, solver)
    bounds = system.bounds or _bounds_by_default(solver)
    tolerances = {
        key: solver.options[key] for key in ("atol", "normal_rtol") if key in solver.options
    }
    certificate = result.certificate
    if certificate is not None:
        cells |= _check_certificate(certificate, system, bounds)
    check = verify(
        system.A,
        system.b,
        x,
        rtol=call.rtol,
        certificate=certificate if _is_genuine(certificate) else None,
        claimed=cells["claimed"] is not False,
        **tolerances,
        **bounds,
    )
    normal = float(check.normal_residual)
    cells |= {
        "residual": float(check.residual),
        "normal_residual": None if math.isnan(normal) else normal,
        "x_norm": _norm(x),
    }
    if bounds:
        cells["violation"] = _violation(system, np.clip(x, bounds["lower"], bounds["upper"]))
    for column, other in (("error", system.solution()), ("distance", call.reference_x)):
        if other is not None:
            cells[column] = _norm(comparable(x) - other) / (_norm(other) or 1.0)

    products = cells.get("products")
    if overrun := call.overrun(products, seconds):
        status = Status(overrun)
        message = explanations.overrun(status, call, products, seconds)
    else:
        status = _status(check.status, result, cells, solver, call)
        message = explanations.shortfall(status, check.residual, call.rtol)
        if bounds and not np.all((bounds["lower"] <= x) & (x <= bounds["upper"])):
            message = explanations.OUT_OF_BOUNDS
        if result.status is not None and result.status not in STOPPED_SHORT:
            message = f"reported {result.status}, which does not hold: {message}"
    return cells | {"status": status.value, "message": _message(status, result, message)}


def _message(status: Status, result: Result, ours: str) -> str:
    """Nothing for an answer. A solver that we agree with knows best why it stopped."""
    if status not in STOPPED_SHORT:
        return ""
    own = result.message if result.status == status else ""
    return storable(str(own or ours))


def _status(
    verified: Status | None,
    result: Result,
    cells: dict[str, Any],
    solver: Solver,
    call: Call,
) -> Status:
    """The status of a run that kept within its limits."""
    if result.status in STOPPED_SHORT:
        # A small residual is not all that a method with a certificate is after, and our own
        # results have been through this very check, with whatever more they ask of themselves.
        is_after_more = result.certificate is not None or solver.is_ours
        if verified is None or is_after_more:
            return Status(result.status)
    if verified is not None:
        return verified
    # A method that has found the best fit knows more of A than a check of its x alone can learn.
    is_own_fit = result.status == Status.LEAST_SQUARES and solver.is_ours
    if is_own_fit and cells.get("certificate") != "invalid":
        return Status.LEAST_SQUARES
    is_spent = (cells.get("products") or 0) >= call.products
    return Status.ITERATION_LIMIT if is_spent else Status.STAGNATED


def _bounds_by_default(solver: Solver) -> dict[str, Any]:
    """On a problem without bounds, these methods answer for x ≥ 0, and are judged on that."""
    is_bounded = solver.built_in and solver.built_in.is_nonnegative(solver.options)
    return {"lower": 0.0, "upper": math.inf} if is_bounded else {}


def _is_genuine(certificate: Any) -> bool:
    """A subclass from elsewhere could pass its own check whatever it holds."""
    home = type(certificate).__module__
    return isinstance(certificate, Certificate) and home.startswith(f"{solvers.__name__}.")


def _check_certificate(
    certificate: Any, system: LinearSystem, bounds: dict[str, Any]
) -> dict[str, Any]:
    if _is_genuine(certificate) and certificate.check(system.A, system.b, **bounds):
        return {"certificate": "valid", "certified_radius": float(certificate.radius)}
    return {"certificate": "invalid"}


def _violation(system: LinearSystem, x: NDArray[Any]) -> float:
    """The largest violation of a row, which in ‖r‖/‖b‖ a few large entries of b can hide."""
    with np.errstate(all="ignore"):
        violations = abs(true_residuals(system.A, system.b)(x)) / np.maximum(abs(system.b), 1.0)
    return float(np.where(np.isnan(violations), math.inf, violations).max(initial=0.0))


def _norm(vector: NDArray[Any]) -> float:
    return float(linalg.norm(vector, check_finite=False))
