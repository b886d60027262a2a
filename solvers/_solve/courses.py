"""One form of full-order CTA in one frame, as rounds for `refine`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._core.inputs import norm
from .._core.refinement import Begin, Rescaling, Round
from .._core.session import Session
from .._family import FULL_ORDER, LANCZOS_WATCH, NO_VECTOR, normal_maps, symmetric_maps
from .._kernels.operator import Operator
from .._kernels.types import Vector
from .._kernels.vectors import workspace
from .._recurrences.arnoldi import arnoldi, new_space
from .frames import Frame

_Start = Callable[[Operator, Vector, Vector], Iterator[None]]


class Course(NamedTuple):
    name: str
    frame: Frame
    rounds: Callable[[Session], Begin]
    cost: int  # the products before the first step is taken
    watch: float = 0.0
    is_symmetric: bool = False


def symmetric(frame: Frame) -> Course:
    def rounds(session: Session) -> Begin:
        apply = symmetric_maps(session)
        return _rounds(frame, frame.operator(False), lambda A, x, r: apply(A, FULL_ORDER, x, r))

    return Course(f"H = A, {frame.name}", frame, rounds, 1, LANCZOS_WATCH, is_symmetric=True)


def normal(frame: Frame, *, keeps_dual: bool = False, remembered: int = 0) -> Course:
    """Reorthogonalising `remembered` steps alters the directions, so it rules out a dual."""

    def rounds(session: Session) -> Begin:
        dual = workspace(frame.shape[0])[0] if keeps_dual else NO_VECTOR
        apply = normal_maps(session, dual, remembered)
        operator = frame.operator(True)
        return _rounds(frame, operator, lambda A, x, r: apply(A, FULL_ORDER, x, r), dual)

    name = f"H = AAᵀ, {frame.name}{', reorthogonalised' if remembered else ''}"
    return Course(name, frame, rounds, 4)


def by_arnoldi(frame: Frame, restart: int) -> Course:
    """H is the frame's own square matrix, so no transpose is needed, and the basis is kept."""

    def rounds(session: Session) -> Begin:
        space, operator = new_space(restart, frame.shape[0]), frame.operator(False)
        return _rounds(frame, operator, lambda A, x, r: session.launch(arnoldi, A, x, r, space))

    return Course(f"H = A by Arnoldi, {frame.name}", frame, rounds, 2)


def _rounds(frame: Frame, A: Operator, start: _Start, dual: Vector = NO_VECTOR) -> Begin:
    r, x = workspace(*frame.shape)

    def begin(residual: Vector) -> Round:
        x[:], r[:], dual[:] = 0.0, frame.left(residual), 0.0
        return Round(
            start(A, x, r),
            lambda: frame.right(x),
            (lambda: frame.left_transposed(dual)) if len(dual) else None,
            None if frame.is_plain else Rescaling(lambda v: norm(frame.left(v)), A.norm),
        )

    return begin
