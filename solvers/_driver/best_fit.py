"""Whether a stationary x is the best fit, whatever the units of the columns and rows.

A small Aᵀr proves little. A short column adds little to it however much it could improve the fit,
and so does a light row. And the rounding error of a large x can hide all of Aᵀr.

The proof is a vector y near r that is orthogonal to every column, since then no residual is
shorter than rᵀy/‖y‖. Usually r itself is one. If not, CGLS on the unit columns takes from r what
they can still fit, or a QR factorisation does once that would be cheaper. This either leaves such a
y, or shows that a better fit exists.
"""

import math
from collections.abc import Callable
from functools import cached_property

from .._kernels.operator import Operator
from .._kernels.types import EPS, Table, Vector
from .._kernels.vectors import norm, workspace
from .._problem.column_space import flops_of_basis, is_clearly_of_full_rank, orthonormal_basis
from .._problem.stored import StoredMatrix
from .._recurrences.maps import FULL_ORDER, normal_maps
from .budget import Budget
from .exit_check import ExitCheck, Point
from .options import DEFAULT_NORMAL_RTOL
from .run import Loop, Run, Target

Recurred = Callable[[], Vector] | None
"""The residual as the method has it, if it has one: the size of x does not blur that."""

# y is near r if they differ by this share of ‖r‖, which lengthens r by a part in 10⁸, or by
# this many times its rounding error. However large x is, r may be longer by only 2 parts in 10⁴.
_NEAR, _NEAR_NOISE, _FARTHEST = 1e-4, 16.0, 2e-2
_LIGHT_ROWS = 1e3  # how much lighter than usual the rows that hold r may be, before that counts
_SUM_ERROR = 32 * EPS  # the share of its terms that rounding leaves of a sum that should be 0

