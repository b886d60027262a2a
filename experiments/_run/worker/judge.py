"""The harness's own verdict on what a solver returned. Nothing that it says is taken on trust."""

import json
import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .... import solvers
from ....solvers import Certificate, History, Result, Status
from ....solvers._toolkit import real_vector, verify
from ..._store.statuses import STOPPED_SHORT
from ..messages import Call, CaseError, storable
from ..solver import Solver
from . import explanations
from .system import LinearSystem

_HISTORY_POINTS = 300


def solution_of(returned: Any, system: LinearSystem) -> NDArray[Any]:
    """The x in what a solver returned, if it is a finite vector that fits the system."""
    given = returned.x if isinstance(returned, Result) else returned
    columns = system.A.shape[1]
    try:
        x = np.asarray(given)
    except ValueError:  # ragged, like SciPy's (x, info)
        x = np.asarray(None)
    if x.dtype.kind not in "iufc":
        raise CaseError("error", f"returned {type(given).__name__}, not x or a Result")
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


def judge(
    returned: Any, seconds: float, system: LinearSystem, solver: Solver, call: Call
) -> dict[str, Any]:
    """The cells of a row that describe one run, apart from its time."""
    x = solution_of(returned, system)
    result = returned if isinstance(returned, Result) else None
    cells = _reported(result, solver) if result else {}
    bounds = system.bounds or _bounds_by_default(solver)
    tolerances = {
        key: solver.options[key] for key in ("atol", "normal_rtol") if key in solver.options
    }
    certificate = result.certificate if result else None
    if certificate is not None:
        cells |= _check_certificate(certificate, system, bounds)
    check = verify(
        system.A,
        system.b,
        x,
        rtol=call.rtol,
        certificate=certificate if _is_genuine(certificate) else None,
        claimed=cells.get("claimed", True),
        **tolerances,
        **bounds,
    )
    normal = float(check.normal_residual)
    cells |= {
        "residual": float(check.residual),
        "normal_residual": None if math.isnan(normal) else normal,
        "x_norm": _norm(x),
    }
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
        if result and result.status not in STOPPED_SHORT:
            message = f"reported {result.status}, which does not hold: {message}"
    return cells | {"status": status.value, "message": _message(status, result, message)}


def _message(status: Status, result: Result | None, ours: str) -> str:
    """Nothing for an answer. A solver that we agree with knows best why it stopped."""
    if status not in STOPPED_SHORT:
        return ""
    own = result.message if result and result.status == status else ""
    return storable(str(own or ours))


def _status(
    verified: Status | None,
    result: Result | None,
    cells: dict[str, Any],
    solver: Solver,
    call: Call,
) -> Status:
    """The status of a run that kept within its limits."""
    if result and result.status in STOPPED_SHORT:
        # A small residual is not all that a method with a certificate is after, and our own
        # results have been through this very check, with whatever more they ask of themselves.
        is_after_more = result.certificate is not None or solver.is_ours
        if verified is None or is_after_more:
            return Status(result.status)
    if verified is not None:
        return verified
    # A method that has found the best fit knows more of A than a check of its x alone can learn.
    is_own_fit = result and result.status == Status.LEAST_SQUARES and solver.is_ours
    if is_own_fit and cells.get("certificate") != "invalid":
        return Status.LEAST_SQUARES
    is_spent = (cells.get("products") or 0) >= call.products
    return Status.ITERATION_LIMIT if is_spent else Status.STAGNATED


def thinned_history(history: History | None) -> tuple[list[int], list[float]] | None:
    """At most a few hundred points, spread to suit both a linear and a logarithmic axis."""
    if history is None:
        return None
    products = np.asarray(history.products, dtype=np.int64)
    residuals = np.asarray(history.residuals, dtype=np.float64)
    kept = np.flatnonzero(np.isfinite(residuals))
    if len(kept) > _HISTORY_POINTS:
        even = np.linspace(0, len(kept) - 1, _HISTORY_POINTS * 3 // 4)
        early = np.geomspace(1, len(kept) - 1, _HISTORY_POINTS // 4)
        kept = kept[np.unique(np.concatenate([even, early]).round().astype(int))]
    return products[kept].tolist(), [float(f"{value:.5g}") for value in residuals[kept]]


def setup_seconds(returned: Any) -> float | None:
    """The part of a call's time that the solver says went into its preconditioner or factors."""
    value: Any = returned.setup_seconds if isinstance(returned, Result) else None
    if value is None:
        return None
    if isinstance(value, numbers.Real) and 0 <= float(value) < math.inf:
        return float(value)
    raise CaseError("error", f"returned a Result whose setup_seconds is {value!r}, not a time")


def _reported(result: Result, solver: Solver) -> dict[str, Any]:
    """What only the solver can know."""
    stages = {str(name): _count(name, count) for name, count in result.stage_products.items()}
    says_success = not solver.is_ours and result.status not in STOPPED_SHORT
    return {
        "iterations": _count("iterations", result.iterations),
        "products": _count("products", result.products),
        "applications": _count("applications", result.applications),
        "claimed": bool(result.claimed or says_success),
        "route": storable(str(result.route)),
        "stage_products": json.dumps(stages) if stages else "",
    }


def _count(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if isinstance(value, numbers.Real) and 0 <= float(value) < 2**63 and float(value).is_integer():
        return int(float(value))
    raise CaseError("error", f"returned a Result whose {name} is {value!r}, not a count")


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


def _norm(vector: NDArray[Any]) -> float:
    return float(linalg.norm(vector, check_finite=False))
