"""Plots of the residual against products."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from ..model import Figure
from ..view import CASE, RunView, answered, parts
from .plot import Axis, Curve, plot_curves

MOST_FIGURES = 24


def history_figures(
    run: RunView, rows: pd.DataFrame, scale: Literal["linear", "symlog"] = "symlog"
) -> tuple[Figure, ...]:
    """A figure for each case that has histories, up to MOST_FIGURES."""
    return tuple(islice(_figures(run, answered(rows), scale), MOST_FIGURES))


def _figures(
    run: RunView, rows: pd.DataFrame, scale: Literal["linear", "symlog"]
) -> Iterator[Figure]:
    for part in parts(rows, CASE):
        keys = dict(zip(part.rows["solver"], part.rows["key"], strict=True))
        curves = []
        for label in run.solvers(part.rows):
            if (history := run.history(keys[label])) is not None:
                products, _, residuals = history
                if (finite := np.isfinite(products + residuals)).any():
                    style = run.styles[label]
                    curves.append(Curve(label, style, products[finite], residuals[finite]))
        if not any(curve.x.any() for curve in curves):  # as when b = 0
            continue
        problem = part.rows["problem"].iloc[0]
        words = part.words if part.words.startswith(problem) else f"{problem} {part.words}".strip()
        apart = "; ".join(curve.label for curve in curves if curve.label in run.preconditioners)
        caution = f" Products leave out the preconditioner or factors of: {apart}." if apart else ""
        yield plot_curves(
            curves,
            Axis("products with A or Aᵀ", scale),
            Axis("relative residual", "log"),
            run.settings.figures,
            name=f"history {words}",
            title=f"Residual history: {words}",
            subject=words,
            method=(
                "From a separate, untimed run. Between checks of the true residual, a curve shows "
                "the value that the method itself tracks. An exact zero lies on the lower edge."
                f"{caution}"
            ),
        )
