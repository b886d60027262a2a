"""Which stages to take, in which order. Every choice rests on a property of the matrix."""

import functools
import weakref

from ..._driver.pace import Progress
from ..._factors.approximations import incomplete_plans, multigrid_plans
from ..._factors.inverse import inverse_prospects
from ..._factors.plan import Analysis, Gives, Prospect
from ..._preconditioners.diagonal import columns_scaled, equilibration, thorough_equilibration
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import preconditioned, unscaled
from ..._problem.implicit import ImplicitMatrix
from ..._problem.matrix import Matrix
from ..._problem.stored import StoredMatrix
from . import stages
from .persist import has_room_for_basis, persist, pseudoinverses
from .planner import Planner
from .race import Race
from .setup import Setup
from .strategy import Strategy

_FIRST_TRY = 5000  # products, before it is worth equilibrating thoroughly
_PATIENCE, _FAIR_TRIAL = 4, 1024  # a multiple of the products so far, once they are this many


def find_solution(strategy: Strategy, preconditioner: Preconditioner | None) -> None:
    """Any solution, or else any least-squares solution."""
    driver, setup, A = strategy.driver, strategy.setup, strategy.setup.A
    if preconditioner is not None:
        follow_preconditioned(strategy, preconditioner)
    has_fitted_from_start = False
    if A.shape[0] > A.shape[1] and strategy.is_open:
        # A tall system is likely to be inconsistent, so its rows keep their weights at first.
        stage = stages.normal(setup.scaling(columns_scaled))
        if setup.may_factorise or has_room_for_basis(strategy, stage):
            has_fitted_from_start = driver.best is driver.start
            persist(strategy, stage)
        else:
            strategy.follow(stage, judge=_is_slow)
    assume_consistent(strategy)
    if not (strategy.is_open and has_transpose(A)):
        return
    builds_on_best = strategy.is_nearly_solved
    if not builds_on_best:
        strategy.start_over()
    preconditioning = setup.scaling(columns_scaled)
    if builds_on_best or not has_fitted_from_start:
        persist(strategy, stages.normal(preconditioning))
    # On a nearly consistent system, what was built on may have been a huge x and its rounding.
    if builds_on_best or not preconditioning.is_plain:
        strategy.start_over()
        persist(strategy, stages.normal(unscaled(A)))


def assume_consistent(strategy: Strategy) -> None:
    """Scale both sides, which is the fastest way to a solution if there is one."""
    if not strategy.is_open:
        return
    setup, A = strategy.setup, strategy.setup.A
    is_symmetric, is_square = A.is_symmetric(), A.shape[0] == A.shape[1]
    if is_square and not is_symmetric and not has_transpose(A):
        restart, is_complex = strategy.setup.cycle_that_fits(), strategy.driver.system.is_complex
        strategy.follow(stages.by_arnoldi(unscaled(A), restart, is_complex))
        return

    stage_in = stages.symmetric if is_symmetric else stages.normal
    if is_square and setup.may_factorise:
        planner = Planner(strategy, *setup.kept(_prospects, lambda: _prospects(setup)))
        Race(strategy, lambda: stage_in(setup.scaling(equilibration)), planner).run()
        return
    preconditioning = setup.scaling(equilibration)
    if is_square and preconditioning.scales and not preconditioning.scales.is_settled:
        if not strategy.follow(stage_in(preconditioning), most=_FIRST_TRY, judge=_is_slow):
            return
        preconditioning = thorough_equilibration(A, setup.may_continue) or preconditioning
    persist(strategy, stage_in(preconditioning))


def follow_preconditioned(strategy: Strategy, M: Preconditioner) -> None:
    A, is_complex = strategy.setup.A, strategy.driver.system.is_complex
    if M.shape == A.shape[::-1]:
        strategy.follow(stages.under(A, M, strategy.setup.cycle_that_fits(), is_complex))
    else:
        persist(strategy, stages.normal(preconditioned(A, M)))


def follow_factors(strategy: Strategy, M: Preconditioner) -> None:
    """With the factors of a related system."""
    strategy.follow(stages.by_factors(strategy.setup.A, M, strategy.setup.cycle_that_fits()))


def has_transpose(A: Matrix) -> bool:
    return not isinstance(A, ImplicitMatrix) or A.try_transpose()


def _prospects(setup: Setup) -> tuple[list[Prospect], Prospect]:
    """For a square A, and what takes over from them if it is singular."""
    assert isinstance(setup.A, StoredMatrix)
    # The set-up keeps these closures, and a cycle would hold its factors past the solve.
    A, setup = setup.A, weakref.proxy(setup)
    may_continue = functools.partial(Setup.may_continue, setup)
    incomplete = incomplete_plans(
        A, may_continue, functools.partial(Setup.within_time_limit, setup)
    )
    multigrid = multigrid_plans(A, may_continue)
    exact = inverse_prospects(A, setup.workspace_bytes, may_continue, multigrid)
    if_singular = Analysis(
        Gives.PSEUDOINVERSE, 0.0, 0.0, lambda: pseudoinverses(setup, setup.scaling(equilibration))
    )
    return [*exact, *multigrid, *incomplete], if_singular


def _is_slow(progress: Progress) -> bool:
    is_far = _FAIR_TRIAL <= progress.products < progress.products_to_go / _PATIENCE
    return is_far or progress.looks_inconsistent
