"""Running the solvers of one problem: repeats, histories, matching, and the rows that result."""

import math
import statistics
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .._store.histories import history_line
from .._store.keys import WITHOUT_REFERENCE
from .._store.row import CALLS_DIFFERED, DISTURBED, OWN, WAITED, Row
from .._store.statuses import ANSWERS
from .messages import ANOTHER_SYSTEM, Call, CaseError, Measurement, Trace
from .plan import Problem
from .solver import Solver
from .sources import Collected, Recipe
from .supervisor import Supervisor

LONG_SECONDS = 1.0  # a solve that takes longer is timed once
MOST_EXTRA_REPEATS = 100  # for `repeat_seconds`; more would not move the median

# Lets a solver meet a residual that it equals but for rounding.
_MATCH_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Finished:
    row: Row
    history: str = ""  # a line of histories.jsonl
    machine: dict[str, Any] = field(default_factory=dict)  # if the row was made on another


Emit = Callable[[Finished], None]


@dataclass(frozen=True)
class Fetch:
    """Bring a collection's matrix into the cache, to learn the digest that its keys need."""

    source: Collected
    memory_gb: float

    def perform(self, supervisor: Supervisor, emit: Emit) -> str | CaseError:
        try:
            return str(supervisor.ask("fetch", self.source, memory_gb=self.memory_gb))
        except CaseError as error:
            return CaseError("unavailable", error.message)


@dataclass(frozen=True)
class Job:
    """The unfinished cases of one problem."""

    problem: Problem
    digest: str  # of the matrix
    keys: dict[str, str]  # of the cases to run, by label
    match_target: float | None  # known already if the `match` solver's row is finished
    systems: frozenset[str] = frozenset()  # those of the problem's finished rows

    def perform(self, supervisor: Supervisor, emit: Emit) -> None:
        _Rounds(self, supervisor, emit).run()

    def without(self, rows: Mapping[str, Row]) -> "Job | None":
        """What remains beside these rows, which are given by label."""
        keys = {label: key for label, key in self.keys.items() if label not in rows}
        match = self.problem.match
        target = rows[match].residual if match and match in rows else self.match_target
        systems = self.systems | {row.system for row in rows.values() if row.system}
        return replace(self, keys=keys, match_target=target, systems=systems) if keys else None


@dataclass
class _Timing:
    call: Call
    runs: list[Measurement]
    target: float = math.inf  # a residual that its calls must reach, beside the first one's status
    has_differed: bool = False

    def add(self, run: Measurement) -> str:
        """Count a repeat that did as well as the first call. Of any other, say how it ended."""
        cells = run.cells or self.runs[0].cells  # a faithful repeat is not judged again
        if cells["status"] == self.runs[0].cells["status"] and cells["residual"] <= self.target:
            self.runs.append(run)
            return ""
        self.has_differed = True
        return (
            f"{CALLS_DIFFERED}: call {len(self.runs) + 1} ended as {cells['status']}, with a "
            f"residual of {cells['residual']:.1e}, and only those before it are timed"
        )

    def wants_more(self, problem: Problem) -> bool:
        is_brief = sum(run.wall_seconds for run in self.runs) < problem.repeat_seconds
        repeats = problem.repeats + MOST_EXTRA_REPEATS * is_brief
        is_long = self.runs[0].wall_seconds >= LONG_SECONDS
        return len(self.runs) < repeats and not (is_long or self.has_differed)

    def cells(self, prefix: str = "") -> dict[str, float]:
        seconds = [run.seconds for run in self.runs]
        summaries: dict[str, Any] = {"": statistics.median, "_min": min, "_max": max}
        return {
            f"{prefix}seconds{suffix}": _rounded(summary(seconds))
            for suffix, summary in summaries.items()
        }

    @property
    def median_runs(self) -> list[Measurement]:
        """The run that has the median time, or the two that share it."""
        ordered, outer = sorted(self.runs, key=lambda run: run.seconds), (len(self.runs) - 1) // 2
        return ordered[outer : len(ordered) - outer]

    def at_median(self, name: str) -> float | None:
        values = (getattr(run, name) for run in self.median_runs)
        known = [value for value in values if value is not None]
        return _rounded(statistics.fmean(known)) if known else None


