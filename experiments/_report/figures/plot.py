"""Plots with a curve for each solver, and a legend beneath."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from numpy.typing import NDArray

from ..._config.registry import Look
from ..._config.report_settings import FigureSettings
from ..._store.row import OWN
from ..doubts import timing_mark
from ..model import Figure
from ..view import RunView
from .canvas import COLUMN_INCHES, Canvas, make_figure, size_of
from .lettering import POINTS_PER_INCH, add_legend, set_plain, wrapped
from .looks import LineOptions, line_options, looks_of
from .scales import Axis, set_axis

_PLOT_INCHES = 2.6  # the height without a legend, in a figure that is one column wide
_LEGEND_SHARE = 0.3  # of the height, at most
_STRIP_SHARE = 0.2  # likewise, for the strip of failures

Numbers = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Curve:
    """A solver's points. Without any, it still stands in the legend.

    Attributes:
        remark: What the legend says after its name.
        crossed: Flags the points of runs that missed their tolerance.
        spread: The least and the greatest y behind each point.
        fit: The x and y of a line to draw in place of joining the points.
        failed_at: The x of each run that failed, which is marked above the plot.
        look: For a curve that is no solver of this run.
    """

    label: str
    x: Numbers = field(default_factory=lambda: np.zeros(0))
    y: Numbers = field(default_factory=lambda: np.zeros(0))
    remark: str = ""
    crossed: NDArray[np.bool_] | None = None
    spread: tuple[Numbers, Numbers] | None = None
    fit: tuple[Numbers, Numbers] | None = None
    failed_at: Numbers = field(default_factory=lambda: np.zeros(0))
    look: Look | None = None


@dataclass(frozen=True)
class Plot:
    """What one figure holds.

    Attributes:
        subject: What was solved, in words, which stands above the axes.
        steps: Whether each y holds until the next x.
    """

    subject: str
    curves: Sequence[Curve]
    x: Axis
    y: Axis
    steps: bool = False
    legend_title: str = ""


def plot_figure(
    run: RunView,
    plot: Plot,
    *,
    name: str,
    kind: str,
    method: Iterable[str],
    numbers: pd.DataFrame | None = None,
) -> Figure:
    """The figure of a plot.

    Args:
        kind: The start of its caption.
        method: The sentences under it. Empty ones are dropped.
        numbers: For its CSV file, if the points of the curves do not tell all.
    """
    if numbers is None:
        x, y = (axis.heading or axis.label for axis in (plot.x, plot.y))
        numbers = pd.concat(pd.DataFrame({"solver": c.label, x: c.x, y: c.y}) for c in plot.curves)
    width, _ = size_of(run.settings.figures)
    return make_figure(
        partial(_paint, run, plot),
        run.settings.figures,
        name=name,
        title=f"{kind}: {plot.subject}",
        method=" ".join(filter(None, method)),
        aspect=_PLOT_INCHES / math.sqrt(COLUMN_INCHES * width),  # a wide plot is flatter
        numbers=numbers,
    )


def _paint(run: RunView, plot: Plot, canvas: Canvas) -> None:
    axes, curves, settings = canvas.add_subplot(), plot.curves, run.settings.figures
    xs = np.concatenate([np.r_[curve.x, curve.failed_at] for curve in curves])
    ys = np.concatenate([np.r_[c.y, *(c.spread or ()), *(c.fit or ())[1:]] for c in curves])
    x_range, y_range = set_axis(axes, "x", plot.x, xs), set_axis(axes, "y", plot.y, ys)

    solvers = looks_of(run, [curve.label for curve in curves if not curve.look])
    looks = [line_options(c.look) if c.look else solvers[c.label] for c in curves]
    is_timed = plot.x.is_time or plot.y.is_time
    self_timed = set(run.rows["solver"][run.rows["timing"] == OWN]) if is_timed else set()
    entries = []
    for i, (curve, look) in enumerate(zip(curves, looks, strict=True)):
        name = settings.names.get(curve.label, curve.label)
        x, y = np.clip(curve.x, *x_range), np.clip(curve.y, *y_range)
        if curve.fit:
            line = _draw_fitted(axes, x, y, look, curve.fit)
        else:
            line = _draw_joined(axes, x, y, look, i / len(curves), plot.steps)
        line.set_label(name)  # by which a user finds it
        name += f" ({timing_mark(OWN)})" * (curve.label in self_timed)
        if curve.spread:
            axes.vlines(x, *np.clip(curve.spread, *y_range), color=look["color"], linewidth=0.6)
        if curve.crossed is not None:
            axes.plot(x[curve.crossed], y[curve.crossed], **_cross())
        entries.append(
            (Line2D([], [], **look), f"{name}: {curve.remark}" if curve.remark else name)
        )
    if any(curve.crossed is not None and curve.crossed.any() for curve in curves):
        entries.append((Line2D([], [], **_cross()), "missed its tolerance"))
    _mark_failures(
        canvas, axes, [(c.failed_at, look) for c, look in zip(curves, looks, strict=True)]
    )

    _add_title(axes, plot.subject, canvas.get_figwidth())
    _fit_legend(canvas, settings, entries, plot.legend_title)


def _add_title(axes: Axes, words: str, inches: float) -> None:
    title = axes.set_title("?")
    # It is centred over the axes, which start some five letters' heights from the left.
    points = inches * POINTS_PER_INCH - 5.5 * rcParams["font.size"]
    set_plain(title, "\n".join(wrapped(words, title.get_fontproperties(), points)))


def _fit_legend(
    canvas: Canvas, settings: FigureSettings, entries: Sequence[tuple[Line2D, str]], title: str
) -> None:
    """If the height is set, the legend's type shrinks to fit. If not, the figure grows."""
    add, height = partial(add_legend, canvas, entries, title=title), canvas.get_figheight()
    if size_of(settings)[1]:
        add(most_inches=_LEGEND_SHARE * height, scales=[0.93**step for step in range(20)])
        return
    # Type that is a little smaller may allow another column, but a user's size is kept.
    scales = [1.0] if settings.style.keys() & {"font.size", "legend.fontsize"} else [1, 0.87, 1]
    inches = add(most_inches=height * _LEGEND_SHARE / (1 - _LEGEND_SHARE), scales=scales)
    canvas.set_figheight(round(max(height + inches, inches / _LEGEND_SHARE), 2))