_MOST_ROUNDS = 6
_FEW_COLUMNS = 50
_CLEARLY_APART = 1e-2  # as _NEAR, for a fit that is better by a part in 10⁴
_SEARCH_WORK = 4e9  # numbers read, which take a few seconds
_SHORTEST_SEARCH, _LONGEST_SEARCH = 1000, 100_000  # products
_MOST_FLOPS, _FLOPS_PER_SECOND = 2e10, 4e9  # of a factorisation, which cannot be interrupted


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
        near = max(_NEAR, min(_NEAR_NOISE * self._check.noise(point) / point.residual, _FARTHEST))
        if self._lies_in_empty_rows(r, near):
            return True
        is_confirmed = self._is_orthogonal(r, point.gradient)
        if not is_confirmed:
            before = self._budget.products
            start = r if recurred is None else recurred() / point.residual
            is_confirmed = self._search(start if norm(start - r) <= near else r, r, near)
            self._spent += self._budget.products - before
        return is_confirmed and not self._hides_a_better_fit(r, near)

    def _search(self, y: Vector, r: Vector, near: float) -> bool:
        """Whether y, which is r or near it, leads to a proof."""
        if y is not r and self._is_proof(y):
            return True
        flops, allowance = self._affordable_flops(), float(self._allowance())
        if flops < math.inf:  # iterate for no longer than a factorisation takes, and leave it room
            allowance = min(
                allowance, flops / self._work_of_product() / 4, self._budget.products_left / 2
            )
        with self._budget.at_most(int(allowance)), self._budget.without_counting_iterations():
            B = None
            # Each round aims at the cosine that its own y calls for.
            for _ in range(_MOST_ROUNDS):
                if not self._budget.affords(4):
                    break
                B = B or self._unit_columns()
                y = self._less_its_fit(B, y, near)
                if not norm(y - r) <= near:
                    return False
                if self._is_proof(y):
                    return True
        for _ in range(_MOST_ROUNDS if self._affordable_flops() < math.inf else 0):
            y = y - self._basis @ (y @ self._basis)
            if not norm(y - r) <= near:
                return False
            if self._is_proof(y):
                return True
        return False

    def _unit_columns(self) -> Operator:
        """An operator hides its columns, and so stays as it is."""
        A = self._A
        return (A.with_unit_columns() if isinstance(A, StoredMatrix) else A).operator()

    def _less_its_fit(self, B: Operator, y: Vector, near: float) -> Vector:
        """y less what the columns can fit of it, or less enough of that to be far from y."""
        A = self._A
        is_stored = isinstance(A, StoredMatrix)
        apply, (d, rest) = normal_maps(B, A.shape), workspace(A.shape[1], A.shape[0])
        rest[:] = y
        far = norm(y) * math.sqrt(max(1 - 4 * near * near, 0.0))
        target = Target(far, 0.5 * self._allowed_cosine(y) * (1.0 if is_stored else A.norm))
        loop = Loop(lambda: apply(B, FULL_ORDER, d, rest), B)
        Run(loop, target, A, self._budget).to_first_checkpoint()
        return rest

    def _hides_a_better_fit(self, r: Vector, near: float) -> bool:
        """Where it costs little, look on down to rounding level.

        Columns such as the powers of a timestamp are independent by less than `normal_rtol`, and
        yet improve a fit. A caller who has loosened that tolerance does not want them.
        """
        A = self._A
        is_wanted = self._rtol <= DEFAULT_NORMAL_RTOL and min(A.shape) <= _FEW_COLUMNS
        if not (is_wanted and isinstance(A, StoredMatrix) and flops_of_basis(A.shape) < math.inf):
            return False
        if is_clearly_of_full_rank(A):
            return False
        is_in_time = self._affordable_flops() < math.inf
        return not is_in_time or norm(r @ self._basis) > max(near, _CLEARLY_APART)

    @cached_property
    def _basis(self) -> Table:
        assert isinstance(self._A, StoredMatrix)
        return orthonormal_basis(self._A)

    def _affordable_flops(self) -> float:
        """The work of a basis of the range, or infinity if there is no room or no time for one."""
        flops = flops_of_basis(self._A.shape) if isinstance(self._A, StoredMatrix) else math.inf
        most = min(self._effort * _MOST_FLOPS, _FLOPS_PER_SECOND * self._budget.seconds_left())
        return flops if flops <= most else math.inf

    def _is_proof(self, y: Vector) -> bool:
        return self._budget.affords(1) and self._is_orthogonal(y, self._A.transposed_times(y))

    def _is_orthogonal(self, y: Vector, gradient: Vector) -> bool:
        """For a y of norm about 1, and gradient = Aᵀy."""
        A = self._A
        if not isinstance(A, StoredMatrix):
            return norm(gradient) <= self._allowed_cosine(y) * A.norm
        cosines = norm(gradient * A.unit_column_scale)
        # A lower bound on the terms usually settles it, without a scaled copy of A.
        is_usual = _LIGHT_ROWS * norm(A.row_norms * y) >= A.column_norms.max(initial=0.0)
        return (is_usual and cosines <= self._rtol) or cosines <= self._allowed_cosine(y)

    def _allowed_cosine(self, y: Vector) -> float:
        """The 2-norm of y's cosines with the columns, which must be small through cancellation."""
        terms = self._terms(y)
        return max(self._rtol * min(_LIGHT_ROWS * terms, 1.0), _SUM_ERROR * terms)

    def _terms(self, y: Vector) -> float:
        """The size of the terms that Aᵀy adds up, with unit columns."""
        A = self._A
        return norm(A.row_norms_in_unit_columns * y) if isinstance(A, StoredMatrix) else 1.0

    def _lies_in_empty_rows(self, r: Vector, near: float) -> bool:
        return isinstance(self._A, StoredMatrix) and norm(r[self._A.row_norms > 0]) <= near

    def _work_of_product(self) -> int:
        return self._A.entries + 4 * sum(self._A.shape)

    def _allowance(self) -> int:
        """A few seconds' work, or twice the method's own products if that is more."""
        products = min(
            max(_SEARCH_WORK / self._work_of_product(), _SHORTEST_SEARCH), _LONGEST_SEARCH
        )
        own = self._budget.products - self._spent
        return int(max(self._effort * products, 2 * own)) - self._spent
