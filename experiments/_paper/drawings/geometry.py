"""The paper's Figures 1, 3 and 4, from TA's own iterates on one system of two equations."""

from collections.abc import Callable
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.linalg import norm
from numpy.typing import ArrayLike

from ..._config.report_settings import FigureSettings
from ..._report.figures.canvas import make_figure
from ..._report.model import Figure, Section
from .sketch import BLUE, GREEN, ORANGE, Sketch

_A = np.array([[1.6, 0.9, 0.3], [0.1, 0.5, -0.7]])
_B = np.array([1.0, 1.0])
_ROUGH_RTOL = 0.1  # loose enough to be seen


def compute() -> dict[str, Any]:
    from ....solvers import ta, ta_min_norm

    def trace(solver: Callable[..., Any], **options: Any) -> dict[str, Any]:
        iterates = [np.zeros(_A.shape[1])]
        result = solver(_A, _B, callback=iterates.append, **options)
        proof = {"y": result.certificate.y.tolist()} if result.certificate else {}
        points = [x.tolist() for x in iterates]
        return {"iterates": points, "x": result.x.tolist(), "status": str(result.status), **proof}

    def within(radius: float, rtol: float = 1e-2) -> dict[str, Any]:
        return {"radius": float(radius), **trace(ta, radius=radius, rtol=rtol)}

    least = np.linalg.pinv(_A) @ _B
    null = np.cross(*_A)
    x0 = least + 1.25 * norm(least) * null / norm(null)
    return {
        "A": _A.tolist(),
        "b": _B.tolist(),
        "x0": x0.tolist(),
        "least_norm": float(norm(least)),
        "rough": within(1.2 * float(norm(least)), _ROUGH_RTOL),
        "inside": within(1.2 * float(norm(least))),
        "outside": within(float(norm(x0)) / 2),  # the first radius that the bisection tries
        "bisection": trace(ta_min_norm, x0=x0, rtol=1e-2, gap_rtol=2e-2, dual_bound=False),
    }


def section(numbers: dict[str, Any], settings: FigureSettings) -> Section:
    system = f"A = {numbers['A']} and b = {numbers['b']}; E(ρ) is the ellipse {{Ax : ‖x‖ ≤ ρ}}."

    def figure(draw: Callable[..., None], title: str, method: str, aspect: float) -> Figure:
        return make_figure(
            lambda canvas: draw(canvas, numbers),
            settings,
            name=draw.__name__.strip("_").replace("_", "-"),
            title=title,
            method=f"{method} {system}",
            aspect=aspect,
        )

    ellipsoids = figure(
        _ellipsoids,
        "An approximate minimum-norm solution",
        f"With the answer x of ta at rtol {_ROUGH_RTOL}, Ax is within ε of b. At a smaller radius, "
        "ta ends with a witness that b is outside: no solution has a norm below that radius.",
        0.77,
    )
    steps = figure(
        _pivot_and_witness,
        "A pivot and a witness",
        "Iterates of ta with a fixed radius. The point v of the ellipse is the farthest in the "
        "direction from b′ to b. If its tangent has reached b, v is a pivot, and b″ is the point "
        "nearest b on the segment from b′ to v. If not, the tangent parts b from the ellipse.",
        1.3,
    )
    bisection = figure(
        _bisection,
        "Bisection for the minimum norm",
        "ta_min_norm as published, from a solution x₀. The first radius, ‖x₀‖/2, ends at a witness "
        "b′, which raises the lower bound; the next is halfway from there to ‖x₀‖. Below are the "
        "norms of all its iterates, and the best bound bᵀr/‖Aᵀr‖ from their residuals so far.",
        1.4,
    )
    return Section("Geometry", figures=(ellipsoids, steps, bisection))


def _lower_bound(numbers: dict[str, Any], y: ArrayLike) -> float:
    """bᵀy/‖Aᵀy‖: no solution has a smaller norm."""
    return float(np.dot(numbers["b"], y) / norm(np.dot(y, numbers["A"])))


def _ellipsoids(canvas: matplotlib.figure.Figure, numbers: dict[str, Any]) -> None:
    sketch, rough = Sketch(canvas.add_subplot(), numbers["A"], numbers["b"]), numbers["rough"]
    sketch.ellipse(float(norm(rough["x"])), "‖x‖", BLUE)
    sketch.ellipse(numbers["outside"]["radius"], "lower bound", ORANGE, "--")
    epsilon = _ROUGH_RTOL * float(norm(sketch.b))
    disc = Circle(tuple(sketch.b), epsilon, fill=False, linestyle=":", label="within ε of b")
    sketch.axes.add_patch(disc)
    sketch.point(sketch.A @ rough["x"], "Ax", (-14, 5))
    sketch.finish()


def _pivot_and_witness(canvas: matplotlib.figure.Figure, numbers: dict[str, Any]) -> None:
    for axes, name in zip(canvas.subplots(2), ("outside", "inside"), strict=True):
        sketch, run = Sketch(axes, numbers["A"], numbers["b"]), numbers[name]
        sketch.ellipse(run["radius"], "ρ", BLUE)
        path = sketch.path(run["iterates"])
        current = path[-1] if name == "outside" else path[1]
        v = sketch.tangent(run["radius"], sketch.b - current)
        sketch.segment(current, sketch.b, ":")
        sketch.point(current, "b′", (3, -10))
        sketch.point(v, "v", (-7, 4), "^")
        if name == "inside":
            sketch.segment(current, v, "-")
            sketch.point(path[2], "b″", (-8, -10))
        axes.set_title("v is a pivot" if name == "inside" else "v is no pivot: b′ is a witness")
        sketch.finish()


def _bisection(canvas: matplotlib.figure.Figure, numbers: dict[str, Any]) -> None:
    plane, progress = canvas.subplots(2, height_ratios=(3, 2))
    sketch, first = Sketch(plane, numbers["A"], numbers["b"]), numbers["outside"]
    upper, lower = float(norm(numbers["x0"])), _lower_bound(numbers, first["y"])
    sketch.ellipse(upper, "‖x₀‖", "black")
    sketch.ellipse(first["radius"], "first trial", BLUE, "--")
    sketch.ellipse(lower, "lower bound", ORANGE, "-.")
    sketch.ellipse((lower + upper) / 2, "next trial", GREEN, ":")
    sketch.point(sketch.path(first["iterates"])[-1], "b′", (3, -10))
    sketch.finish()
    _draw_progress(progress, sketch, numbers)


def _draw_progress(axes: Axes, sketch: Sketch, numbers: dict[str, Any]) -> None:
    iterates = np.array(numbers["bisection"]["iterates"])
    bounds = [_lower_bound(numbers, sketch.b - sketch.A @ x) for x in iterates]
    axes.plot(norm(iterates, axis=1), ".-", color=BLUE, markersize=3, label="‖x‖")
    axes.plot(np.maximum.accumulate(bounds), "-.", color=ORANGE, label="lower bound")
    axes.axhline(numbers["least_norm"], color="black", linewidth=0.5, label="minimum norm")
    axes.set(xlabel="iteration", ylabel="norm", xlim=(0, None))
    axes.legend(frameon=False, loc="lower right")
