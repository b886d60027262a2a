"""What a run's checkpoints say of its course: whether it has stalled, and how far it has to go."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .run import Run

_NO_PROGRESS = 1e-10  # a relative decrease over half of a run's products
_STATIONARY = 0.1  # the share of the target's `watch` at which Aᵀr has all but vanished
_HORIZON = 10  # doublings of the products, past which nothing is predicted


class Progress(NamedTuple):
    products: int  # of this run so far
    products_to_go: float
    looks_inconsistent: bool  # Aᵀr is vanishing, and r is not


Judge = Callable[[Progress], bool]
"""Whether a run is to be left for something better."""


class Pace:
    """Follows a run from checkpoint to checkpoint, between which its products double."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._minimised: list[float] = []
        self._normals: list[float] = []

    def add(self, minimised: float) -> None:
        """Note a checkpoint, with the norm of the residual that the loop minimises."""
        self._minimised.append(minimised)
        self._normals.append(self._run.lowest_normal)

    def has_stalled(self) -> bool:
        return self._keeps(self._minimised, 1 - _NO_PROGRESS) and self._keeps(self._normals, 0.9)

    def progress(self, products: int) -> Progress:
        run, target = self._run, self._run.target
        doublings = min(
            _doublings(self._minimised, run.residual, target.residual),
            _doublings(self._normals, run.lowest_normal, target.normal),
        )
        is_stationary = run.lowest_normal < _STATIONARY * target.watch
        return Progress(products, products * (2**doublings - 1), is_stationary)

    @staticmethod
    def _keeps(values: list[float], share: float) -> bool:
        return len(values) > 1 and values[-1] >= share * values[-2]


def _doublings(values: list[float], now: float, target: float) -> float:
    """How often the products must double for `now` to reach `target`, if it falls as `values` do.

    A Krylov method first converges like a power of its products, and gains as many digits in each
    doubling. Later it converges linearly, and gains twice as many in each. The last two doublings
    show how much of the gain is of either kind.
    """
    if len(values) < 2 or not 0 < values[-1] < values[-2] < math.inf or not 0 < target < now:
        return math.inf
    gain = math.log(values[-2] / values[-1])
    before = math.log(values[-3] / values[-2]) if len(values) > 2 else 0.0
    linear, needed = min(max(2 * (gain - before), 0.0), gain), math.log(now / target)
    power = gain - linear
    for doubling in range(_HORIZON):
        linear *= 2
        if needed <= power + linear:
            return doubling + math.log2(1 + needed / (power + linear))
        needed -= power + linear
    return math.inf
