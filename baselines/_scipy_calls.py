"""Calling SciPy's iterative methods on counted products, and learning how far they have got."""

import cmath
import functools
import inspect
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import linalg

from ..solvers import Result
from ..solvers._toolkit import (
    TRY_SOLVE,
    Driver,
    MatrixLike,
    Monitor,
    Options,
    Preconditioner,
    PreconditionerLike,
    ScaledSystem,
    StopError,
    check_options,
    check_preconditioner,
    norm,
    refine_with,
    route_under,
)
from ._products import Map, Products, products_of
from ._requirements import make_for

_Call = Callable[[Products, Monitor], None]

_SUCCESSFUL_STOPS = (0, 1, 2, 4, 5)  # of lsqr and lsmr: solved or least squares


class Use(Enum):
    """How a method gets its preconditioner, so that the residual it sees is the true one."""

    ON_THE_RIGHT = auto()  # it runs on A·M
    AS_ITS_OWN = auto()  # as SciPy's argument M
    AS_INNER_PRODUCT = auto()  # likewise, but it must be definite


class Adapter(NamedTuple):
    name: str
    call: _Call
    require: Callable[[str, ScaledSystem], None] | None = None
    use: Use = Use.ON_THE_RIGHT
    takes_complex: bool = True
    advice: str = TRY_SOLVE

    def solve(
        self,
        A: MatrixLike,
        b: ArrayLike,
        preconditioner: PreconditionerLike,
        x0: ArrayLike | None,
        options: Options,
    ) -> Result:
        settings = check_options(options)
        system = ScaledSystem(A, b, x0, settings.rtol)
        if self.require is not None:
            self.require(self.name, system)
        choice = check_preconditioner(preconditioner, system)
        is_complex = self.takes_complex and system.is_complex
        products = products_of(system, is_complex)
        with Driver(system, settings) as driver:
            call, route = functools.partial(self.call, products), ""
            if choice is not None:
                is_definite = self.use is Use.AS_INNER_PRODUCT
                M = make_for(self.name, choice, driver, is_definite=is_definite)
                call, route = functools.partial(self._call_under, M, products), route_under(M)
            refine_with(driver, call, cost=2 if self.require else 3, is_complex=is_complex)
            return driver.finish(route=route, advice=self.advice)

    def _call_under(self, M: Preconditioner, A: Products, monitor: Monitor) -> None:
        if self.use is Use.ON_THE_RIGHT:
            monitor.substitute(M.apply, M.shape[1])
            self.call(A.times(M), monitor)
        else:
            self.call(A._replace(precondition=A.in_own_arithmetic(M.apply)), monitor)


def _operator(A: Products, apply: Map | None) -> linalg.LinearOperator | None:
    return None if apply is None else linalg.LinearOperator(A.shape, apply, dtype=A.dtype)


def _counted(A: Products, monitor: Monitor) -> linalg.LinearOperator:
    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        # After a breakdown, SciPy would go on to the end of the budget on vectors of NaN.
        if monitor.is_spent() or cmath.isnan(v[0]):
            raise StopError
        monitor.products_left -= 1
        return A.apply(v)

    return linalg.LinearOperator(A.shape, matvec, dtype=A.dtype)


def call_cg(A: Products, monitor: Monitor) -> None:
    _call_square(linalg.cg, A, monitor)


def call_bicgstab(A: Products, monitor: Monitor) -> None:
    before = monitor.products_left, monitor.iterations_left
    _call_square(linalg.bicgstab, A, monitor)
    if before[0] - monitor.products_left > 2 * (before[1] - monitor.iterations_left):
        monitor.end_iteration(monitor.x)  # it left half way through one, without a callback


def _call_square(method: Any, A: Products, monitor: Monitor) -> None:
    monitor.x, info = method(
        _counted(A, monitor),
        monitor.b,
        rtol=monitor.rtol,
        maxiter=monitor.iterations_left,
        M=_operator(A, A.precondition),
        callback=monitor.end_iteration,
    )
    monitor.converged = info == 0


