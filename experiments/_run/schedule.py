"""Which cases remain, and handing them to a pool, smallest matrix first."""

import heapq
import itertools
from collections.abc import Mapping, Sequence

from .._store.row import Row
from .job import Fetch, Job
from .messages import CaseError
from .plan import Problem, in_series
from .pool import Done, Pool, Task
from .sources import Collected, MatrixSource


class Schedule:
    """The tasks that remain of a plan.

    A collection's matrix that was never downloaded has no digest yet, so its problems wait for a
    Fetch. The methods return the rows that they could settle without solving anything.

    Args:
        finished: The stored rows, by key.
        series: Work only on these, if any are named. The others keep their finished rows.
        force: Run even the cases that are finished.
    """

    def __init__(
        self,
        problems: list[Problem],
        finished: Mapping[str, Row],
        *,
        series: Sequence[str] = (),
        force: bool = False,
    ) -> None:
        self._finished = {} if force else finished
        self._queue: list[tuple[int, int, Task]] = []
        self._arrivals = itertools.count()
        self._awaiting_fetch: dict[MatrixSource, list[Problem]] = {}
        self._running = 0

        sources = dict.fromkeys(problem.recipe.source for problem in problems)
        by_size = sorted(sources, key=lambda source: source.entries)
        self._ranks = {source: rank for rank, source in enumerate(by_size)}
        digests = {source: source.digest() for source in sources}
        self.settled_at_start: list[Row] = []
        is_wanted = in_series(problems, series)
        self.wanted = [problem for problem in problems if is_wanted(problem)]
        for problem in problems:
            digest = digests[problem.recipe.source]
            if is_wanted(problem):
                self.settled_at_start += self._admit(problem, digest)
            elif digest is not None:
                self.settled_at_start += _reused(problem, problem.keys(digest), finished).values()

    @property
    def is_done(self) -> bool:
        return not (self._queue or self._running)

    def feed(self, pool: Pool) -> None:
        while self._queue and self._running < pool.capacity:
            rank, _, task = heapq.heappop(self._queue)
            pool.submit(task, rank)
            self._running += 1

    def complete(self, done: Done) -> list[Row]:
        self._running -= 1
        task, result = done.task, done.result
        if isinstance(result, Exception) and not isinstance(result, CaseError):
            raise result
        if isinstance(task, Job):
            return [task.problem.failed_row(label, result) for label in task.keys if result]
        problems = self._awaiting_fetch.pop(task.source)
        if isinstance(result, CaseError):
            return [one.unfetched_row(label, result) for one in problems for label in one.solvers]
        return [row for problem in problems for row in self._admit(problem, result)]

    def _admit(self, problem: Problem, digest: str | None) -> list[Row]:
        source = problem.recipe.source
        if isinstance(source, Collected):
            if refusal := source.refusal(problem.recipe.max_bytes):
                return [problem.failed_row(label, refusal) for label in problem.solvers]
            if digest is None:
                if source not in self._awaiting_fetch:
                    self._push(source, Fetch(source, problem.memory_gb))
                self._awaiting_fetch.setdefault(source, []).append(problem)
                return []
        assert digest is not None
        keys = problem.keys(digest)
        reused = _reused(problem, keys, self._finished)
        if remaining := {label: key for label, key in keys.items() if label not in reused}:
            target = reused[problem.match].residual if problem.match in reused else None
            self._push(source, Job(problem, digest, remaining, target))
        return list(reused.values())

    def _push(self, source: MatrixSource, task: Task) -> None:
        heapq.heappush(self._queue, (self._ranks[source], next(self._arrivals), task))


def _reused(problem: Problem, keys: dict[str, str], finished: Mapping[str, Row]) -> dict[str, Row]:
    """By label, the finished rows of a problem, under the names that it has now."""
    return {
        label: problem.row(label, **vars(finished[key]))
        for label, key in keys.items()
        if key in finished
    }
