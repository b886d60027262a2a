"""The cheapest thing that could be built for a matrix, looked for only as far as that pays."""

from collections.abc import Callable
from typing import TypeVar

from ..._factors.plan import Analysis, Gives, Plan, Prospect
from ..._preconditioners.named import make_preconditioner
from ..._preconditioners.preconditioner import Preconditioner
from .strategy import Strategy

P = TypeVar("P", Plan, Analysis)
T = TypeVar("T")

_SECONDS_PER_WORK = 1e-9
_RISK = 1.5  # an analysis may find nothing, so its work counts for more


class Planner:
    """A best-first search among prospects, for one question about one right-hand side.

    Args:
        if_singular: What takes over once an inverse has been tried.
    """

    def __init__(
        self,
        strategy: Strategy,
        prospects: list[Prospect],
        if_singular: Prospect | None = None,
    ) -> None:
        self._strategy, self._setup = strategy, strategy.setup
        self._prospects, self._if_singular = list(prospects), if_singular

    def choose(self, allowance: float) -> Plan | None:
        """The cheapest plan, if it promises this solve for no more work than the allowance."""
        strategy, setup = self._strategy, self._setup
        allowance = min(allowance, strategy.most_work - strategy.work)
        while strategy.is_open:
            best = min(self._prospects, key=self.cost, default=None)
            if best is None or (self.cost(best) > allowance and not setup.has(best)):
                return None
            if not self._fits(best):
                self._prospects.remove(best)
            elif isinstance(best, Analysis):
                self._prospects.remove(best)
                with strategy.outliving_failure():
                    self._prospects += self._counted(best, setup.findings)
            else:
                return best
        return None

    def take(self, plan: Plan) -> Preconditioner | None:
        """Carry out a plan. Whether or not that gives the answer, its like are not tried again."""
        self._prospects.remove(plan)
        M = self._counted(plan, self._setup.made)
        if plan.gives is Gives.DEFINITE_INVERSE and M is None:
            self._rule_out(Gives.DEFINITE_INVERSE)
        elif plan.gives.is_inverse:
            self._rule_out(Gives.INVERSE, Gives.DEFINITE_INVERSE)
            self._prospects += [self._if_singular] if self._if_singular else []
        elif plan.gives is not Gives.APPROXIMATION:
            self._rule_out(Gives.REGULARISED_PSEUDOINVERSE)
        return M and make_preconditioner(M, self._strategy.driver)

    def cost(self, prospect: Prospect) -> float:
        """The work for each solve, of which none is left for what has been done."""
        left = 0.0 if self._setup.has(prospect) else 1 / self._setup.solves
        if isinstance(prospect, Analysis):
            return left * (_RISK * prospect.work + prospect.least_after)
        return left * prospect.work + prospect.applications * prospect.work_of_application

    def _fits(self, prospect: Prospect) -> bool:
        """A library cannot be interrupted, so it is not started on what would outlast the limit."""
        if self._setup.has(prospect):
            return True
        if isinstance(prospect, Plan) and prospect.bytes > self._setup.workspace_bytes:
            self._strategy.lacks_memory = True
            return False
        return _SECONDS_PER_WORK * prospect.work <= self._strategy.driver.budget.seconds_left()

    def _counted(self, prospect: P, carry_out: Callable[[P], T]) -> T:
        if self._setup.has(prospect):
            return carry_out(prospect)
        self._strategy.work += prospect.work
        with self._strategy.driver.budget.setting_up():
            return carry_out(prospect)

    def _rule_out(self, *kinds: Gives) -> None:
        self._prospects = [one for one in self._prospects if one.gives not in kinds]
