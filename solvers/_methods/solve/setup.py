"""All that is worked out about a matrix whatever b is, kept from one solve to the next."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from ..._driver.driver import Driver
from ..._driver.interruptible import within_time_limit
from ..._factors.plan import Analysis, Gives, Plan, Prospect
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import Preconditioning
from ..._problem.matrix import Matrix
from ..._problem.stored import DenseMatrix, StoredMatrix

T = TypeVar("T")

_LONGEST_CYCLE = 200  # steps, each of which costs more than the last
_MB = 2**20
_BASIS_WORKSPACE = 256 * _MB  # which takes minutes to fill
_LEAST_WORKSPACE, _LARGE_WORKSPACE = 1024 * _MB, 4096 * _MB
_BYTES_PER_ENTRY = 1000  # enough to factorise a mesh in the plane, until that passes the large size
_LEAST_BYTES_PER_ENTRY = 200  # enough for multigrid, at any size


def _default_workspace(A: Matrix) -> float:
    """In bytes. It depends on A alone, so that a solve takes the same route on every machine."""
    usual = min(max(_BYTES_PER_ENTRY * A.entries, _LEAST_WORKSPACE), _LARGE_WORKSPACE)
    per_entry = 16 if isinstance(A, DenseMatrix) else _LEAST_BYTES_PER_ENTRY
    return max(usual, per_entry * A.entries)


class Setup:
    """Scalings, analyses and factors of one matrix, within one allowance of memory."""

    def __init__(self, A: Matrix, workspace_bytes: float | None, *, may_factorise: bool) -> None:
        self.A, self.may_factorise = A, may_factorise and isinstance(A, StoredMatrix)
        default = _default_workspace(A) if self.may_factorise else _BASIS_WORKSPACE
        self.workspace_bytes = default if workspace_bytes is None else workspace_bytes
        self.solves = 1  # over which the work of a plan is spread
        per_entry = 0.5 if isinstance(A, DenseMatrix) else 0.9
        self.work_of_product = 2000 + per_entry * A.entries + 2 * sum(A.shape)
        self._kept: dict[Hashable, Any] = {}
        self._made: dict[Plan, Preconditioner | None] = {}

    def expect(self, solves: int, driver: Driver) -> None:
        """Begin a solve, which is taken to be the first of this many."""
        self.solves, self._driver = solves, driver

    def may_continue(self) -> bool:
        """Whether the solve that is under way has time left."""
        return self._driver.budget.affords(0)

    def within_time_limit(self, work: Callable[[], T]) -> T | None:
        outcome: T | None = within_time_limit(self._driver, work)
        return outcome

    def for_matrix(self, A: Matrix) -> "Setup":
        """For a related matrix, in the memory that is left."""
        if A is self.A:
            return self
        related = Setup(A, self.free_bytes, may_factorise=self.may_factorise)
        related.expect(1, self._driver)
        return related

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = make()
        value: T = self._kept[key]
        return value

    def scaling(self, make: Callable[[Any], Preconditioning]) -> Preconditioning:
        """make(A). Its scaled copy of A is kept only if there are more solves to come."""

        def with_kept_copy() -> Preconditioning:
            made = make(self.A)
            return made._replace(operator=functools.cache(made.operator))

        if self.solves > 1:
            return self.kept((make, "with its copy"), with_kept_copy)
        return self.kept(make, lambda: make(self.A))

    @property
    def free_bytes(self) -> float:
        return self.workspace_bytes - sum(plan.bytes for plan, M in self._made.items() if M)

    @property
    def bytes_for_basis(self) -> float:
        """Where there may be factors, a large workspace is meant for them."""
        return min(self.free_bytes, _BASIS_WORKSPACE) if self.may_factorise else self.free_bytes

    def cycle_that_fits(self, longest: int = _LONGEST_CYCLE) -> int:
        """The steps whose directions and images there is room for, beside the factors."""
        rows, columns = self.A.shape
        return max(int(min(longest, self.free_bytes / (8 * (2 * rows + columns)))), 1)

    @property
    def last_factors(self) -> Preconditioner | None:
        """The latest to have been made, of those that are exact."""
        exact = (M for plan, M in self._made.items() if plan.gives is not Gives.APPROXIMATION)
        return next((M for M in reversed([*exact]) if M), None)

    def has(self, prospect: Prospect) -> bool:
        return prospect in self._kept or prospect in self._made

    def findings(self, analysis: Analysis) -> list[Prospect]:
        findings = self.kept(analysis, analysis.run)
        if not self.may_continue():  # it may have been cut short
            del self._kept[analysis]
        return findings

    def made(self, plan: Plan) -> Preconditioner | None:
        """Earlier factors are given up if there is no room beside them."""
        if plan not in self._made:
            if plan.bytes > self.free_bytes:
                self._made = {old: M for old, M in self._made.items() if M is None}
            M = plan.make()
            if not self.may_continue():  # likewise
                return M
            self._made[plan] = M
        return self._made[plan]
