"""Which of the two methods takes the next turn. Work is in the units of `_factors/plan.py`."""

import math

from ..._certificates.farkas import FarkasCertificate
from ..._driver.driver import Driver
from ..._driver.result import LibraryError
from ..._problem.bounds import Bounds
from ..._problem.stored import StoredMatrix
from .descent import Descent
from .goal import Goal
from .newton import NEWTON_PRODUCTS, Newton

_MOST_ENTRIES = 2**25  # of an A that is copied to be factorised
_ROUND = 2e6  # the work of scaling A for a round of descent, however small A is
_SECONDS_PER_WORK = 1e-9
_SLIGHT = 1e8  # work that no budget of products is meant to forbid
# Once x is solved in the norm, the rows get a few times the work so far, or a few seconds' worth.
_FOR_ROWS, _LEAST_FOR_ROWS = 4, 5e9


class Turns:
    def __init__(self, driver: Driver, bounds: Bounds) -> None:
        self._driver, self._bounds, self._goal = driver, bounds, Goal(driver, bounds)
        A = driver.system.A
        self._product_work = 100 + 0.6 * A.entries + 3 * sum(A.shape)  # with its share of a step
        self._most_work = math.inf
        self.route = self.failure = ""

    def run(self) -> FarkasCertificate | None:
        """Leaves the best x with the driver."""
        driver, goal, A = self._driver, self._goal, self._driver.system.A
        if not self._is_open():
            return None
        descent, newton = Descent(driver, self._bounds, goal), None
        if isinstance(A, StoredMatrix) and 0 < A.entries <= _MOST_ENTRIES:
            newton = Newton(driver, self._bounds, goal, A)
        certificate = None
        while certificate is None and self._is_open():
            if newton is not None and self._is_due(newton, descent):
                try:
                    if not newton.is_analysed:
                        newton.analyse()
                        continue
                    self.route, certificate = "interior point", newton.run()
                except (MemoryError, LibraryError) as error:  # the descent needs no factors
                    self.failure = str(error) or "Memory ran out"
                newton = None
                if goal.is_met_in_norm():  # the descent would do no better by the rows
                    break
                descent = Descent(driver, self._bounds, goal)
            elif descent.has_stagnated:
                break
            else:
                self.route, certificate = "descent", descent.advance()
        return certificate

    def _work(self) -> float:
        return self._product_work * self._driver.budget.products

    def _is_open(self) -> bool:
        if self._goal.is_met_in_norm() and self._most_work == math.inf:
            self._most_work = self._work() + max(_FOR_ROWS * self._work(), _LEAST_FOR_ROWS)
        has_room = self._driver.budget.allows_iteration(2) and self._work() < self._most_work
        return has_room and not self._goal.is_met()

    def _is_due(self, newton: Newton, descent: Descent) -> bool:
        """Whether the descent has had its turn, and Newton's method fits within the limits.

        Only Newton's cost can be predicted. The descent may spend as much first, so that either
        way at most half of the work is lost. It yields sooner if the limits would shut Newton out.
        """
        budget, work = self._driver.budget, newton.work_ahead
        allowed = min(
            max(self._product_work * budget.products_left, _SLIGHT),
            budget.seconds_left() / _SECONDS_PER_WORK,
            self._most_work - self._work(),
        )
        after_round = self._work() + self._product_work * descent.next_length + _ROUND
        is_last_chance = budget.products_left < descent.next_length + NEWTON_PRODUCTS
        head_start = 0.0 if descent.has_stagnated or is_last_chance else min(work, allowed - work)
        return work < allowed and head_start <= after_round
