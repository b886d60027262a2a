"""What follows a short recurrence that is slow: factors where they may be had, or a basis."""

from ..._factors.plan import Prospect
from ..._factors.pseudoinverse import pseudoinverse_prospects
from ..._kernels.types import UNLIMITED
from ..._preconditioners.preconditioning import Preconditioning
from ..._problem.stored import StoredMatrix
from . import stages
from .planner import Planner
from .race import Race
from .setup import Setup
from .stages import Stage
from .strategy import LEAST_PRODUCTS, Strategy


def persist(strategy: Strategy, stage: Stage, *, keeps_dual: bool = False) -> None:
    """Follow a stage, and if it is slow, something stronger that answers the same question.

    That is a pseudoinverse if one may be made, and otherwise a whole orthogonal basis. In floating
    point a short recurrence can take many times the steps that bound it in exact arithmetic. With
    the basis it keeps to that bound, but each step costs far more.
    """
    if not strategy.is_open:
        return
    setup, P = strategy.setup, stage.preconditioning
    prospects = pseudoinverses(setup, P) if setup.may_factorise and P.scales is not None else []
    steps, most = min(P.shape), UNLIMITED
    if has_room_for_basis(strategy, stage):
        most = _products_before_basis(strategy, steps * (1 if stage.is_symmetric else 2), P)
    race = Race(strategy, lambda: stage, Planner(strategy, prospects), keeps_dual=keeps_dual)
    if not race.run(most) or most == UNLIMITED:
        return
    if stage.is_symmetric:
        strategy.follow(stages.by_arnoldi(P, steps, is_complex=False))
    else:
        strategy.follow(stages.normal(P, remembered=steps))


def pseudoinverses(setup: Setup, P: Preconditioning) -> list[Prospect]:
    A, scales = setup.A, P.scales
    assert isinstance(A, StoredMatrix)
    assert scales is not None
    return setup.kept(P.name, lambda: pseudoinverse_prospects(A, scales, setup.workspace_bytes))


def has_room_for_basis(strategy: Strategy, stage: Stage) -> bool:
    doubles = min(stage.preconditioning.shape) * stage.preconditioning.shape[1]
    # The Arnoldi form also keeps a triangular factor.
    return 8 * doubles * (2 if stage.is_symmetric else 1) <= strategy.setup.bytes_for_basis


def _products_before_basis(strategy: Strategy, needed: int, P: Preconditioning) -> int:
    """As many as take about as long as the run with a basis would, but leaving it `needed`."""
    steps = min(P.shape)
    as_long = steps * steps * P.shape[1] // (strategy.setup.A.entries + 4 * sum(P.shape))
    spare = strategy.driver.budget.products_left - int(1.1 * needed) - 20
    return min(max(as_long, 2 * needed, LEAST_PRODUCTS), spare) if spare >= 0 else UNLIMITED
