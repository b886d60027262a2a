"""The promises that a result can make."""

from enum import StrEnum


class Status(StrEnum):
    """How a solve ended. Each promise is checked on the returned x, with r = b − Ax."""

    SOLVED = "solved"
    """‖r‖ ≤ max(atol, rtol·‖b‖), exactly so for a stored A, and x is within its bounds."""
    INFEASIBLE = "infeasible"
    """No x within the bounds solves Ax = b: `certificate.y` is a Farkas vector."""
    LEAST_SQUARES = "least_squares"
    """r is well above rounding level, and no x fits better, in any units of A's columns."""
    OUTSIDE_RADIUS = "outside_radius"
    """No x within the given radius solves Ax = b: `certificate.y` is a witness."""
    STAGNATED = "stagnated"
    """The method can make no more progress in floating point."""
    ITERATION_LIMIT = "iteration_limit"
    """`maxiter` or `max_products` is spent."""
    TIME_LIMIT = "time_limit"
    """`time_limit` is spent."""