def _mark(timings: list[_Timing]) -> str:
    """A disturbed repeat that does not make the median only widens the range."""
    marks = {run.timing for timing in timings for run in timing.median_runs}
    return next((mark for mark in (OWN, DISTURBED, WAITED) if mark in marks), "")


def _rounded(seconds: float) -> float:
    """Digits past these are noise, and would double the size of a stored run."""
    return float(f"{seconds:.5g}")


@dataclass
class _Case:
    solver: Solver
    cells: dict[str, Any] = field(default_factory=dict)
    first: Measurement | None = None
    main: _Timing | None = None
    match: _Timing | None = None
    history: Trace | None = None
    leftover: str = ""

    def fail(self, error: CaseError) -> None:
        self.cells = {"status": error.status, "message": error.message}
        self.first = self.main = self.match = self.history = None

    def unfinished(self, problem: Problem) -> list[_Timing]:
        if self.cells.get("status") not in ANSWERS and not problem.repeat_failures:
            return []
        timings = [self.main] if self.match is self.main else [self.main, self.match]
        return [timing for timing in timings if timing and timing.wants_more(problem)]


class _Rounds:
    def __init__(self, job: Job, supervisor: Supervisor, emit: Emit) -> None:
        self.problem, self.supervisor, self.emit = job.problem, supervisor, emit
        self.keys, self.match_target, self.systems = job.keys, job.match_target, job.systems
        self.recipe: Recipe = replace(job.problem.recipe, digest=job.digest)
        self.call = Call(
            rtol=job.problem.rtol,
            products=job.problem.products,
            seconds=job.problem.seconds,
            is_repeated=job.problem.repeats > 1 or job.problem.repeat_seconds > 0,
        )
        self.shared_cells: dict[str, Any] = {}
        self.reference_x: Any = None
        self.lacks_reference = False

    def run(self) -> None:
        problem = self.problem
        every = {label: _Case(solver) for label, solver in problem.solvers.items()}
        cases = [every[label] for label in self.keys]
        try:
            self.shared_cells = self._ask("load", problem.seconds)
            self.call = replace(self.call, system=self.shared_cells["system"])
            if self.systems - {self.call.system}:
                raise CaseError("error", ANOTHER_SYSTEM)
        except CaseError as error:
            for label, key in self.keys.items():
                # A file that cannot be read is cheap to try again, perhaps with another extra.
                key = "" if error.status == "error" else key
                self.emit(Finished(problem.failed_row(label, error, key)))
            return
        match = problem.match if problem.match in self.keys else None
        # The first is needed for its x even if its own row is finished.
        for label in filter(None, (problem.distance_from, match)):
            self._first_run(every[label])
            self._replace_spoilt_worker(every[label])

        # Each round runs every solver once, so that a slow spell of the machine falls on all.
        waiting = []
        for case in cases:
            self._first_run(case)
            self._record_history(case)
            self._first_match(case)
            waiting += self._finish_or_keep(case)
        while waiting:
            cases, waiting = waiting, []
            for case in cases:
                self._repeat(case)
                waiting += self._finish_or_keep(case)

    def _replace_spoilt_worker(self, case: _Case) -> None:
        if leftover := self.supervisor.leftover:
            self.supervisor.close()
            case.leftover = leftover

    def _ask(self, request: str, *arguments: Any, source: str = "") -> Any:
        return self.supervisor.ask(
            request, self.recipe, *arguments, memory_gb=self.problem.memory_gb, source=source
        )

    def _solve(self, solver: Solver, call: Call) -> Measurement:
        measured: Measurement = self._ask("solve", solver, call, source=solver.source_digest)
        return measured

    def _first_run(self, case: _Case) -> None:
        if case.cells:
            return
        label, problem = case.solver.label, self.problem
        gives_x = label == problem.distance_from
        call = replace(self.call, judge=True, return_x=gives_x, reference_x=self.reference_x)
        try:
            case.first = self._solve(case.solver, call)
        except CaseError as error:
            case.fail(error)
            is_reference = gives_x or label == problem.match
            self.lacks_reference |= is_reference and error.status == "unavailable"
            return
        case.cells, case.main = case.first.cells, _Timing(self.call, [case.first])
        if gives_x and case.first.x is not None:
            self.reference_x, case.cells["distance"] = case.first.x, 0.0
        if label == problem.match and label in self.keys:
            self.match_target = case.cells.get("residual")

    def _record_history(self, case: _Case) -> None:
        if not (self.problem.history and case.first):
            return
        history = case.first.history  # a user's solver may give one unasked
        if history is None and case.first.gives_history:
            usual = case.first.seconds - (case.first.setup_seconds or 0)
            call = replace(self.call, history=True, usual_seconds=usual)
            try:
                history = self._solve(case.solver, call).history
            except CaseError as error:
                history = error
        if isinstance(history, CaseError):
            case.cells["message"] = case.cells["message"] or f"no history: {history.message}"
        else:
            case.history = history

    def _first_match(self, case: _Case) -> None:
        residual = case.cells.get("residual")
        if self.match_target is None or residual is None or not (case.first and case.main):
            return
        cells = case.cells
        # How far below the tolerance the reference happened to land is no measure of it.
        cells["match_target"] = max(self.match_target, self.call.rtol)
        target = max(self.match_target * _MATCH_SLACK, self.call.rtol)
        is_solved, heeds_rtol = cells["status"] == "solved", case.first.heeds_rtol
        if residual > target:
            cells["match_status"] = "not_reached"
            return
        if not heeds_rtol or (is_solved and target == self.call.rtol):
            # A run to the target would stop just where the main run did.
            overrun = self.call.overrun(cells.get("products"), case.first.wall_seconds)
            case.match, found = case.main, cells | {"status": overrun or "solved"}
            case.main.target = target
        else:
            call = replace(self.call, rtol=target)
            try:
                measured = self._solve(case.solver, replace(call, judge=True))
            except CaseError as error:
                cells["match_status"] = error.status
                return
            case.match, found = _Timing(call, [measured]), measured.cells
        for name in ("status", "iterations", "products"):
            cells[f"match_{name}"] = found.get(name)

    def _repeat(self, case: _Case) -> None:
        for timing in case.unfinished(self.problem):
            call = replace(timing.call, first_outcome=timing.runs[0].outcome)
            try:
                difference = timing.add(self._solve(case.solver, call))
            except CaseError as error:
                first = f"the first ended as {case.cells['status']}"
                case.fail(CaseError(error.status, f"{CALLS_DIFFERED}: {first}; {error.message}"))
                return
            if difference:
                said = (difference, case.cells["message"])
                case.cells["message"] = "; ".join(filter(None, said))

    def _finish_or_keep(self, case: _Case) -> list[_Case]:
        while self.supervisor.leftover and case.unfinished(self.problem):
            self._repeat(case)  # now, or it would need a new worker for each round
        self._replace_spoilt_worker(case)
        if case.unfinished(self.problem):
            return [case]
        cells = self.shared_cells | case.cells
        if case.main:
            cells |= case.main.cells()
            cells |= {name: case.main.at_median(name) for name in ("cpu_seconds", "setup_seconds")}
            cells["repeats"] = len(case.main.runs)
            cells["timing"] = _mark([case.main, case.match or case.main])
            if cells["timing"] == OWN:
                cells["wall_seconds"] = case.main.at_median("wall_seconds")
        if case.leftover and not cells["message"]:
            cells["message"] = f"its worker was replaced, since it left behind {case.leftover}"
        if case.match:
            cells |= case.match.cells("match_")
        key = self.keys[case.solver.label] + WITHOUT_REFERENCE * self.lacks_reference
        row = self.problem.row(case.solver.label, key=key, **cells)
        self.emit(Finished(row, _history_line(row, case.history) if case.history else ""))
        return []


def _history_line(row: Row, trace: Trace) -> str:
    """The times are stretched to the row's, so that a curve ends where the table says."""
    seconds = [float(f"{share * (row.seconds or 0):.4g}") for share in trace.time_shares]
    return history_line(row.key, trace.products, trace.residuals, seconds)
