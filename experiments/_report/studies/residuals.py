"""The paper's plots of the residual as the solve goes on."""

from collections.abc import Iterator

from ..figures.histories import history_figures
from ..model import Section
from ..view import RunView


def sections(run: RunView) -> Iterator[Section]:
    # On a linear axis, a steady rate of convergence is a straight line.
    yield Section("Residual histories", figures=history_figures(run, run.available, "linear"))
