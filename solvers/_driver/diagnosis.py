"""The sentence that says why a solve stopped short, and what to try."""

import math
from typing import NamedTuple

from .status import Status

_DIVERGED = 10.0  # a multiple of the first residual
_NEAR_MISS = 100.0  # a multiple of the tolerance
_FLAT = 1e-6  # a normal residual at which the relative one may be as low as it can be
_USEFUL = 1e-3  # a residual that is worth accepting as the tolerance


class Diagnosis(NamedTuple):
    """How a solve stood at its end. Residuals are relative."""

    status: Status
    limit: str  # the option that ended it, with its value; empty if it stagnated
    residual: float
    normal: float  # ‖Aᵀr‖/(‖A‖‖r‖)
    tolerance: float
    first: float  # the residual of the start
    worst: float  # the largest residual seen since the best point was found
    is_at_noise: bool  # rounding can explain all of the residual
    number_type: str  # of the products with A
    is_unproved: bool  # x is an answer, but its certificate does not hold
    is_doubtful_fit: bool  # Aᵀr vanishes, but x has not passed as the best fit

    def sentence(self, advice: str, cause: str = "") -> str:
        """`advice` is what the method suggests, as a command. `cause` is one that only it knows."""
        if cause:
            return f"{cause}: {advice}."
        stopped = f"Stopped by {self.limit}" if self.limit else "Progress ceased"
        raise_limit = f"raise {self.limit.partition('=')[0]}"
        remedy = f"{raise_limit}, or {advice}" if self.limit else advice
        reached = f"a relative residual of {self.residual:.1e}"
        if self.is_unproved:
            return f"{stopped} with x an answer, but not proved to be the shortest: {remedy}."
        if self.is_at_noise and self.residual > _USEFUL:
            return (
                f"x has grown so large that rounding errors make up {reached}, so A is singular "
                f"or nearly so: {advice}."
            )
        if self.is_at_noise:
            return (
                f"Rounding errors leave {reached}, above the tolerance of {self.tolerance:.1e}, "
                f"and {self.number_type} allows no better: raise rtol to {2 * self.residual:.0e}."
            )
        if self.is_doubtful_fit:
            return (
                f"{stopped} at {reached} where Aᵀr is small, but A is badly scaled or "
                f"ill-conditioned, and a better fit may exist: {remedy}."
            )
        if self.residual <= _NEAR_MISS * self.tolerance:
            remedy = (
                f"{raise_limit}, or " * bool(self.limit) + f"accept rtol={2 * self.residual:.0e}"
            )
            return f"{stopped} at {reached}, just short of {self.tolerance:.1e}: {remedy}."
        if self.worst > _DIVERGED * self.first:
            extent = (
                f"to {self.worst:.1e}" if self.worst < math.inf else "until x was no longer finite"
            )
            return (
                f"The iteration diverged {extent}, so x is the best point before that, with "
                f"{reached}: {advice}."
            )
        if self.normal <= _FLAT:
            return (
                f"{stopped} at {reached} with ‖Aᵀr‖ only {self.normal:.0e}·‖A‖‖r‖, so the system "
                f"is inconsistent or ill-conditioned: {remedy}."
            )
        return f"{stopped} at {reached}, far from {self.tolerance:.1e}: {remedy}."
