"""The Triangle Algorithm's witness: a hyperplane between b and the ellipsoid {Ax : ‖x‖ ≤ ρ}."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._driver.certificate import Certificate
from .._driver.exit_check import ExitCheck, Point
from .._driver.status import Status
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm
from .._problem.bounds import Bounds, as_bounds
from .._problem.inputs import MatrixLike, as_vector, times_power_of_two
from .._problem.matrix import Matrix
from .._problem.stored import StoredMatrix
from .._problem.system import ScaledSystem

WITNESS_PRODUCTS = 2  # to `reserve` in the driver


def as_direction(system: ScaledSystem, y: Any) -> Vector | None:
    """A caller's y in the system's terms, with entries up to 1, or None if it does not fit."""
    rows = system.given_shape[0]
    try:
        vector = as_vector("y", y, rows, "rows")
    except (TypeError, ValueError):
        return None
    if np.iscomplexobj(vector) and not system.is_complex:
        return None
    return of_unit_size(system.inward_y(vector))


def of_unit_size(y: Vector) -> Vector:
    """y, scaled exactly so that products with it stay in range."""
    scaled: Vector = times_power_of_two(y, -math.frexp(np.abs(y).max(initial=0.0))[1])
    return scaled


def transposed_noise(A: Matrix, y: Vector) -> float:
    """The size of the rounding error in Aᵀy."""
    weights = A.row_norms if isinstance(A, StoredMatrix) else A.norm
    return EPS * norm(weights * y)


def excluded_radius(
    system: ScaledSystem, y: Vector, c: Vector, bounds: Bounds | None = None
) -> float:
    """bᵀy/‖c‖ for c = Aᵀy, less its rounding error: every solution is longer than this.

    Entries of c that the bounds keep x from following are left out, which gives c₊ when x ≥ 0.
    """
    if bounds is not None:
        c = np.where(np.where(c > 0, bounds.upper > 0, bounds.lower < 0), c, 0.0)
    height = float(system.b @ y) - 2 * EPS * float(np.abs(system.b) @ np.abs(y))
    slope = norm(c) + transposed_noise(system.A, y)
    if not height > 0:
        return 0.0
    return height / slope if slope else math.inf


@dataclass(frozen=True, eq=False)
class Witness(Certificate):
    """bᵀy > radius·‖Aᵀy‖, so no x with ‖x‖ ≤ radius solves Ax = b.

    Attributes:
        nonnegative: The proof is about x ≥ 0 only, and has (Aᵀy)₊ in place of Aᵀy. Bounds that
            are given to `check` take the place of x ≥ 0.
    """

    kind: ClassVar[str] = "outside_radius"
    nonnegative: bool = False

    def check(
        self,
        A: MatrixLike,
        b: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> bool:
        system = ScaledSystem(A, b)
        return self._holds(system, as_bounds(system, lower, upper))

    def _holds(self, system: ScaledSystem, bounds: Bounds | None) -> bool:
        y = as_direction(system, self.y)
        if y is None or (self.nonnegative and system.is_complex):
            return False
        if bounds is None and self.nonnegative:
            bounds = as_bounds(system, 0.0, None)
        excluded = excluded_radius(system, y, system.A.transposed_times(y), bounds)
        return bool(0 <= times_power_of_two(self.radius, -system.x_exponent) < excluded)

    def _amend(self, status: Status | None, check: ExitCheck, point: Point) -> Status | None:
        if status is not Status.SOLVED and self._holds(check.system, check.bounds):
            return Status.OUTSIDE_RADIUS
        return status


def certify_outside(check: ExitCheck, y: Vector, radius: float) -> Witness | None:
    """The witness that y, in the system's terms, makes for the caller's radius, if any."""
    witness = Witness(check.system.outward_y(y), radius, nonnegative=check.bounds is not None)
    return witness if witness._holds(check.system, check.bounds) else None
