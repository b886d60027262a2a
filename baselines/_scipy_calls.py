"""Calling SciPy's iterative methods on counted products, and learning how far they have got."""

import cmath
import functools
import inspect
from collections.abc import Callable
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
    ScaledSystem,
    StopError,
    StoredMatrix,
    check_options,
    complex_matrix,
    complex_vector,
    real_vector,
    refine_with,
)

_Map = Callable[[NDArray[Any]], NDArray[Any]]


class Products(NamedTuple):
    """A and its adjoint, in the arithmetic that SciPy is to use."""

    shape: tuple[int, int]
    dtype: type
    apply: _Map
    apply_adjoint: _Map


_Call = Callable[[Products, Monitor], None]

_SUCCESSFUL_STOPS = (0, 1, 2, 4, 5)  # of lsqr and lsmr: solved or least squares


def solve_with(
    A: MatrixLike,
    b: ArrayLike,
    x0: ArrayLike | None,
    options: Options,
    call: _Call,
    name: str = "",
    require: Callable[[str, ScaledSystem], None] | None = None,
    *,
    takes_complex: bool = True,
    advice: str = TRY_SOLVE,
) -> Result:
    settings = check_options(options)
    system = ScaledSystem(A, b, x0, settings.rtol)
    if require is not None:
        require(name, system)
    is_complex, matrix = takes_complex and system.is_complex, system.A
    real = Products(matrix.shape, np.float64, matrix.apply, matrix.apply_transposed)
    call_on_A = functools.partial(call, _complex_products(system) if is_complex else real)
    with Driver(system, settings) as driver:
        refine_with(driver, call_on_A, cost=3 if require is None else 2, is_complex=is_complex)
        return driver.finish(advice=advice)


def _complex_products(system: ScaledSystem) -> Products:
    A = system.A
    if isinstance(A, StoredMatrix):
        matrix = complex_matrix(A.plain)
        return Products(matrix.shape, np.complex128, matrix.dot, matrix.conj().T.dot)

    def through_real_form(apply: _Map) -> _Map:
        return lambda v: complex_vector(apply(real_vector(v)))

    maps = map(through_real_form, (A.apply, A.apply_transposed))
    return Products(system.given_shape, np.complex128, *maps)


def counted(A: Products, monitor: Monitor) -> linalg.LinearOperator:
    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        # After a breakdown, SciPy would go on to the end of the budget on vectors of NaN.
        if monitor.is_spent() or cmath.isnan(v[0]):
            raise StopError
        monitor.products_left -= 1
        return A.apply(v)

    return linalg.LinearOperator(A.shape, matvec, dtype=A.dtype)


def call_square(method: Any, A: Products, monitor: Monitor, maxiter: int) -> None:
    own = {"rtol": monitor.rtol, "maxiter": maxiter, "callback": monitor.end_iteration}
    monitor.x, info = method(counted(A, monitor), monitor.b, **own)
    monitor.converged = info == 0


def call_gmres(A: Products, monitor: Monitor, steps: int, cycles: int) -> None:
    wants_steps, is_cut_short = monitor.wants_steps(steps), False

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
        if is_cut_short:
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
