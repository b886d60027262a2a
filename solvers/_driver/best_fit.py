"""Whether a stationary x is the best fit, whatever the units of the columns and rows.

A small Aᵀr proves little. A short column adds little to it however much it could improve the fit,
and so does a light row. And the rounding error of a large x can hide all of Aᵀr.

The proof is a vector y near r that is orthogonal to every column, since then no residual is
shorter than rᵀy/‖y‖. Usually r itself is one. If not, CGLS on the unit columns takes from r what
they can still fit. That either leaves such a y, or shows that a better fit exists.
"""

import math

import numpy as np

from .._core.stored import StoredMatrix
from .._kernels.operator import Operator
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm, workspace
from .._recurrences.maps import FULL_ORDER, normal_maps
from .budget import Budget
from .exit_check import ExitCheck, Point
from .run import Loop, Run, Target

# y is near r if they differ by this share of ‖r‖, which lengthens r by a part in 10¹⁰, or by
# this many times its rounding error.
_NEAR, _NEAR_NOISE = 1e-5, 16.0
_LIGHT_ROWS = 1e3  # how much lighter than usual the rows that hold r may be, before that counts
_SUM_ERROR = 32 * EPS  # the share of its terms that rounding leaves of a sum that should be 0

_MOST_ROUNDS = 4
_SEARCH_WORK = 4e9  # numbers read, which take a few seconds
_LEAST_PRODUCTS, _MOST_PRODUCTS = 1000, 100_000
_BASIS_ENTRIES = 1_000_000  # filling a basis of this size takes about _SEARCH_WORK


class FitTest:
    """Tests the stationary points of one solve, on one allowance of products.

    Args:
        effort: A multiple of the usual allowance.
    """

    def __init__(self, check: ExitCheck, budget: Budget, effort: float = 1.0) -> None:
        self._check, self._budget, self._effort = check, budget, effort
        self._A, self._spent = check.system.A, 0

    def confirms(self, point: Point, recurred: Vector | None = None) -> bool:
        """`recurred` is the residual as the loop has it, which the size of x does not blur."""
        assert point.gradient is not None
        r = point.r / point.residual
        near = max(_NEAR, _NEAR_NOISE * self._check.noise(point) / point.residual)
        if self._is_orthogonal(r, point.gradient) or self._lies_in_empty_rows(r, near):
            return True
        before = self._budget.products
        with self._budget.at_most(self._allowance()), self._budget.without_counting_iterations():
            y = r if recurred is None else recurred / point.residual
            is_confirmed = self._search(r, y if norm(y - r) <= near else r, near)
        self._spent += self._budget.products - before
        return is_confirmed

    def _search(self, r: Vector, y: Vector, near: float) -> bool:
        operator = None
        for rounds in range(_MOST_ROUNDS + 1):
            is_new = y is not r and self._budget.affords(1)
            if is_new and self._is_orthogonal(y, self._A.transposed_times(y)):
                return True
            if rounds == _MOST_ROUNDS or not self._budget.affords(4):
                break
            operator = operator or self._unit_columns()
            y = self._less_its_fit(operator, y, near)
            if not norm(y - r) <= near:
                break
        return False

    def _less_its_fit(self, operator: Operator, y: Vector, near: float) -> Vector:
        rows, columns = self._A.shape
        steps = min(rows, columns)
        remembered = steps if steps * columns <= _BASIS_ENTRIES * self._effort ** (2 / 3) else 0
        apply = normal_maps(operator, self._A.shape, remembered=remembered)
        d, rest = workspace(columns, rows)
        rest[:] = y
        loop = Loop(lambda: apply(operator, FULL_ORDER, d, rest), operator, remembered * columns)
        refuted = norm(y) * math.sqrt(max(1 - 4 * near * near, 0.0))
        unit = 1.0 if isinstance(self._A, StoredMatrix) else self._A.norm
        target = Target(refuted, 0.5 * unit * self._allowed_cosine(y))
        Run(loop, target, self._A, self._budget).to_first_checkpoint()
        return rest

    def _is_orthogonal(self, y: Vector, gradient: Vector) -> bool:
        """For a y of norm about 1, and gradient = Aᵀy."""
        if not isinstance(self._A, StoredMatrix):
            return norm(gradient) <= self._allowed_cosine(y) * self._A.norm
        return bool((abs(gradient) <= self._allowed_cosine(y) * self._A.column_norms).all())

    def _allowed_cosine(self, y: Vector) -> float:
        """Between y and any column. Aᵀy must be small by cancellation, not by small terms."""
        A = self._A
        terms = norm(A.row_norms_in_unit_columns * y) if isinstance(A, StoredMatrix) else 1.0
        return max(self._check.normal_rtol * min(_LIGHT_ROWS * terms, 1.0), _SUM_ERROR * terms)

    def _lies_in_empty_rows(self, r: Vector, near: float) -> bool:
        return isinstance(self._A, StoredMatrix) and norm(r[self._A.row_norms > 0]) <= near

    def _unit_columns(self) -> Operator:
        A = self._A
        if isinstance(A, StoredMatrix):
            return A.scaled(np.ones(A.shape[0]), A.unit_column_scale).operator()
        return A.operator()

    def _allowance(self) -> int:
        """A few seconds' work, or twice the method's own products if that is more."""
        affordable = _SEARCH_WORK / (self._A.entries + 4 * sum(self._A.shape))
        products = self._effort * min(max(affordable, _LEAST_PRODUCTS), _MOST_PRODUCTS)
        return int(max(products, 2 * (self._budget.products - self._spent))) - self._spent
