"""Iterating for as long as that looks cheaper than building something, and no longer.

A prediction from a few products can be wrong either way. So a plan must cost less than the rest
of the iteration is predicted to, and also no more than a few times the work already done. Then
neither a slow start nor a long tail wastes more than a fixed share.
"""

import math
from collections.abc import Callable

from ..._driver.pace import Progress
from ..._factors.plan import Gives, Plan
from ..._preconditioners.preconditioner import Preconditioner
from ..._problem.matrix import Matrix
from . import stages
from .deflation import Deflation
from .planner import Planner
from .stages import Stage
from .strategy import Strategy

_TRUST = 8  # the multiple of the work so far that a plan may cost
_TOO_EARLY = 32  # products, before which a residual says nothing of the rest
_SHORTEST_SOLVE = 40  # products
_NO_TIME = 5e6  # work so small that factors, which give more digits, are taken without a trial
_CYCLE = 30  # Arnoldi steps, under a preconditioner that is meant to need few
LONGEST_CYCLE = 200  # steps, each of which costs more than the last


class Race:
    """One iteration against the plans of one planner. Its stage is made only if it is needed."""

    def __init__(
        self,
        strategy: Strategy,
        stage: Callable[[], Stage],
        planner: Planner,
        *,
        keeps_dual: bool = False,
    ) -> None:
        self._strategy, self._stage, self._planner = strategy, stage, planner
        self._A, self._keeps_dual = strategy.setup.A, keeps_dual
        self._to_go = math.inf  # the predicted work of the rest of the iteration
        self._may_iterate, self._is_inconsistent = True, False
        self._may_deflate = self._A.shape[0] == self._A.shape[1] and not keeps_dual
        # What even a short iteration would take, with its scaling and storage.
        product = strategy.setup.work_of_product
        self._least = _NO_TIME + 200 * sum(self._A.shape) + 2 * _SHORTEST_SOLVE * product

    def run(self) -> None:
        strategy = self._strategy
        while strategy.is_open and not (self._is_inconsistent and not self._stage().seeks_fit):
            earned = max(_TRUST * strategy.work, self._least) if self._may_iterate else math.inf
            if plan := self._planner.choose(min(self._to_go, earned)):
                if not self._follow(plan):
                    return
            elif not (self._may_iterate and self._iterate()):
                return

    def _iterate(self) -> bool:
        """Returns whether a plan could do better."""
        strategy, stage = self._strategy, self._stage()
        judge = self._judge(strategy.setup.work_of_product)
        self._may_iterate = strategy.follow(stage, judge=judge)
        self._to_go = judge.to_go if self._may_iterate else math.inf
        if stage.is_symmetric and (judge.looks_inconsistent or not self._may_iterate):
            self._deflate(lambda _: stage, judge)
        # With weighted rows, an iteration that ends by itself has found that there is no solution.
        return self._may_iterate or stage.seeks_fit or strategy.is_nearly_solved

    def _follow(self, plan: Plan) -> bool:
        """Returns whether another plan could do better."""
        strategy, M = self._strategy, self._planner.take(plan)
        if M is None:
            return True
        if plan.gives is Gives.APPROXIMATION:
            self._follow_approximation(M, plan)
            return True
        strategy.factors = M
        if plan.gives is not Gives.PSEUDOINVERSE:
            strategy.step_directly(M)
        if not strategy.is_open:
            return False
        steps = cycle_that_fits(strategy, LONGEST_CYCLE)
        strategy.follow(stages.by_factors(self._A, M, steps, keeps_dual=self._keeps_dual))
        if plan.gives is Gives.PSEUDOINVERSE:
            return self._stage().seeks_fit or strategy.is_nearly_solved
        self._may_deflate = True
        self._deflate(lambda A: stages.by_factors(A, self._for(A, M), steps))
        return True

    def _follow_approximation(self, M: Preconditioner, plan: Plan) -> None:
        strategy = self._strategy
        restart, is_complex = cycle_that_fits(strategy, _CYCLE), strategy.driver.system.is_complex

        def stage_on(A: Matrix) -> Stage:
            return stages.under(A, self._for(A, M), restart, is_complex)

        restarted = self._to_go + strategy.work if self._may_iterate else math.inf
        judge = self._judge(plan.work_of_application, rival=restarted)
        before = strategy.driver.budget.applications
        is_slow = strategy.follow(stage_on(self._A), judge=judge)
        strategy.work += (strategy.driver.budget.applications - before) * plan.work_of_application
        if judge.looks_inconsistent or not is_slow:
            self._deflate(stage_on, judge)
            if is_slow and not self._is_inconsistent:  # it only looked so
                strategy.follow(stage_on(self._A), judge=self._judge(judge.step, rival=restarted))

    def _judge(self, step: float, rival: float = math.inf) -> "_Judge":
        return _Judge(self._planner, self._strategy.work, step, rival, self._may_deflate)

    def _deflate(self, stage_on: Callable[[Matrix], Stage], judge: "_Judge | None" = None) -> None:
        if self._may_deflate and self._strategy.is_open:
            self._may_deflate = False
            if Deflation(self._strategy, stage_on, judge.products if judge else 0).fit():
                self._is_inconsistent = True
                self._strategy.forget_rounding()

    def _for(self, A: Matrix, M: Preconditioner) -> Preconditioner:
        return M if A is self._A else M.transposed()


class _Judge:
    """Leaves a run for a cheaper plan, or for a `rival` of known cost."""

    def __init__(
        self, planner: Planner, spent: float, step: float, rival: float, may_deflate: bool
    ) -> None:
        self._planner, self._spent, self.step, self._rival = planner, spent, step, rival
        self._may_deflate = may_deflate
        self.to_go, self.products, self.looks_inconsistent = math.inf, 0, False

    def __call__(self, progress: Progress) -> bool:
        self.to_go, self.products = self.step * progress.products_to_go, progress.products
        self.looks_inconsistent = self._may_deflate and progress.looks_inconsistent
        if progress.products < _TOO_EARLY:
            return self.looks_inconsistent
        allowance = min(self.to_go, _TRUST * (self._spent + self.step * progress.products))
        is_beaten = self._rival < allowance or self._planner.choose(allowance) is not None
        return self.looks_inconsistent or is_beaten


def cycle_that_fits(strategy: Strategy, longest: int) -> int:
    """The steps for which there is room beside the factors, at two vectors of each length."""
    shape = strategy.setup.A.shape
    return max(int(min(longest, strategy.setup.free_bytes / (8 * (2 * shape[0] + shape[1])))), 1)
