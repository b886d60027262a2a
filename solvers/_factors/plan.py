"""What could be built for a matrix, and at what cost.

Work is counted by fixed formulas, in units of about a nanosecond on a modest core. Only ratios
decide anything, so every machine makes the same choices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from .._preconditioners.preconditioner import Preconditioner


class Gives(Enum):
    INVERSE = auto()
    DEFINITE_INVERSE = auto()  # whose breakdown shows only that A is not definite
    PSEUDOINVERSE = auto()
    REGULARISED_PSEUDOINVERSE = auto()  # which misses the smallest singular values
    APPROXIMATION = auto()  # whose worth is known only when it is tried

    @property
    def is_inverse(self) -> bool:
        return self in (Gives.INVERSE, Gives.DEFINITE_INVERSE)


@dataclass(frozen=True, eq=False)
class Plan:
    gives: Gives
    work: float
    work_of_application: float
    bytes: float
    make: Callable[[], Preconditioner | None]  # None if it breaks down
    applications: int = 1  # that a solve is expected to take

    @property
    def work_of_solve(self) -> float:
        return self.work + self.applications * self.work_of_application


@dataclass(frozen=True, eq=False)
class Analysis:
    """A look at the pattern, which leads to plans or to further analyses."""

    gives: Gives
    work: float
    least_after: float  # the work of the cheapest plan that it can be hoped to find
    run: Callable[[], list["Prospect"]]


Prospect: TypeAlias = Plan | Analysis