def _draw_joined(
    axes: Axes, x: Numbers, y: Numbers, look: LineOptions, phase: float, steps: bool
) -> Line2D:
    """Markers lie at even distances along a long line. `phase` keeps equal curves' apart."""
    if steps and len(x):  # Matplotlib puts markers only at points, and a long step has none
        finer = np.union1d(x, np.geomspace(x[0], x[-1], 100)[1:-1])
        x, y = finer, y[np.searchsorted(x, finer, side="right") - 1]
    spacing = (0.03 + 0.3 * phase, 0.3) if len(y) > 12 else None
    drawstyle = "steps-post" if steps else "default"
    (line,) = axes.plot(x, y, markevery=spacing, drawstyle=drawstyle, **look)
    if spacing:
        axes.plot(x[-1:], y[-1:], **_markers(look))
    return line


def _draw_fitted(
    axes: Axes, x: Numbers, y: Numbers, look: LineOptions, fit: tuple[Numbers, Numbers]
) -> Line2D:
    axes.plot(*fit, **look)[0].set_marker("")
    return axes.plot(x, y, **_markers(look))[0]


def _mark_failures(
    canvas: Canvas, axes: Axes, failures: Sequence[tuple[Numbers, LineOptions]]
) -> None:
    """In a strip above the plot, with a line for each solver, where none can seem quick."""
    if not (failures := [(x, look) for x, look in failures if len(x)]):
        return
    points = (len(failures) + 1) * 1.1 * rcParams["lines.markersize"]
    inches = min(points / POINTS_PER_INCH, _STRIP_SHARE * canvas.get_figheight())
    # Its height is in inches, since the layout would not settle if it grew with the axes.
    top = ScaledTranslation(0, 1, axes.transAxes)  # type: ignore[arg-type]  # it is affine
    place = blended_transform_factory(axes.transAxes, canvas.dpi_scale_trans + top)
    strip = axes.inset_axes((0, 0.05, 1, inches), transform=place, sharex=axes)
    for line, (x, look) in enumerate(failures):
        strip.plot(x, np.full(len(x), line), **_markers(look))
    strip.set(ylim=(len(failures), -1), facecolor="#80808026")
    strip.set_yticks([(len(failures) - 1) / 2], ["failed"])
    strip.tick_params(which="both", length=0, labelbottom=False)
    strip.spines[:].set_visible(False)
    strip.grid(False)


def _markers(look: LineOptions) -> LineOptions:
    return look | {"linestyle": ""}


def _cross() -> LineOptions:
    look = {"color": rcParams["text.color"], "linestyle": "", "marker": "x", "zorder": 2.2}
    return look | {"markersize": 1.8 * rcParams["lines.markersize"], "markeredgewidth": 0.7}
