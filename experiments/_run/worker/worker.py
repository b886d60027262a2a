"""The requests that a worker serves: to fetch, to load, and to time a solver once it is warm."""

import contextlib
import gc
import os
import sys
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from ....generators import generate
from ....solvers import NotApplicableError, Result
from ....solvers._toolkit import as_result
from ..._store.row import CALLS_DIFFERED, DISTURBED, OWN
from ..messages import ANOTHER_SYSTEM, IMPORTING, SETUP_SECONDS, Call, CaseError, Measurement, Trace
from ..solver import Solver, source_digest
from ..sources import Collected, Recipe
from .clock import Clock
from .history import trace_of
from .importing import Imported, import_solver
from .judge import comparable, judge, outcome_of, solution_of
from .leftovers import Snapshot, wait_for_quiet
from .peak_memory import megabytes_since_reset, reset_peak
from .reported import own_seconds, setup_seconds
from .stopwatch import Reading, Stopwatch
from .system import LinearSystem, SystemCache

_IMPORT_SECONDS = 60.0
_START_UP_SECONDS = 10.0  # what the untimed call of a user's solver gets beyond the time limit
_MOST_RERUNS = 3  # a method in stages may compile one more in each run
_WARM_UP_PRODUCTS = 10
_STAND_IN_ORDER, _STAND_IN_PRODUCTS = 100, 100
_FLEETING_SECONDS = 0.005  # a solve this short mostly times the refilling of the processor's caches
_BRIEF_SECONDS = 0.05  # a solve this short is cheap to make again, and may slip between other work


class Worker:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._systems = SystemCache(clock.renew)
        self._imported: dict[str, Imported] = {}
        self._warm: set[tuple[Any, ...]] = set()  # solvers, each with what it is ready for
        self._thread_pools = ThreadpoolController()
        self._is_machine_busy = False
        self._before_solver: Snapshot | None = None
        self._brief_answers: list[Any] = []  # of a user's solver, timed or not

    def start(self) -> None:
        gc.freeze()  # so that a collection during a solve does not walk all of Numba and SciPy

    def fetch(self, source: Collected) -> str:
        self._clock.begin("downloading", SETUP_SECONDS)
        self._systems.clear()  # a download is checked by reading it
        return source.fetch(self._clock.renew)

    def load(self, recipe: Recipe, seconds: float) -> dict[str, Any]:
        self._clock.begin("loading the problem", _untimed_limit(seconds))
        return self._systems.describe(recipe)

    def solve(self, recipe: Recipe, solver: Solver, call: Call) -> Measurement:
        if not self._systems.holds(recipe):
            loaded = self.load(recipe, call.seconds)["system"]
            if call.system not in ("", loaded):  # as when this worker has replaced another
                raise CaseError("error", ANOTHER_SYSTEM)
        system = self._systems.system(recipe)
        self._before_solver = Snapshot() if solver.code else None
        imported = self._import(solver, call)
        if system.bounds and not imported.accepts >= system.bounds.keys():
            raise NotApplicableError(f"{solver.method} takes no bounds")
        if system.is_complex and not imported.takes_complex:
            system = system.real_form
        self._thread_pools.limit(limits=solver.threads)
        self._brief_answers = []
        is_peak_known = call.judge and reset_peak()
        returned, timed = self._run_warm(recipe, system, solver, call)
        peak_mb = megabytes_since_reset() if is_peak_known else None

        self._clock.begin("checking the solution", _untimed_limit(call.seconds))
        result = as_result(returned)
        own = own_seconds(result, timed.wall)
        seconds = own or timed.wall
        measured = Measurement(
            seconds,
            timed.wall,
            timed.cpu,
            _mark(timed, solver) if own is None else OWN,
            setup_seconds(result, solver, seconds),
            heeds_rtol="rtol" in imported.accepts and not solver.is_direct,
        )
        if not call.history:
            measured.outcome = outcome_of(result, timed.wall, system, call)
        if call.judge or call.first_outcome not in ("", measured.outcome):
            self._thread_pools.limit(limits=solver.threads)
            measured.cells = judge(result, timed.wall, system, solver, call)
            measured.cells["peak_mb"] = peak_mb
            untimed = [one for one in self._brief_answers if one is not returned]
            _tell_of_difference(untimed, measured, system, solver, call)
            iterates = result.products is not None if solver.is_ours else result is returned
            measured.gives_history = iterates and "history" in imported.accepts
        if result.history is not None and (call.judge or call.history):
            measured.history = _trace(result, measured, solver, call)
        if call.return_x:
            measured.x = comparable(solution_of(result, system))
        if solver.threads > 1 and not solver.code:
            wait_for_quiet()
        return measured

    def leftover(self) -> str:
        """What the last request has left behind, if it was for a user's solver."""
        before, self._before_solver = self._before_solver, None
        return before.leftover() if before else ""

    def _import(self, solver: Solver, call: Call) -> Imported:
        if solver.digest not in self._imported:
            self._clock.begin(IMPORTING, max(_IMPORT_SECONDS, call.seconds))
            if source_digest(solver.method, solver.code) != solver.source_digest:
                raise CaseError(
                    "unavailable",
                    f"the source of {solver.method} is not what it was when and where the run "
                    "started",
                )
            self._imported[solver.digest] = import_solver(solver)
            self._thread_pools = ThreadpoolController()
            self._clock.begin("preparing", SETUP_SECONDS)
            if solver.code:  # as at the start, for the libraries that it has loaded
                gc.collect()
                gc.freeze()
        return self._imported[solver.digest]

    def _run_warm(
        self, recipe: Recipe, system: LinearSystem, solver: Solver, call: Call
    ) -> tuple[Any, Reading]:
        """Time a solver, leaving out what it does only the first time, and passing disturbances."""
        self._warm_up(recipe, system, solver, call)
        modules = len(sys.modules)
        returned, timed = self._run(system, solver, call)
        is_fleeting = timed.wall < _FLEETING_SECONDS and call.is_repeated
        for _ in range(_MOST_RERUNS):
            # The route that a built-in solver takes, and so what it loads, depends on the matrix.
            has_imported = solver.code is None and len(sys.modules) > modules
            if not (is_fleeting or has_imported or self._clock.compile_seconds > 0.01 * timed.wall):
                break
            del returned
            modules = len(sys.modules)
            returned, timed = self._run(system, solver, call)
            is_fleeting = False
        for _ in range(0 if call.history else self._second_chances(timed)):
            # What a user's solver waits for is out of our sight, and may not bear repeating.
            if _mark(timed, solver) != DISTURBED or (solver.code and timed.idle):
                break
            del returned
            returned, timed = self._run(system, solver, call)
        if timed.wall >= _BRIEF_SECONDS:
            self._is_machine_busy = _mark(timed, solver) == DISTURBED
        return returned, timed

    def _second_chances(self, timed: Reading) -> int:
        """On a machine that stays busy, repeating every long solve would only double the run."""
        return 2 if timed.cpu < _BRIEF_SECONDS else 0 if self._is_machine_busy else 1

    def _warm_up(self, recipe: Recipe, system: LinearSystem, solver: Solver, call: Call) -> None:
        """Make an untimed call, unless the solver has met a system like this one."""
        # Our kernels depend on the structure of A, and what JAX and its like compile on its shape.
        if solver.built_in is None:
            likeness: Any = system.A.shape
        else:
            likeness = None if solver.has_setup else (recipe.source, recipe.transpose)
        need = (solver.digest, type(system.A), system.A.dtype, likeness)
        if need in self._warm:
            return
        if solver.built_in is None:
            # However long it takes: nothing tells a slow start from a long solve but a second call.
            self._run(system, solver, call, _START_UP_SECONDS, "solving, start-up included")
        else:
            products = min(_WARM_UP_PRODUCTS, call.products)
            if solver.has_setup:
                system, products = _small_like(system), _STAND_IN_PRODUCTS
            short = replace(call, products=products, history=False)
            with contextlib.suppress(Exception):  # the real run will say what is wrong
                self._run(system, solver, short, _untimed_limit(call.seconds), "warming up")
            if solver.has_setup or solver.libraries:
                self._thread_pools = ThreadpoolController()  # with the libraries just loaded
                self._thread_pools.limit(limits=solver.threads)
        self._warm.add(need)

    def _run(
        self,
        system: LinearSystem,
        solver: Solver,
        call: Call,
        allowance: float = 0.0,
        doing: str = "solving",
    ) -> tuple[Any, Reading]:
        imported = self._imported[solver.digest]
        if solver.code:
            self._clock.begin("copying the problem", SETUP_SECONDS)
            system = system.copy()
        options = imported.keywords(call, solver.threads, system.bounds)
        grace = 2 + 0.1 * call.seconds
        # Both contexts also undo whatever a solver changes in these settings.
        with warnings.catch_warnings(action=None if solver.code else "ignore"), np.errstate():
            self._clock.begin(doing, call.seconds + grace + allowance)
            stopwatch = Stopwatch()
            returned = imported.function(system.A, system.b, **options)
            timed = stopwatch.read()
        if not self._clock.is_in_worker:
            os._exit(0)
        if solver.code and call.judge and timed.wall < _BRIEF_SECONDS:
            self._brief_answers.append(returned)
        return returned, timed


