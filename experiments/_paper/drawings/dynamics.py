"""The paper's Figure 2: iterations of F₁ over the plane, for six diagonal matrices."""

import math
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from ..._config.report_settings import FigureSettings
from ..._report.cells import tolerance
from ..._report.figures.canvas import make_figure
from ..._report.model import Figure, Section

CONDITION_NUMBERS = (2, 3, 5, 10, 30, 100)
RTOL = 1e-6
_ANGLES = 361  # over a quarter turn
_PIXELS = 361  # odd, so that the axes are among them
_ORBIT_STEPS = 12
_START_RADIUS = 0.95
_ORBITS: dict[str, dict[str, Any]] = {
    "orbit from a critical line": {"color": "#D55E00", "marker": "o"},
    "orbit from elsewhere": {"color": "black", "marker": "s"},
}
_CRITICAL: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 2.5)), "linewidth": 0.6}


def compute() -> dict[str, Any]:
    return {"rtol": RTOL, "panels": [_panel(kappa) for kappa in CONDITION_NUMBERS]}


def _panel(kappa: float) -> dict[str, Any]:
    from ....solvers import cta
    from ....solvers._toolkit import true_residuals

    A = np.diag([1.0, kappa])

    def direction(angle: float) -> NDArray[np.float64]:
        return np.array([math.cos(angle), math.sin(angle)])

    def orbit(r: NDArray[np.float64]) -> list[list[float]]:
        iterates = [np.zeros(2)]
        cta(A, r, order=1, h="a", rtol=RTOL, maxiter=_ORBIT_STEPS, callback=iterates.append)
        return [np.round(true_residuals(A, r)(x), 10).tolist() for x in iterates]

    # F₁ is homogeneous and commutes with reflection in each axis: a quarter circle tells all.
    critical = math.atan(1 / math.sqrt(kappa))
    angles = np.union1d(np.linspace(0, math.pi / 2, _ANGLES).round(10), [round(critical, 10)])
    counts = [cta(A, direction(angle), order=1, h="a", rtol=RTOL).iterations for angle in angles]
    starts = (critical, math.pi - math.radians(58))
    return {
        "eigenvalues": [1, kappa],
        "critical_angle": round(critical, 10),
        "angles": angles.tolist(),
        "iterations": counts,
        "orbits": [orbit(_START_RADIUS * direction(angle)) for angle in starts],
    }


def section(numbers: dict[str, Any], settings: FigureSettings) -> Section:
    return Section("Dynamics", figures=(_figure(numbers["panels"], numbers["rtol"], settings),))


def _figure(panels: list[dict[str, Any]], rtol: float, settings: FigureSettings) -> Figure:
    scale = LogNorm(1, max(max(panel["iterations"]) for panel in panels))

    def draw(canvas: matplotlib.figure.Figure) -> None:
        grid = canvas.subplots(3, 2, sharex=True, sharey=True)
        images = [_draw_panel(a, panel, scale) for a, panel in zip(grid.flat, panels, strict=True)]
        bar = canvas.colorbar(images[0], ax=grid, location="top", aspect=35, pad=0.02)
        bar.set_label(f"iterations to reduce the residual by {tolerance(rtol)}")
        handles = [Line2D([], [], label=k, markersize=3, **look) for k, look in _ORBITS.items()]
        handles.append(Line2D([], [], label="critical lines", **_CRITICAL))
        canvas.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)

    counts = pd.concat(
        pd.DataFrame(
            {"λ₂": p["eigenvalues"][1], "angle": p["angles"], "iterations": p["iterations"]}
        )
        for p in panels
    )
    return make_figure(
        draw,
        settings,
        name="dynamics",
        title="Iterations of F₁ over the plane",
        method=(
            "Each point is a starting residual, and its shade the iterations of F₁ with "
            "H = A = diag(λ). The count is the same along a ray and in each quadrant, so it is "
            f"computed for {len(panels[0]['angles'])} directions. The axes are the eigenvectors. "
            f"Each orbit shows up to {_ORBIT_STEPS} iterations. The eigenvalues are our choice."
        ),
        aspect=1.75,
        numbers=counts,
    )


def _draw_panel(axes: Axes, panel: dict[str, Any], scale: LogNorm) -> AxesImage:
    side = np.abs(np.linspace(-1, 1, _PIXELS))
    counts = np.interp(np.arctan2(side[:, None], side), panel["angles"], panel["iterations"])
    image = axes.imshow(counts, extent=(-1, 1, -1, 1), norm=scale, cmap="YlGnBu")
    slope = math.tan(panel["critical_angle"])
    for sign in (1, -1):
        halo = [withStroke(linewidth=1.4, foreground="white")]
        axes.plot([-1, 1], [-sign * slope, sign * slope], path_effects=halo, **_CRITICAL)
    for points, look in zip(panel["orbits"], _ORBITS.values(), strict=True):
        halo = [withStroke(linewidth=1.5, foreground="white")]
        axes.plot(*np.transpose(points), linewidth=0.7, markersize=2, path_effects=halo, **look)
    axes.grid(False)
    axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1], xlim=(-1, 1), ylim=(-1, 1))
    axes.set_title("λ = {:g}, {:g}".format(*panel["eigenvalues"]), pad=3)
    return image
