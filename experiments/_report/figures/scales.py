"""The limits and ticks of an axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    LogFormatterSciNotation,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    StrMethodFormatter,
)
from numpy.typing import NDArray

_LEAST_DECADES = 0.8  # so that two ticks at 1, 2 or 5 times a power of ten are in sight
_MOST_TICKS = {"x": 6, "y": 8}
_FARTHEST_POWER = 150  # Matplotlib's ticks overflow on a longer axis


@dataclass(frozen=True)
class Axis:
    """One side of a plot.

    Attributes:
        ticks: Where to put them, if there is room for all.
        heading: Its column in the figure's CSV file, if that is not its label.
        zero: On a logarithmic axis, a zero lies on the edge, which is then at most this.
    """

    label: str
    scale: Literal["linear", "log", "symlog"] = "linear"
    limits: tuple[float, float] | None = None
    ticks: Sequence[float] = ()
    heading: str = ""
    zero: float = np.inf
    is_time: bool = False


def accuracy_axis(label: str) -> Axis:
    """For a relative residual or error, whose exact zero must lie below the rounding level."""
    return Axis(label, "log", zero=1e-16)


def set_axis(
    axes: Axes, side: Literal["x", "y"], wanted: Axis, values: NDArray[Any]
) -> tuple[float, float]:
    """Make one side fit `values`. Returns the range outside which a value lies on the edge."""
    axis, set_scale = (
        (axes.xaxis, axes.set_xscale) if side == "x" else (axes.yaxis, axes.set_yscale)
    )
    values = values[np.isfinite(values)]
    set_scale(wanted.scale, **{"linthresh": 1, "linscale": 0.5} if wanted.scale == "symlog" else {})
    limits = wanted.limits or _limits(wanted, values)
    axes.set(**{f"{side}label": wanted.label, f"{side}lim": limits})
    axis.set_minor_formatter(NullFormatter())
    if wanted.scale == "linear":
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    elif wanted.scale == "log":
        low, high = np.log10(limits)
        if np.floor(high) - np.ceil(low) < 1:  # one power of ten gives no scale
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high - low < 1.5 else (1, 3)))
        else:
            axis.set_major_locator(LogLocator(numticks=_MOST_TICKS[side]))
        axis.set_major_formatter(LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))
    if 1 < len(wanted.ticks) <= _MOST_TICKS[side] or not len(values):
        axis.set_ticks(wanted.ticks)
        axis.set_ticks([], minor=True)
    return limits


def _limits(axis: Axis, values: NDArray[Any]) -> tuple[float, float]:
    if axis.scale != "log":
        return 0, float(values.max(initial=1)) * (1.04 if axis.scale == "linear" else 1.4)
    positive = values[values > 0] if (values > 0).any() else np.ones(1)
    least = min(positive.min() / 2, axis.zero) if (values == 0).any() else positive.min()
    low, high = np.log10([least, positive.max()]).clip(-_FARTHEST_POWER, _FARTHEST_POWER)
    margin = max(0.05 * (high - low), (_LEAST_DECADES - (high - low)) / 2)
    return 10 ** (low - margin), 10 ** (high + margin)