def call_minres(A: Products, monitor: Monitor) -> None:
    rtol, r = monitor.rtol, monitor.b

    def precondition(v: NDArray[Any]) -> NDArray[Any]:
        assert A.precondition is not None
        if v @ (image := A.precondition(v)) < 0:
            raise StopError  # where SciPy would raise an error of its own
        return image

    def callback(x: NDArray[Any]) -> None:
        nonlocal r
        monitor.end_iteration(x)
        own = variables_of("minres")
        if A.precondition:  # φ̄ is then √(rᵀMr), so r itself is recurred
            r = own["sn"] ** 2 * r - own["phi"] / own["gamma"] * own["r2"]
        if (norm(r) if A.precondition else own["phibar"]) <= rtol:
            monitor.converged = True
            raise StopError

    _, info = linalg.minres(
        _counted(A, monitor),
        monitor.b,
        rtol=0,
        maxiter=monitor.iterations_left,
        M=_operator(A, precondition if A.precondition else None),
        callback=callback,
    )
    monitor.converged = info == 0


def call_gmres(restart: int, A: Products, monitor: Monitor) -> None:
    # Each cycle ends with a product for its residual, so the budget must end with a cycle.
    steps = min(restart, monitor.products_left - 1, len(monitor.b))
    cycles = min(monitor.iterations_left, monitor.products_left // (steps + 1))
    wants_steps, is_cut_short, first = monitor.wants_steps(steps), False, monitor.iterations_left

    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        nonlocal is_cut_short
        is_cut_short = is_cut_short or monitor.is_spent()
        if is_cut_short:
            return np.zeros_like(v)  # a breakdown, at which SciPy forms x from the steps so far
        # Its callback tells either x after a cycle or ‖r‖ after a step, and we want both.
        if wants_steps and (variables := variables_of("gmres"))["inner_iter"]:
            monitor.end_step(variables["presid"])
        monitor.products_left -= 1
        return A.apply(v)

    def callback(x: NDArray[Any]) -> None:
        monitor.end_iteration(x)
        # SciPy has no test for stagnation. Ours is made at each power of two, to cost nothing.
        is_due = (first - monitor.iterations_left).bit_count() == 1
        if is_cut_short or (is_due and monitor.is_at_floor(variables_of("gmres")["rnorm"])):
            raise StopError

    monitor.x, info = linalg.gmres(
        linalg.LinearOperator(A.shape, matvec, dtype=A.dtype),
        monitor.b,
        rtol=monitor.rtol,
        restart=steps,
        maxiter=cycles,
        callback=callback,
        callback_type="x",
    )
    monitor.converged = info == 0


def call_least_squares(method: Any, limit_name: str, A: Products, monitor: Monitor) -> None:
    """lsqr and lsmr take no callback, so an iteration is seen to end when the next asks for Av."""
    is_under_way = False

    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        nonlocal is_under_way
        is_spent = monitor.is_spent()
        if is_under_way:
            is_wanted = is_spent or monitor.is_observed
            monitor.end_iteration(variables_of(method.__name__)["x"] if is_wanted else monitor.x)
        if is_spent:
            raise StopError
        is_under_way = True
        monitor.products_left -= 1
        return A.apply(v)

    def rmatvec(u: NDArray[Any]) -> NDArray[Any]:
        monitor.products_left -= 1
        return A.apply_adjoint(u)

    operator = linalg.LinearOperator(A.shape, matvec, rmatvec, dtype=A.dtype)
    limit = {limit_name: min(monitor.iterations_left, (monitor.products_left - 1) // 2)}
    # `atol` also loosens the residual test, by atol·‖A‖‖x‖, so it is kept far below `btol`.
    atol = min(1e-5 * monitor.rtol, monitor.normal_rtol)
    x, stop = method(operator, monitor.b, atol=atol, btol=monitor.rtol, conlim=0, **limit)[:2]
    if is_under_way:
        monitor.end_iteration(x)
    monitor.converged = stop in _SUCCESSFUL_STOPS


def variables_of(function: str) -> dict[str, Any]:
    """The local variables of the SciPy function that called us, which has no other way to tell."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != function:
        frame = frame.f_back
    if frame is None:
        raise RuntimeError(f"this version of SciPy does not iterate in a function {function}")
    return frame.f_locals
