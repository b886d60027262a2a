"""Whether a stationary x is the best fit, whatever the units of the columns and rows.

A small Aᵀr proves little. A short column adds little to it however much it could improve the fit,
and so does a light row. And the rounding error of a large x can hide all of Aᵀr.

The proof is a vector y near r that is orthogonal to every column, since then no residual is
shorter than rᵀy/‖y‖. Usually r itself is one. If not, CGLS on the unit columns takes from r what
they can still fit. That either leaves such a y, or shows that a better fit exists.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm, workspace
from .._problem.stored import StoredMatrix
from .._recurrences.maps import FULL_ORDER, normal_maps
from .budget import Budget
from .exit_check import ABOVE_NOISE, ExitCheck, Point
from .options import DEFAULT_NORMAL_RTOL
from .run import Loop, Run, Target

Recurred = Callable[[], Vector] | None
"""The residual as the method has it, if it has one: the size of x does not blur that."""

# y is near r if they differ by this share of ‖r‖, which lengthens r by a part in 10¹⁰, or by
# this many times its rounding error.
_NEAR, _NEAR_NOISE = 1e-5, 16.0
_LIGHT_ROWS = 1e3  # how much lighter than usual the rows that hold r may be, before that counts
_SUM_ERROR = 32 * EPS  # the share of its terms that rounding leaves of a sum that should be 0

_MOST_ROUNDS = 6
_FEW_COLUMNS, _DENSE_ENTRIES = 50, 4_000_000
_CLEARLY_APART = 1e-2  # as _NEAR, for a fit that is better by a part in 10⁴
_SEARCH_WORK = 4e9  # numbers read, which take a few seconds
_LEAST_PRODUCTS, _MOST_PRODUCTS = 1000, 100_000


class FitTest:
    """Tests the stationary points of one solve, on one allowance of products.

    Args:
        effort: A multiple of the usual allowance.
    """

    def __init__(self, check: ExitCheck, budget: Budget, effort: float = 1.0) -> None:
        self._check, self._budget, self._effort = check, budget, effort
        self._A, self._rtol, self._spent = check.system.A, check.normal_rtol, 0

    def confirms(self, point: Point, recurred: Recurred) -> bool:
        assert point.gradient is not None
        r = point.r / point.residual
        near = max(_NEAR, _NEAR_NOISE * self._check.noise(point) / point.residual)
        if self._lies_in_empty_rows(r, near):
            return True
        if self._hides_a_better_fit(r, near):
            return False
        before = self._budget.products
        with self._budget.at_most(self._allowance()), self._budget.without_counting_iterations():
            y, gradient = r, point.gradient
            if recurred is not None and not self._is_orthogonal(y, gradient):
                y, gradient = self._candidate(recurred() / point.residual, r, near) or (y, gradient)
            is_confirmed = self._search(y, gradient, r, near)
        self._spent += self._budget.products - before
        return is_confirmed

    def _candidate(self, y: Vector, r: Vector, near: float) -> tuple[Vector, Vector] | None:
        """y and Aᵀy, if y is near r."""
        if norm(y - r) <= near and self._budget.affords(1):
            return y, self._A.transposed_times(y)
        return None

    def _search(self, y: Vector, gradient: Vector, r: Vector, near: float) -> bool:
        """Whether y leads to a proof. Each round aims at the cosine that its own y calls for."""
        for _ in range(_MOST_ROUNDS):
            if self._is_orthogonal(y, gradient):
                return True
            if not self._budget.affords(4):
                break
            candidate = self._candidate(self._less_its_fit(y, near), r, near)
            if candidate is None:
                break
            y, gradient = candidate
        return False

    def _hides_a_better_fit(self, r: Vector, near: float) -> bool:
        """Where an SVD costs little, look on down to rounding level.

        Columns such as the powers of a timestamp are independent by less than `normal_rtol`, and
        yet improve a fit. A caller who has loosened that tolerance does not want them.
        """
        A = self._A
        is_cheap = 0 < min(A.shape) <= _FEW_COLUMNS and math.prod(A.shape) <= _DENSE_ENTRIES
        if not (isinstance(A, StoredMatrix) and is_cheap and self._rtol <= DEFAULT_NORMAL_RTOL):
            return False
        B = A.with_unit_columns().plain
        left, values, _ = np.linalg.svd(B.toarray() if sparse.issparse(B) else B, False)
        # Along a weaker direction, the rounding error of a step would rival its gain.
        is_usable = values > ABOVE_NOISE * EPS * values[0]
        return norm((r @ left)[is_usable]) > max(near, _CLEARLY_APART)

    def _less_its_fit(self, y: Vector, near: float) -> Vector:
        """y less what the columns can fit of it, or less enough of that to be far from y."""
        A, (rows, columns) = self._A, self._A.shape
        steps = min(rows, columns)
        remembered = steps if steps * steps * columns <= self._effort * _SEARCH_WORK / 4 else 0
        if isinstance(A, StoredMatrix):
            # The loop takes the rounding error in Aᵀy from this norm.
            operator, unit = A.with_unit_columns().operator()._replace(norm=self._terms(y)), 1.0
        else:
            operator, unit = A.operator(), A.norm
        apply = normal_maps(operator, A.shape, remembered=remembered)
        d, rest = workspace(columns, rows)
        rest[:] = y
        loop = Loop(lambda: apply(operator, FULL_ORDER, d, rest), operator, remembered * columns)
        far = norm(y) * math.sqrt(max(1 - 4 * near * near, 0.0))
        Run(
            loop, Target(far, 0.5 * unit * self._allowed_cosine(y)), A, self._budget
        ).to_first_checkpoint()
        return rest

    def _is_orthogonal(self, y: Vector, gradient: Vector) -> bool:
        """For a y of norm about 1, and gradient = Aᵀy."""
        if not isinstance(self._A, StoredMatrix):
            return norm(gradient) <= self._allowed_cosine(y) * self._A.norm
        lengths = self._A.column_norms
        # A lower bound on the terms usually settles it, without a scaled copy of A.
        is_usual = _LIGHT_ROWS * norm(self._A.row_norms * y) >= lengths.max(initial=0.0)
        if is_usual and (abs(gradient) <= self._rtol * lengths).all():
            return True
        return bool((abs(gradient) <= self._allowed_cosine(y) * lengths).all())

    def _allowed_cosine(self, y: Vector) -> float:
        """Between y and any column. Aᵀy must be small by cancellation, not by small terms."""
        terms = self._terms(y)
        return max(self._rtol * min(_LIGHT_ROWS * terms, 1.0), _SUM_ERROR * terms)

    def _terms(self, y: Vector) -> float:
        """The size of the terms that Aᵀy adds up, with unit columns."""
        A = self._A
        return norm(A.row_norms_in_unit_columns * y) if isinstance(A, StoredMatrix) else 1.0

    def _lies_in_empty_rows(self, r: Vector, near: float) -> bool:
        return isinstance(self._A, StoredMatrix) and norm(r[self._A.row_norms > 0]) <= near

    def _allowance(self) -> int:
        """A few seconds' work, or twice the method's own products if that is more."""
        affordable = _SEARCH_WORK / (self._A.entries + 4 * sum(self._A.shape))
        products = self._effort * min(max(affordable, _LEAST_PRODUCTS), _MOST_PRODUCTS)
        return int(max(products, 2 * (self._budget.products - self._spent))) - self._spent
