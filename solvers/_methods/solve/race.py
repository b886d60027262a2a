"""Iterating for as long as that looks cheaper than building something, and no longer.

A prediction from a few products can be wrong either way. So a plan must cost less than the rest
of the iteration is predicted to, and also no more than a few times the work already done. Then
neither a slow start nor a long tail wastes more than a fixed share.
"""

import math
from collections.abc import Callable

from ..._driver.pace import Progress
from ..._factors.plan import Gives, Plan
from ..._kernels.types import UNLIMITED
from ..._preconditioners.preconditioner import Preconditioner
from ..._problem.matrix import Matrix
from . import stages
from .deflation import Deflation
from .planner import Planner
from .stages import Stage
from .strategy import Strategy

_TRUST = 8  # the multiple of the work so far that a plan may cost
_TOO_EARLY, _TOO_EARLY_PRECONDITIONED = 32, 16  # products, for a residual to say much of the rest
_SHORTEST_SOLVE = 80  # the products that a short iteration costs, with its scaling and storage
_NO_TIME = 5e6  # work so small that factors, which give more digits, are taken without a trial
_MOST_UNDER_FACTORS = 600  # products, after which they are plainly not near enough to exact
_CYCLE = 30  # Arnoldi steps, under a preconditioner that is meant to need few


class _Judge:
    """Leaves a run, whose steps cost `step` each, for a cheaper plan or a `rival` of known cost."""

    def __init__(self, planner: Planner, spent: float, step: float, rival: float) -> None:
        self._planner, self._spent, self._step, self._rival = planner, spent, step, rival
        self.watches_consistency, self.looks_inconsistent, self.has_left = False, False, False
        self.to_go, self.products, self.too_early = math.inf, 0, _TOO_EARLY

    def __call__(self, progress: Progress) -> bool:
        self.to_go, self.products = self._step * progress.products_to_go, progress.products
        self.has_left = self.looks_inconsistent = (
            self.watches_consistency and progress.looks_inconsistent
        )
        if not self.has_left and progress.products >= self.too_early:
            allowance = min(self.to_go, _TRUST * (self._spent + self._step * progress.products))
            self.has_left = self._rival < allowance or self._planner.choose(allowance) is not None
        return self.has_left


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
        self._may_iterate, self._is_over, self._is_cut_short = True, False, False
        self._may_deflate = self._A.shape[0] == self._A.shape[1] and not keeps_dual

    def run(self, most: int = UNLIMITED) -> bool:
        """Returns whether the iteration was still under way after `most` products."""
        strategy, budget = self._strategy, self._strategy.driver.budget
        least = (
            _NO_TIME + 200 * sum(self._A.shape) + _SHORTEST_SOLVE * strategy.setup.work_of_product
        )
        last = budget.products + most
        while strategy.is_open and not self._is_over:
            earned = max(_TRUST * strategy.work, least) if self._may_iterate else math.inf
            if plan := self._planner.choose(min(self._to_go, earned)):
                with strategy.outliving_failure():
                    self._follow(plan)
            elif self._may_iterate:
                self._iterate(last - budget.products)
            else:
                break
        return self._is_cut_short

    def _iterate(self, most: int) -> None:
        stage, judge = self._stage(), self._judge(self._strategy.setup.work_of_product)
        self._may_iterate = self._strategy.follow(stage, most=most, judge=judge)
        self._to_go = judge.to_go if self._may_iterate else math.inf
        if most < stage.cost or (self._may_iterate and not judge.has_left):
            self._is_over = self._is_cut_short = True
            return
        if stage.is_symmetric and (judge.looks_inconsistent or not self._may_iterate):
            self._deflate(lambda _: stage, judge.products)
        if not self._may_iterate:
            self._give_up_unless_rounding_is_to_blame()

    def _follow(self, plan: Plan) -> None:
        M = self._planner.take(plan)
        if M is not None and plan.gives is Gives.APPROXIMATION:
            self._follow_approximation(M, plan)
        elif M is not None:
            self._follow_factors(M, is_inverse=plan.gives.is_inverse)

    def _follow_factors(self, M: Preconditioner, *, is_inverse: bool) -> None:
        strategy = self._strategy
        strategy.factors = M
        if is_inverse:
            strategy.step_directly(M)
        if not strategy.is_open:
            return
        steps, most = strategy.setup.cycle_that_fits(), _MOST_UNDER_FACTORS
        strategy.follow(
            stages.by_factors(self._A, M, steps, keeps_dual=self._keeps_dual), most=most
        )
        if is_inverse:
            strategy.settle_at_floor(M)
            # Deflation is for where a pseudoinverse would be dear.
            self._may_deflate = self._planner.choose(_NO_TIME) is None
            self._deflate(lambda A: stages.by_factors(A, self._for(A, M), steps), 0)
            if strategy.has_blown_up:
                strategy.start_over()
            return
        if self._keeps_dual and strategy.is_open:
            # A step through the dual loses κ², so the dual is left to be found afterwards.
            strategy.start_over()
            strategy.follow(stages.by_factors(self._A, M, steps), most=most)
        self._give_up_unless_rounding_is_to_blame()

    def _follow_approximation(self, M: Preconditioner, plan: Plan) -> None:
        strategy, budget = self._strategy, self._strategy.driver.budget
        restart = strategy.setup.cycle_that_fits(_CYCLE)

        def stage_on(A: Matrix) -> Stage:
            return stages.under(A, self._for(A, M), restart, strategy.driver.system.is_complex)

        restarted = self._to_go + strategy.work if self._may_iterate else math.inf
        while not self._is_over:
            judge, before = self._judge(plan.work_of_application, restarted), budget.applications
            judge.too_early = _TOO_EARLY_PRECONDITIONED
            is_slow = strategy.follow(stage_on(self._A), judge=judge)
            strategy.work += (budget.applications - before) * plan.work_of_application
            if judge.looks_inconsistent or not is_slow:
                self._deflate(stage_on, judge.products)
            if not judge.looks_inconsistent:  # or else it may only have looked so
                break

    def _judge(self, step: float, rival: float = math.inf) -> _Judge:
        judge = _Judge(self._planner, self._strategy.work, step, rival)
        judge.watches_consistency = self._may_deflate
        return judge

    def _deflate(self, stage_on: Callable[[Matrix], Stage], products_so_far: int) -> None:
        may_deflate, self._may_deflate = self._may_deflate and self._strategy.is_open, False
        if may_deflate and Deflation(self._strategy, stage_on, products_so_far).fit():
            self._strategy.forget_rounding()
            self._is_over = not self._strategy.is_open or not self._stage().seeks_fit

    def _give_up_unless_rounding_is_to_blame(self) -> None:
        """With weighted rows, a method that ends far from a solution has shown there is none."""
        strategy = self._strategy
        if strategy.is_open and not (self._stage().seeks_fit or strategy.is_nearly_solved):
            self._is_over = True

    def _for(self, A: Matrix, M: Preconditioner) -> Preconditioner:
        return M if A is self._A else M.transposed()
