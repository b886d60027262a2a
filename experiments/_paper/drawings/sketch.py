"""Ellipses, tangents and iterates in the plane of b."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike, NDArray

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"


class Sketch:
    def __init__(self, axes: Axes, A: ArrayLike, b: ArrayLike) -> None:
        self.axes, self.A, self.b = axes, np.asarray(A, float), np.asarray(b, float)

    def ellipse(self, radius: float, name: str, colour: str, dashes: str = "-") -> None:
        turn = np.linspace(0, 2 * np.pi, 240)
        shape = np.linalg.cholesky(self.A @ self.A.T)
        x, y = radius * shape @ [np.cos(turn), np.sin(turn)]
        self.axes.plot(x, y, dashes, color=colour, label=f"E({name} = {radius:.2f})")

    def path(self, iterates: ArrayLike) -> NDArray[Any]:
        """Draw Ax for each iterate, and return these points."""
        points: NDArray[Any] = np.asarray(iterates) @ self.A.T
        self.axes.plot(*points.T, ".-", color=GREY, linewidth=0.6, markersize=2.5, label="iterates")
        return points

    def tangent(self, radius: float, normal: NDArray[Any]) -> NDArray[Any]:
        """Draw the ellipse's tangent with this outward normal, and return where it touches."""
        c = self.A.T @ normal
        v: NDArray[Any] = radius * self.A @ c / np.linalg.norm(c)
        along = 1.3 * np.array([-normal[1], normal[0]]) / np.linalg.norm(normal)
        self.axes.plot(*np.transpose([v - along, v + along]), "--", color=ORANGE, label="tangent")
        return v

    def segment(self, start: ArrayLike, end: ArrayLike, dashes: str) -> None:
        self.axes.plot(*np.column_stack([start, end]), dashes, color="black", linewidth=0.7)

    def point(self, at: ArrayLike, name: str, offset: tuple[int, int], marker: str = "o") -> None:
        x, y = np.asarray(at)
        self.axes.plot(x, y, marker, color="black", markersize=6 if marker == "*" else 3)
        halo = [withStroke(linewidth=2, foreground="white")]
        self.axes.annotate(name, (x, y), offset, textcoords="offset points", path_effects=halo)

    def finish(self) -> None:
        self.point(self.b, "b", (6, 5), "*")
        self.point((0, 0), "0", (-7, -7), "+")
        self.axes.set_aspect("equal", adjustable="datalim")
        self.axes.set_axis_off()
        self.axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, borderaxespad=0
        )
