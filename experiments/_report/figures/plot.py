"""Plots of curves, one for each solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter
from numpy.typing import NDArray

from ..._config.report_settings import FigureSettings
from ..cells import tolerance
from ..formats.layout import printable
from ..model import Figure
from ..style import Style
from .canvas import Canvas, make_figure

_CROSS: dict[str, Any] = {"color": "k", "linestyle": "", "marker": "x", "ms": 8, "mew": 0.7}


@dataclass(frozen=True, eq=False)
class Curve:
    """A solver's line. `crossed` flags the points of runs that missed their tolerance."""

    label: str
    style: Style
    x: NDArray[Any]
    y: NDArray[Any]
    crossed: NDArray[np.bool_] | None = None


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Literal["linear", "log", "symlog"] = "linear"
    limits: tuple[float, float] | None = None
    ticks: Sequence[float] | None = None


def plot_curves(
    curves: Sequence[Curve],
    x: Axis,
    y: Axis,
    settings: FigureSettings,
    *,
    name: str,
    title: str,
    method: str,
    subject: str,
    steps: bool = False,
) -> Figure:
    """A column-wide plot, with `subject` above it and its legend beneath.

    On a logarithmic y axis, zeros lie on the lower edge.
    """
    labels = [_shortened(curve.label) for curve in curves]
    has_crosses = any(curve.crossed is not None and curve.crossed.any() for curve in curves)
    labels += ["missed its tolerance"] * has_crosses
    columns = 2 if max(map(len, labels)) <= 26 else 1
    legend_inches = 0.145 * -(-len(labels) // columns)

    def draw(canvas: Canvas) -> None:
        axes = canvas.add_subplot()
        axes.set_title(_shortened(subject), parse_math=False)
        _set_axes(axes, x, y)
        limits = y.limits or (_log_limits(curves) if y.scale == "log" else None)
        if limits:
            axes.set_ylim(limits)
        floor = limits[0] if limits and y.scale == "log" else -np.inf
        handles = [
            _draw_curve(axes, curve, floor, phase=i / len(curves), steps=steps)
            for i, curve in enumerate(curves)
        ]
        handles += [Line2D([], [], **_CROSS)] * has_crosses
        if x.limits:
            axes.set_xlim(x.limits)
        elif x.scale != "log":
            axes.set_xlim(left=0)
        legend = canvas.legend(
            handles,
            ["?"] * len(handles),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            columnspacing=1,
            handlelength=2.6,
            labelspacing=0.35,
        )
        # Set afterwards, since Matplotlib hides a label that begins with an underscore.
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False)

    numbers = pd.concat(
        pd.DataFrame({"solver": c.label, x.label: c.x, y.label: c.y}) for c in curves
    )
    aspect = (2.65 + legend_inches) / 3.5
    return make_figure(
        draw, settings, name=name, title=title, method=method, aspect=aspect, numbers=numbers
    )


def _set_axes(axes: Axes, x: Axis, y: Axis) -> None:
    axes.set(xlabel=x.label, ylabel=y.label, yscale=y.scale, axisbelow=True)
    axes.set_xscale(x.scale, **({"linthresh": 1, "linscale": 0.3} if x.scale == "symlog" else {}))
    for axis, wanted in ((axes.xaxis, x), (axes.yaxis, y)):
        if wanted.ticks is not None:
            axis.set_ticks(wanted.ticks)
            axis.set_ticks([], minor=True)
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_formatter(NullFormatter())


def _tick(value: float, _position: int) -> str:
    return f"{value:,g}" if value == 0 or 0.01 <= abs(value) < 1e5 else tolerance(value)


def _log_limits(curves: Sequence[Curve]) -> tuple[float, float]:
    """At least a decade. If there are zeros, the lower edge is below the rounding level of 1."""
    values = np.concatenate([curve.y for curve in curves])
    powers = np.log10(values[(values > 0) & np.isfinite(values)])
    low, high = (powers.min(), powers.max()) if len(powers) else (0.0, 0.0)
    if (values == 0).any():
        low = min(low, -16.0)
    margin = max(0.04 * (high - low), 0.55 - (high - low) / 2)
    return 10 ** max(low - margin, -300), 10 ** min(high + margin, 300)


def _draw_curve(axes: Axes, curve: Curve, floor: float, *, phase: float, steps: bool) -> Line2D:
    style, y = curve.style, np.maximum(curve.y, floor)
    look: dict[str, Any] = {
        "color": style.colour,
        "linestyle": (0, style.dashes) if style.dashes else "-",
        "marker": style.marker,
        "markersize": 7 if style.marker == "*" else 4.5,
        "markerfacecolor": "white" if style.hollow else style.colour,
        "markeredgewidth": 0.8 if style.hollow else 0.3,
    }
    # Markers lie at even distances along the line. `phase` keeps those of equal curves apart.
    spacing = (0.04 + 0.25 * phase, 0.25) if len(y) > 5 else None
    drawstyle = "steps-post" if steps else "default"
    (line,) = axes.plot(curve.x, y, markevery=spacing, drawstyle=drawstyle, **look)
    axes.plot(curve.x[-1:], y[-1:], **look)
    if curve.crossed is not None:
        axes.plot(curve.x[curve.crossed], y[curve.crossed], **_CROSS)
    return line


def _shortened(text: str) -> str:
    """What fits across a column."""
    return printable(text if len(text) <= 52 else text[:51] + "…")
