"""The paper's plots of the residual as the solve goes on."""

from collections.abc import Iterator

from .histories import history_figures
from .model import Section
from .run import Run


def sections(run: Run) -> Iterator[Section]:
    # On a linear axis, a steady rate of convergence is a straight line.
    yield Section("Residual histories", figures=history_figures(run, run.available, "linear"))
