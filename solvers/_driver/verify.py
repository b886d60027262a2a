"""The exit check for an x from anywhere."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike, NDArray

from .._kernels.types import Vector
from .._problem.bounds import as_bounds
from .._problem.inputs import MatrixLike, times_power_of_two
from .._problem.system import ScaledSystem
from .certificate import Certificate
from .driver import Driver
from .options import DEFAULT_NORMAL_RTOL, Settings
from .status import Status

_EFFORT = 10.0  # nobody is timing this check, and no method's own run stands behind x


class Verification(NamedTuple):
    status: Status | None
    residual: float
    normal_residual: float


def verify(
    A: MatrixLike,
    b: ArrayLike,
    x: ArrayLike,
    *,
    rtol: float,
    atol: float = 0.0,
    normal_rtol: float = DEFAULT_NORMAL_RTOL,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    certificate: Certificate | None = None,
    claimed: bool = True,
) -> Verification:
    """Put an x, and its certificate if it has one, through the exit check.

    A claim earns nothing. It only has x tested as a best fit where rounding hides Aᵀr.
    """
    settings = Settings(rtol=rtol, atol=atol, normal_rtol=normal_rtol)
    system = ScaledSystem(A, b, x)
    assert system.x0 is not None
    return verify_system(system, system.x0, settings, lower, upper, certificate, claimed=claimed)


def true_residuals(A: MatrixLike, b: ArrayLike) -> Callable[[NDArray[Any]], NDArray[Any]]:
    """The function from x to the vector b − Ax, as the exit check finds it."""
    system = ScaledSystem(A, b)

    def residual(x: NDArray[Any]) -> NDArray[Any]:
        r, _ = system.A.residual(system.b, system.inward(x), 0.0)
        return system.outward_y(times_power_of_two(r, system.b_exponent))

    return residual


def verify_system(
    system: ScaledSystem,
    x: Vector,
    settings: Settings,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    certificate: Certificate | None,
    *,
    claimed: bool = True,
) -> Verification:
    """As `verify`, for an x in the system's own terms."""
    system.x0 = None  # x is no start, which would be moved within the bounds
    with Driver(system, settings, as_bounds(system, lower, upper), fit_effort=_EFFORT) as driver:
        check = driver.check
        driver.move_to(check.measure(x))
        driver.test_best(to_rounding=claimed)
        point, status = driver.best, driver.status()
    if certificate is not None:
        status = certificate._amend(status, check, point)
    return Verification(status, check.relative(point.residual), check.relative_normal(point))
