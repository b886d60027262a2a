"""Which cases remain, and handing them to a pool, smallest matrix first."""

import heapq
import itertools
from collections.abc import Mapping
from typing import NamedTuple

from .._store.row import Row
from .job import Fetch, Job
from .messages import CaseError
from .plan import Problem
from .pool import Displaced, Done, Pool, Task
from .scope import Scope
from .sources import Collected, MatrixSource


class Pending(NamedTuple):
    """A case that is to be run."""

    problem: Problem
    label: str
    key: str = ""  # unknown until its matrix has been downloaded
    option: str = ""  # the one that has a finished row made again


class Schedule:
    """The tasks that remain of a plan.

    A collection's matrix that was never downloaded has no digest yet, so its problems wait for a
    Fetch. The methods return the rows that they could settle without solving anything.

    Args:
        finished: The stored rows, by key.

    Attributes:
        pending: By case, all that was not settled at the start.
    """

    def __init__(self, problems: list[Problem], finished: Mapping[str, Row], scope: Scope) -> None:
        self._finished, self._scope = finished, scope
        self._queue: list[tuple[int, int, Task]] = []
        self._arrivals = itertools.count()
        self._awaiting_fetch: dict[MatrixSource, list[Problem]] = {}
        self._running = 0

        sources = dict.fromkeys(problem.recipe.source for problem in problems)
        by_size = sorted(sources, key=lambda source: source.size.nnz)
        self._ranks = {source: rank for rank, source in enumerate(by_size)}
        digests = {source: source.digest() for source in sources}
        self.wanted = scope.wanted(problems)
        self.cases = sum(len(problem.solvers) for problem in self.wanted)
        self.pending: dict[int, Pending] = {}
        self.settled_at_start: list[Row] = []
        wanted = {problem.first_case for problem in self.wanted}
        for problem in problems:
            digest = digests[problem.recipe.source]
            if problem.first_case in wanted:
                self.settled_at_start += [
                    problem.failed_row(label, error) for label, error in problem.refusals.items()
                ]
                self.settled_at_start += self._admit(problem, digest)
            elif digest is not None:
                self.settled_at_start += self._reusable(problem, problem.keys(digest)).values()

    @property
    def is_done(self) -> bool:
        return not (self._queue or self._running)

    def feed(self, pool: Pool) -> None:
        while self._queue and self._running < pool.capacity:
            rank, _, task = heapq.heappop(self._queue)
            pool.submit(task, rank)
            self._running += 1

    def complete(self, done: Done, stored: Mapping[int, Row]) -> list[Row]:
        """`stored` has the rows of this run so far, by case."""
        self._running -= 1
        task, result = done.task, done.result
        if isinstance(result, Exception) and not isinstance(result, CaseError):
            raise result
        if isinstance(result, Displaced):
            self._resume(task, stored)
            return []
        if isinstance(task, Job):
            return [task.problem.failed_row(label, result) for label in task.keys if result]
        problems = self._awaiting_fetch.pop(task.source)
        if isinstance(result, CaseError):
            return [one.unfetched_row(label, result) for one in problems for label in one.solvers]
        return [row for problem in problems for row in self._admit(problem, result)]

    def _admit(self, problem: Problem, digest: str | None) -> list[Row]:
        source, refused = problem.recipe.source, problem.refusals
        cases = {label: case for label, case in problem.cases.items() if label not in refused}
        if not cases:
            return []
        if digest is None:
            assert isinstance(source, Collected)
            if source not in self._awaiting_fetch:
                self._push(source, Fetch(source, problem.memory_gb))
            self._awaiting_fetch.setdefault(source, []).append(problem)
            self.pending |= {case: Pending(problem, label) for label, case in cases.items()}
            return []
        keys = {label: key for label, key in problem.keys(digest).items() if label in cases}
        finished = self._reusable(problem, keys)
        redone = self._scope.redone(problem, finished)
        reused = {label: row for label, row in finished.items() if label not in redone}
        if job := Job(problem, digest, keys, None).without(reused):
            self._push(source, job)
            for label, key in job.keys.items():
                self.pending[cases[label]] = Pending(problem, label, key, redone.get(label, ""))
        return list(reused.values())

    def _resume(self, task: Task, stored: Mapping[int, Row]) -> None:
        if isinstance(task, Fetch):
            self._push(task.source, task)
            return
        rows = {label: stored[case] for label, case in task.problem.cases.items() if case in stored}
        if job := task.without(rows):
            self._push(job.problem.recipe.source, job)

    def _reusable(self, problem: Problem, keys: dict[str, str]) -> dict[str, Row]:
        """By label, the finished rows of a problem, under the names that it has now."""
        return {
            label: problem.row(label, **vars(self._finished[key]))
            for label, key in keys.items()
            if key in self._finished
        }

    def _push(self, source: MatrixSource, task: Task) -> None:
        heapq.heappush(self._queue, (self._ranks[source], next(self._arrivals), task))
