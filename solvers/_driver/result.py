"""What every solver returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .certificate import Certificate
from .status import Status

# Only a user's solver leaves a field so, and the annotations describe the results of ours.
_NOT_GIVEN: Any = None


def _no_points() -> NDArray[Any]:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class History:
    """The relative residual at the start and after each iteration, against the work so far.

    Between checks of the true residual, these are the values the method itself tracks. Where an
    iteration can have more than five steps, as a cycle of GMRES(50) does, each step has a point.

    Attributes:
        products: Products with A or Aᵀ since the start.
        residuals: ‖b − Ax‖/‖b‖.
        seconds: Wall time since the call, without compiling and callbacks. A user's solver may
            leave out this or `products`.
    """

    products: NDArray[np.int64] = field(default_factory=_no_points)
    residuals: NDArray[np.float64] = field(default_factory=_no_points)
    seconds: NDArray[np.float64] = field(default_factory=_no_points)

    def __len__(self) -> int:
        return len(self.residuals)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The outcome of a solve. A user's solver gives `x`, and whichever other fields it knows.

    Attributes:
        x: The best iterate found: finite, and no worse than the start.
        status: What has been verified about `x`.
        residual: ‖b − Ax‖/‖b‖, or ‖Ax‖ when b = 0. For a stored A, it is that of `x` in exact
            arithmetic.
        normal_residual: ‖Aᵀr‖/(‖A‖‖r‖), or 0 when r = 0. NaN where Aᵀ is not available.
        iterations: Iterations in the method's own sense, such as one F_t or one restart cycle.
        products: Every product with A or Aᵀ that was made, those of the exit check included.
            None for a method that does not work by products.
        applications: How often a preconditioner, or a matrix's factors, was applied to a vector.
        setup_seconds: The part of the time that went into making those.
        history: The convergence history, if it was asked for.
        certificate: A proof of minimum norm, of infeasibility or of lying outside a radius.
        claimed: Whether the method's own stopping test reported success.
        route: The way taken by a method that has more than one.
        stage_products: The products of each stage, for a method that has stages.
        message: Why a run that is no success stopped, and what to try. After a success it is
            empty, unless `solve` has to warn that heavy rows hide the residual of light ones, or
            that a library failed on the way.
        columns: For several right-hand sides, the result of each. `x` then has a column for each,
            the status and residuals are the worst, and the counts are totals.
        seconds: For a solver that runs outside Python, the wall time of the solve by its own
            clock, set-up included. Ours leave it None.
        rank: The numerical rank of A, from a method that finds it.
    """

    x: NDArray[Any]
    status: Status = _NOT_GIVEN
    residual: float = math.nan
    normal_residual: float = math.nan
    iterations: int = _NOT_GIVEN
    products: int | None = None
    applications: int = 0
    setup_seconds: float = 0.0
    history: History | None = None
    certificate: Certificate | None = None
    claimed: bool = False
    route: str = ""
    stage_products: Mapping[str, int] = field(default_factory=dict)
    message: str = ""
    columns: tuple["Result", ...] = field(default=(), repr=False)
    seconds: float | None = None
    rank: int | None = None


class NotApplicableError(ValueError):
    """The method is not defined for this matrix, as GMRES is not for a rectangular one."""


class LibraryError(RuntimeError):
    """Another library has failed, for a cause other than memory, and that says nothing about A."""
