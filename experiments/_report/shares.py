"""The share of a collection for which something holds, estimated from a weighted sample."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from . import cells
from .model import Cell

_TAIL = 0.025


class Estimate(NamedTuple):
    share: float
    low: float
    high: float


def is_sample(rows: pd.DataFrame) -> bool:
    return bool(rows["weight"].notna().any())


def weights_of(rows: pd.DataFrame) -> "pd.Series[float]":
    """A matrix that is not one of a sample stands for itself."""
    return rows["weight"].astype(float).fillna(1.0)


def estimate_share(holds: "pd.Series[bool]", weights: "pd.Series[float]") -> Estimate:
    """With Korn and Graubard's 95% interval: Clopper and Pearson's, at the effective size.

    A matrix of weight w was drawn with chance 1/w, and adds w(w − 1) to the variance. So one that
    was certain to be drawn adds nothing, and the interval of a whole collection is a point.
    """
    y, w = holds.to_numpy(float), weights.to_numpy(float)
    share = float(np.average(y, weights=w))
    leverage = w * (w - 1) / w.sum() ** 2
    if not leverage.any():
        return Estimate(share, share, share)
    size = 1 / leverage.sum()
    if 0 < share < 1 and (variance := leverage @ (y - share) ** 2) > 0:
        # The outcomes may vary most just where the sample is thinnest.
        size = min(size, share * (1 - share) / variance)
    hits, misses = size * share, size * (1 - share)
    low = betaincinv(hits, misses + 1, _TAIL) if share > 0 else 0.0
    high = betaincinv(hits + 1, misses, 1 - _TAIL) if share < 1 else 1.0
    return Estimate(share, float(low), float(high))


def share_among(rows: pd.DataFrame, holds: "pd.Series[bool]") -> Cell:
    """A count and its share; or, in a sample, the collection's share and its interval."""
    if not is_sample(rows):
        return cells.share(int(holds.sum()), len(holds))
    share, low, high = estimate_share(holds, weights_of(rows))
    return Cell(f"{share:.1%}", share, f"({100 * low:.1f}–{high:.1%})" if high > low else "")
