"""Dividing a plan into parts of about equal cost."""

import heapq
from collections import defaultdict
from collections.abc import Hashable

from .calibration import NOMINAL
from .duration import Durations
from .plan import Problem
from .sources import Collected


def shard_of(problems: list[Problem], number: int, count: int) -> list[Problem]:
    """Part `number`, from 1, of `count`. The dearest work is dealt first, to the lightest part.

    Every job of an array must arrive at the same parts. So the costs are those of a nominal
    machine, in whole milliseconds, and neither the cache nor finished rows play any part.
    """
    durations = Durations(NOMINAL)
    costs: dict[Hashable, int] = defaultdict(int)
    for problem in problems:
        labels = [label for label in problem.solvers if label not in problem.refusals]
        seconds = sum(durations.of_case(problem, label).seconds for label in labels)
        if labels and _unit(problem) not in costs:
            seconds += durations.of_loading(problem)
        costs[_unit(problem)] += 1 + round(1000 * seconds)
    loads = [(0, part) for part in range(1, min(count, len(costs)) + 1)]
    parts = {}
    for unit in sorted(costs, key=lambda unit: -costs[unit]):
        load, parts[unit] = loads[0]
        heapq.heapreplace(loads, (load + costs[unit], parts[unit]))
    return [problem for problem in problems if parts[_unit(problem)] == number]


def _unit(problem: Problem) -> Hashable:
    """A matrix is downloaded by one shard, and the solvers of one system are timed by one."""
    source = problem.recipe.source
    is_collected = isinstance(source, Collected)
    return source if is_collected else (problem.name, problem.recipe.rhs, problem.rtol)
