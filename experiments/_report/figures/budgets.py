"""The share of matrices solved against the budget in products."""

from collections.abc import Iterator

import numpy as np

from ..model import Figure
from ..shares import is_sample, weights_of
from ..view import Part, RunView
from ..within_budget import METHOD, counting_products, solved_within
from .plot import Axis, Curve, plot_curves
from .profiles import share_within


def budget_figure(run: RunView, part: Part) -> Iterator[Figure]:
    rows, notes = counting_products(run, part.rows)
    if (matrices := rows["problem"].nunique()) < 2:
        return
    whole, curves = float(rows["budget"].max()), []
    for label in run.solvers(rows):
        own = rows[rows["solver"] == label]
        costs = own["products"].clip(lower=1).where(solved_within(own, whole), np.inf)
        curves.append(Curve(label, run.styles[label], *share_within(costs, weights_of(own), whole)))
    if is_sample(rows):
        notes.append("The shares are weighted to the collection; the table has their intervals.")
    yield plot_curves(
        curves,
        Axis("budget in products", "log", limits=(1, whole * 1.15)),
        Axis("share of matrices solved", limits=(-0.02, 1.02)),
        run.settings.figures,
        name=part.name("solved against budget"),
        title=part.title("Share solved against the budget"),
        subject=", ".join(filter(None, [f"{matrices:,} matrices", part.words])),
        method=" ".join([METHOD, *notes]),
        steps=True,
    )
