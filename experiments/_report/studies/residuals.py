"""The paper's plots of the residual as the solve goes on."""

from collections.abc import Iterator

from ..figures.histories import history_figures
from ..model import Section, Table
from ..tables.grid import quantity_table
from ..tables.quantities import quantities
from ..view import RunView, parts


def sections(run: RunView) -> Iterator[Section]:
    # On a linear axis, a steady rate of convergence is a straight line.
    if figures := history_figures(run, run.available, "linear"):
        yield Section("Residual histories", tuple(_not_in_the_figures(run)), figures)


def _not_in_the_figures(run: RunView) -> Iterator[Table]:
    for part in parts(run.available, ("rhs", "rtol")):
        cases = {str(name): rows for name, rows in part.rows.groupby("problem", sort=False)}
        for name, quantity in quantities(run, part.rows, lambda _: "").items():
            if name in ("error", "set-up", "applications"):
                yield quantity_table(run, part, name, quantity, cases)