def _tell_of_difference(
    untimed: list[Any], measured: Measurement, system: LinearSystem, solver: Solver, call: Call
) -> None:
    """A solver that is right only while it warms up would otherwise look simply wrong."""
    cells, seconds = measured.cells, measured.wall_seconds
    for result in map(as_result, untimed):
        with contextlib.suppress(CaseError):
            if outcome_of(result, seconds, system, call) == measured.outcome:
                continue
            if (status := judge(result, seconds, system, solver, call)["status"]) != cells[
                "status"
            ]:
                said = (f"{CALLS_DIFFERED}: an untimed one ended as {status}", cells["message"])
                cells["message"] = "; ".join(filter(None, said))
                return


def _trace(result: Result, measured: Measurement, solver: Solver, call: Call) -> Trace | CaseError:
    """A faulty history does not spoil the row."""
    try:
        # Our own histories end with the solve, on a clock that stops while they observe.
        whole = 0.0 if solver.is_ours else measured.seconds
        # A set-up that chanced to be slower this time is no cost of recording.
        usual = call.usual_seconds + (measured.setup_seconds or 0) if call.history else whole
        return trace_of(result.history, whole, usual)
    except CaseError as error:
        return error


def _mark(timed: Reading, solver: Solver) -> str:
    return timed.mark(may_wait=solver.code is not None)


def _untimed_limit(limit: float) -> float:
    """The seconds for a phase that is not timed, given the limit on one that is."""
    return max(SETUP_SECONDS, 10 * limit)


def _small_like(system: LinearSystem) -> LinearSystem:
    """A stand-in on which a method starts its libraries without setting up for A twice."""
    A = generate("poisson-dirichlet", _STAND_IN_ORDER).astype(system.b.dtype)
    b = np.ones(_STAND_IN_ORDER, system.b.dtype)
    return LinearSystem(A if sparse.issparse(system.A) else A.toarray(), b, {})
