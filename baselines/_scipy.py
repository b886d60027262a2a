"""SciPy's iterative methods, under our tolerance, limits and product count.

Each is given the tolerance in its own terms, has its early exits on condition estimates turned
off, and is restarted from the true residual when it stops short. All take `x0` and the options
of `cta`. SciPy uses no threads of ours, and is given a complex system as it is.
"""

import cmath
import functools
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, Unpack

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
    check_count,
    check_options,
    complex_matrix,
    complex_vector,
    real_vector,
    refine_with,
)
from ._gmres import LONGER_CYCLES
from ._requirements import require_square, require_symmetric

_Map = Callable[[NDArray[Any]], NDArray[Any]]


class _Products(NamedTuple):
    """A and its adjoint, in the arithmetic that SciPy is to use."""

    shape: tuple[int, int]
    dtype: type
    apply: _Map
    apply_adjoint: _Map


_Call = Callable[[_Products, Monitor], None]

_SUCCESSFUL_STOPS = (0, 1, 2, 4, 5)  # of lsqr and lsmr: solved or least squares


def scipy_gmres(
    A: MatrixLike,
    b: ArrayLike,
    *,
    restart: int = 5,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """scipy.sparse.linalg.gmres, for a square A. One iteration is one restart cycle."""
    restart = check_count("restart", restart, least=1)

    def call(matrix: _Products, monitor: Monitor) -> None:
        # SciPy forms x only at the end of a cycle, so the budget must end with one.
        steps = min(restart, monitor.products_left - 1, len(monitor.b))
        cycles = min(monitor.iterations_left, monitor.products_left // (steps + 1))
        if monitor.wants_steps(restart):
            matrix = matrix._replace(apply=_noting_steps(matrix.apply, monitor))
        _call_square(linalg.gmres, matrix, monitor, cycles, restart=steps, callback_type="x")

    return _solve(A, b, x0, options, call, "scipy_gmres", require_square, advice=LONGER_CYCLES)


def scipy_cg(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.cg, for a symmetric A. It may fail unless A is positive definite."""

    def call(matrix: _Products, monitor: Monitor) -> None:
        _call_square(linalg.cg, matrix, monitor, monitor.iterations_left)

    advice = "try scipy_minres or solve, since CG needs a positive definite A"
    return _solve(A, b, x0, options, call, "scipy_cg", require_symmetric, advice=advice)


def scipy_bicgstab(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.bicgstab, for a square A."""

    def call(matrix: _Products, monitor: Monitor) -> None:
        before = monitor.products_left, monitor.iterations_left
        _call_square(linalg.bicgstab, matrix, monitor, monitor.iterations_left)
        if before[0] - monitor.products_left > 2 * (before[1] - monitor.iterations_left):
            monitor.end_iteration(monitor.x)  # it left half way through one, without a callback

    return _solve(A, b, x0, options, call, "scipy_bicgstab", require_square)


def scipy_minres(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.minres, for a symmetric A.

    Its own test compares ‖r‖ with rtol·‖A‖‖x‖, which can pass at a relative residual of 0.5.
    So that test is off, and it is stopped when its estimate of ‖r‖ meets ours. It takes only
    real input, but its steps on the real form of a Hermitian system are those of complex MINRES.
    """

    def call(matrix: _Products, monitor: Monitor) -> None:
        rtol = monitor.rtol

        def callback(x: NDArray[Any]) -> None:
            monitor.end_iteration(x)
            if _variables_of("minres")["phibar"] <= rtol:
                monitor.converged = True
                raise StopError

        operator, maxiter = _counted(matrix, monitor), monitor.iterations_left
        _, info = linalg.minres(operator, monitor.b, rtol=0, maxiter=maxiter, callback=callback)
        monitor.converged = info == 0

    return _solve(A, b, x0, options, call, "scipy_minres", require_symmetric, takes_complex=False)


def scipy_lsqr(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.lsqr, for any A."""
    call = functools.partial(_call_least_squares, linalg.lsqr, "iter_lim")
    return _solve(A, b, x0, options, call)


def scipy_lsmr(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """scipy.sparse.linalg.lsmr, for any A."""
    call = functools.partial(_call_least_squares, linalg.lsmr, "maxiter")
    return _solve(A, b, x0, options, call)


def _solve(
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
    real = _Products(matrix.shape, np.float64, matrix.apply, matrix.apply_transposed)
    call_on_A = functools.partial(call, _complex_products(system) if is_complex else real)
    with Driver(system, settings) as driver:
        refine_with(driver, call_on_A, cost=3 if require is None else 2, is_complex=is_complex)
        return driver.finish(advice=advice)


def _complex_products(system: ScaledSystem) -> _Products:
    A = system.A
    if isinstance(A, StoredMatrix):
        matrix = complex_matrix(A.plain)
        return _Products(matrix.shape, np.complex128, matrix.dot, matrix.conj().T.dot)

    def through_real_form(apply: _Map) -> _Map:
        return lambda v: complex_vector(apply(real_vector(v)))

    maps = map(through_real_form, (A.apply, A.apply_transposed))
    return _Products(system.given_shape, np.complex128, *maps)


def _noting_steps(apply: _Map, monitor: Monitor) -> _Map:
    """gmres tells either x after a cycle or ‖r‖ after a step, so the second is read from it."""

    def product(v: NDArray[Any]) -> NDArray[Any]:
        variables = _variables_of("gmres")
        if variables["inner_iter"]:
            monitor.end_step(variables["presid"], products_ago=1)
        return apply(v)

    return product


def _counted(A: _Products, monitor: Monitor) -> linalg.LinearOperator:
    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        # After a breakdown, SciPy would go on to the end of the budget on vectors of NaN.
        if monitor.is_spent() or cmath.isnan(v[0]):
            raise StopError
        monitor.products_left -= 1
        return A.apply(v)

    return linalg.LinearOperator(A.shape, matvec, dtype=A.dtype)


def _call_square(method: Any, A: _Products, monitor: Monitor, maxiter: int, **own: Any) -> None:
    own |= {"rtol": monitor.rtol, "maxiter": maxiter, "callback": monitor.end_iteration}
    monitor.x, info = method(_counted(A, monitor), monitor.b, **own)
    monitor.converged = info == 0


def _call_least_squares(method: Any, limit_name: str, A: _Products, monitor: Monitor) -> None:
    """lsqr and lsmr take no callback, so an iteration is seen to end when the next asks for Av."""
    is_under_way = False

    def matvec(v: NDArray[Any]) -> NDArray[Any]:
        nonlocal is_under_way
        is_spent = monitor.is_spent()
        if is_under_way:
            is_wanted = is_spent or monitor.is_observed
            monitor.end_iteration(_variables_of(method.__name__)["x"] if is_wanted else monitor.x)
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


def _variables_of(function: str) -> dict[str, Any]:
    """The local variables of the SciPy function that called us, which has no other way to tell."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != function:
        frame = frame.f_back
    if frame is None:
        raise RuntimeError(f"this version of SciPy does not iterate in a function {function}")
    return frame.f_locals
