"""Which stages to take, in which order. Every choice rests on a property of the matrix."""

from ..._preconditioners.diagonal import columns_scaled, scaled
from ..._preconditioners.preconditioner import Preconditioner
from ..._preconditioners.preconditioning import Preconditioning, preconditioned, unscaled
from ..._problem.implicit import ImplicitMatrix
from ..._problem.matrix import Matrix
from ..._problem.scaling import balancing_scales
from ..._problem.stored import StoredMatrix
from . import stages
from .stages import Stage
from .strategy import Strategy

_FIRST_TRY = 5000  # products, before it is worth equilibrating thoroughly
_LONGEST_CYCLE = 200  # of Arnoldi steps, each of which costs more than the last
_NEARLY_SOLVED = 1e-6  # a relative residual that is worth building on in another stage


def find_solution(strategy: Strategy, preconditioner: Preconditioner | None) -> None:
    """Any solution, or else any least-squares solution."""
    driver, A = strategy.driver, strategy.driver.system.A
    if preconditioner is not None:
        follow_preconditioned(strategy, preconditioner)
    has_fitted_from_start = False
    if A.shape[0] > A.shape[1] and strategy.is_open:
        # A tall system is likely to be inconsistent, so its rows keep their weights at first.
        stage = stages.normal(columns_scaled(A))
        if strategy.has_room_for_basis(stage):
            has_fitted_from_start = driver.best is driver.start
            strategy.persist(stage)
        else:
            strategy.follow(stage, is_impatient=True)
    assume_consistent(strategy)
    if not (strategy.is_open and has_transpose(A)):
        return
    builds_on_best = driver.best.residual <= _NEARLY_SOLVED * driver.start.residual
    if not builds_on_best:
        strategy.start_over()
    preconditioning = columns_scaled(A)
    if builds_on_best or not has_fitted_from_start:
        strategy.persist(stages.normal(preconditioning))
    # On a nearly consistent system, what was built on may have been a huge x and its rounding.
    if builds_on_best or not preconditioning.is_plain:
        strategy.start_over()
        strategy.persist(stages.normal(unscaled(A)))


def assume_consistent(strategy: Strategy) -> None:
    """Scale both sides, which is the fastest way to a solution if there is one."""
    if not strategy.is_open:
        return
    A = strategy.driver.system.A
    is_symmetric, is_square = A.is_symmetric(), A.shape[0] == A.shape[1]
    stage_in = stages.symmetric if is_symmetric else stages.normal
    if not isinstance(A, StoredMatrix):
        if is_square and not is_symmetric and not has_transpose(A):
            strategy.follow(_by_restarted_arnoldi(strategy, unscaled(A)))
        else:
            strategy.persist(stage_in(unscaled(A)))
        return
    scales = balancing_scales(A, is_symmetric)
    preconditioning = scaled(A, "equilibrated", scales)
    if is_square and not scales.is_settled:
        if not strategy.follow(stage_in(preconditioning), most=_FIRST_TRY, is_impatient=True):
            return
        preconditioning = _thoroughly_balanced(strategy, A, is_symmetric) or preconditioning
    strategy.persist(stage_in(preconditioning))


def _thoroughly_balanced(
    strategy: Strategy, A: StoredMatrix, is_symmetric: bool
) -> Preconditioning | None:
    """None if no permutation gives A a nonzero diagonal, since the scales would then diverge."""
    if not A.has_full_structural_rank(lambda: strategy.is_open):
        return None
    scales = balancing_scales(A, is_symmetric, lambda: strategy.is_open)
    return scaled(A, "thoroughly equilibrated", scales)


def follow_preconditioned(strategy: Strategy, M: Preconditioner) -> None:
    A = strategy.driver.system.A
    preconditioning = preconditioned(A, M)
    if M.shape == A.shape[::-1]:
        strategy.follow(_by_restarted_arnoldi(strategy, preconditioning))
    else:
        strategy.persist(stages.normal(preconditioning))


def has_transpose(A: Matrix) -> bool:
    return not isinstance(A, ImplicitMatrix) or A.try_transpose()


def _by_restarted_arnoldi(strategy: Strategy, preconditioning: Preconditioning) -> Stage:
    n = preconditioning.shape[0]
    restart = max(int(min(n, _LONGEST_CYCLE, strategy.workspace_bytes / (16 * n))), 1)
    return stages.by_arnoldi(preconditioning, restart, strategy.driver.system.is_complex)
