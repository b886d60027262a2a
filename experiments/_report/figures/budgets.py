"""The share of matrices solved against the budget in products."""

from collections.abc import Iterator

import numpy as np

from ..model import Figure
from ..shares import is_sample, weights_of
from ..view import Part, RunView
from ..within_budget import METHOD, counting_products, solved_within
from .plot import Curve, Plot, plot_figure
from .profiles import share_within
from .scales import Axis
from .subjects import by_solver, many_problems, shown, subject


def budget_figure(run: RunView, part: Part) -> Iterator[Figure]:
    rows, notes = counting_products(run, shown(run, part.rows))
    if rows["problem"].nunique() < 2:
        return
    whole, curves = float(rows["budget"].max()), []
    for label, own in by_solver(run, rows):
        # As floats, or pandas 2 warns when it tries to make integers of them again.
        costs = own["products"].astype(float).clip(lower=1).where(solved_within(own, whole), np.inf)
        curves.append(Curve(label, *share_within(costs, weights_of(own), whole)))
    if is_sample(rows):
        notes.append("The shares are weighted to the collection; the table has their intervals.")
    plot = Plot(
        subject(run, rows, many_problems(rows, "matrix", "matrices")),
        curves,
        Axis("budget in products", "log", limits=(1, whole * 1.15)),
        Axis("share of matrices solved", limits=(-0.02, 1.02)),
        steps=True,
    )
    yield plot_figure(
        run,
        plot,
        name=part.name("solved against budget"),
        kind="Share solved against the budget",
        method=[METHOD, *notes],
    )
