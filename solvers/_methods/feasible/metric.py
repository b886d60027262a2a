"""The scaling under which `feasible` descends, and how it follows the iterates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._driver.budget import Budget
from ..._kernels.operator import Implicit, Operator
from ..._kernels.types import Vector
from ..._problem.bounds import Bounds
from ..._problem.matrix import Matrix
from ..._problem.scaling import unit_norm_scale
from ..._problem.stored import StoredMatrix

_SWEEPS = 8
_PROBES = 8  # random products that estimate all of an operator's row norms, or column norms
_MEMORY = 0.8  # the power of its emphasis that a variable keeps from one round to the next
_FLOOR = 0.1  # the relative distance credited to a variable that has not moved
_FIRST_RESET = 20_000  # products


class Metric(NamedTuple):
    """The factors of diag(rows)·A·diag(columns). A zero takes its row or column out."""

    rows: Vector
    columns: Vector

    def operator(self, A: Matrix) -> Operator:
        """The scaled matrix, whose largest rows or columns should have norms of about 1."""
        rows, columns = self
        if isinstance(A, StoredMatrix):
            scaled = A.scaled(rows, columns).operator()
            return scaled._replace(norm=scaled.norm or 1.0)
        forward = Implicit(lambda v: rows * A.apply(columns * v))
        backward = Implicit(lambda u: columns * A.apply_transposed(rows * u))
        return Operator(forward, backward, 1.0, A.state)

    def squares(self, A: Matrix, budget: Budget) -> tuple[Vector, Vector]:
        """The squared norms of the scaled rows and columns; for an operator, estimates of them."""
        if isinstance(A, StoredMatrix):
            scaled = A.scaled(*self)
            return scaled.row_squares, scaled.column_squares
        if not budget.affords(4 * _PROBES):
            return np.ones(len(self.rows)), np.ones(len(self.columns))
        return (
            _mean_squares(A.times, self.columns, self.rows, budget),
            _mean_squares(A.transposed_times, self.rows, self.columns, budget),
        )

    def with_unit_rows(self, A: Matrix, budget: Budget) -> "Metric":
        return self._replace(rows=self.rows * unit_norm_scale(self.squares(A, budget)[0]))

    def with_unit_columns(self, A: Matrix, budget: Budget) -> "Metric":
        return self._replace(columns=self.columns * unit_norm_scale(self.squares(A, budget)[1]))


def _mean_squares(
    times: Callable[[Vector], Vector], inner: Vector, outer: Vector, budget: Budget
) -> Vector:
    random, total = np.random.default_rng(0), np.zeros(len(outer))
    for _ in range(_PROBES):
        if not budget.affords(1):
            return np.ones(len(outer))
        total += (outer * times(inner * random.standard_normal(len(inner)))) ** 2
    return total / _PROBES


class AdaptiveMetric:
    """Ruiz's scaling in the 2-norm, times an emphasis on the variables that have far to go.

    A gradient method is slow when some variables must travel much farther than others. The
    distance that each went in the last round is the best guide there is to what remains.
    """

    def __init__(self, A: Matrix, bounds: Bounds, budget: Budget) -> None:
        rows, columns = np.ones(A.shape[0]), (bounds.lower < bounds.upper).astype(np.float64)
        for _ in range(_SWEEPS):
            row_squares, column_squares = Metric(rows, columns).squares(A, budget)
            rows = rows * np.sqrt(unit_norm_scale(row_squares))
            columns = columns * np.sqrt(unit_norm_scale(column_squares))
        self._A, self._budget, self._balanced = A, budget, Metric(rows, columns)
        self._emphasis, self._reset_due = np.ones(len(columns)), _FIRST_RESET

    def current(self, *, weighs_rows: bool) -> Metric:
        rows, columns = self._balanced
        if weighs_rows:
            return Metric(rows, columns * self._emphasis).with_unit_rows(self._A, self._budget)
        return Metric(np.ones(len(rows)), columns).with_unit_columns(self._A, self._budget)

    def follow(self, distances: Vector) -> None:
        """Take in how far each scaled variable went in a round."""
        if self._budget.products >= self._reset_due:
            # A variable with longer steps moves farther, and so gets longer steps still. Without
            # a reset, one that has not had to move yet would never get the chance.
            self._emphasis[:], self._reset_due = 1.0, 3 * self._reset_due
        elif distances.any():
            relative = distances / distances[distances > 0].mean()
            self._emphasis = self._emphasis**_MEMORY * np.sqrt(relative + _FLOOR)
