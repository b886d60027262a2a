"""Is there an x within the bounds that solves Ax = b?"""

import math
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._certificates.farkas import FARKAS_PRODUCTS, FarkasCertificate, certify_infeasible, strongest
from .._core.bounds import Bounds, required_bounds
from .._core.inputs import MatrixLike, norm
from .._core.options import Options, check_options
from .._core.result import Result
from .._core.session import Session
from .._core.system import System
from .._core.verdict import Point
from .._kernels.types import EPS, Vector
from .._kernels.vectors import workspace
from .._recurrences.projected import projected_gradient
from .face import Face
from .metric import AdaptiveMetric, Metric

_STATIONARY = 1e-10  # the projected gradient over ‖r‖, both scaled
_FRUITLESS_ROUNDS = 6  # in a row, after which the method has stagnated


def feasible(
    A: MatrixLike,
    b: ArrayLike,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = math.inf,
    *,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find lower ≤ x ≤ upper with Ax = b, or prove that there is none, by matrix products alone.

    It minimises a weighted ‖b − Ax‖ over the bounds, in rounds of accelerated projected gradient.
    Between rounds it rescales the variables by how far they moved, and now and then runs
    full-order CTA on those that are strictly within their bounds. One iteration is one step of
    either. This method is ours, not the paper's.

    It ends `solved` when ‖b − Ax‖ ≤ max(atol, rtol·max(‖b‖, ‖b − A·clip(0)‖)), and `infeasible`
    when the residual yields a Farkas vector, `certificate.y`. Any other status leaves the question
    open. In every case x is within the bounds.

    Args:
        A: A real array, sparse matrix or LinearOperator, of any shape and rank.
        b: The right-hand side.
        lower, upper: One number, or one for each column. Either may be infinite.
        x0: The start, by default 0, which is first clipped to the bounds.
        options: As for `cta`.
    """
    settings, system = check_options(options), System(A, b, x0)
    bounds = required_bounds(system, lower, upper)
    session = Session(system, settings, bounds, reserve=FARKAS_PRODUCTS)
    certificate = None if _is_solved(session) else _search(session, bounds)
    return session.finish(certificate=None if _is_solved(session) else certificate)


def _is_solved(session: Session) -> bool:
    return session.best.residual <= session.judge.tolerance


def _search(session: Session, bounds: Bounds) -> FarkasCertificate | None:
    scaling = AdaptiveMetric(session.system.A, bounds)
    point, face_due, fruitless = session.best, 0, 0
    while fruitless < _FRUITLESS_ROUNDS and session.may_continue(2):
        spent, record = int(session.dials.products), session.best.residual
        # Where b is just out of reach, only equal weights find the x that comes closest.
        metric = scaling.current(weighs_rows=fruitless < _FRUITLESS_ROUNDS // 2)
        length = 300 + 20 * math.isqrt(spent) + spent // 10
        point, distances = _descend(session, bounds, metric, point, length)
        if _is_solved(session):
            return None
        has_settled = session.dials.halted or point.residual <= session.judge.noise(point)
        y = metric.rows * (metric.rows * point.r)
        certificate = certify_infeasible(session.judge, y, is_strict=True)

        is_exact = certificate is not None and certificate.radius == math.inf
        if not is_exact and (certificate or has_settled or spent >= face_due):
            face_due = 2 * int(session.dials.products)
            face = Face(session, bounds, metric, point, allowance=200 + spent // 4)
            point = face.minimiser()
            if not _is_solved(session):
                certificate = strongest(certificate, face.certificate())
        if certificate or _is_solved(session):
            return certificate
        has_gained = session.best.residual < 0.9 * record
        fruitless = 0 if has_gained else fruitless + has_settled
        scaling.follow(distances)
    return None


def _descend(
    session: Session, bounds: Bounds, metric: Metric, start: Point, length: int
) -> tuple[Point, Vector]:
    """About `length` products of descent. Returns its end, and how far each scaled variable went.

    The loop solves for a correction against a residual of norm 1, so every round starts with
    full relative precision.
    """
    m, n = session.system.A.shape
    d, r, *vectors = workspace(n, m, n, n, n, n, n, m, m)
    size = norm(metric.rows * start.r)
    r[:] = metric.rows * start.r / size
    stretch, units = size * metric.columns, size / start.residual / metric.rows
    with np.errstate(over="ignore"):
        lower, upper = ((side - start.x) / np.where(stretch > 0, stretch, 1) for side in bounds)

    def current() -> Vector:
        with np.errstate(all="ignore"):
            inside = bounds.clip(start.x + stretch * d)
        return np.where(d <= lower, bounds.lower, np.where(d >= upper, bounds.upper, inside))

    session.trace_scale = start.residual
    session.dials.target = max(0.9 * session.judge.tolerance / start.residual, EPS)
    session.dials.normal_target = _STATIONARY
    operator, work = metric.operator(session.system.A), tuple(vectors)
    steps = session.launch(projected_gradient, operator, lower, upper, units, d, r, work)
    any(session.pauses(steps, current, length))  # runs up to the first checkpoint
    end = session.inspect(current())
    return (end, abs(d)) if math.isfinite(end.residual) else (start, np.zeros(n))
