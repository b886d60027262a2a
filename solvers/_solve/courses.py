"""One form of full-order CTA in one frame, as rounds for `refine`."""

from collections.abc import Callable
from typing import NamedTuple

from .._driver.exit_check import Point
from .._driver.refinement import Begin, Rescaling, Round, rounds_on
from .._kernels.operator import Operator, launch
from .._kernels.types import Vector
from .._kernels.vectors import norm, workspace
from .._recurrences.arnoldi import arnoldi, new_space
from .._recurrences.maps import FULL_ORDER, LANCZOS_WATCH, NO_VECTOR, normal_maps, symmetric_maps
from .frames import Frame


class Course(NamedTuple):
    name: str
    frame: Frame
    rounds: Callable[[], Begin]  # allocates, so it is called only if the course is taken
    cost: int  # the products before the first step is taken
    watch: float = 0.0
    is_symmetric: bool = False


def symmetric(frame: Frame) -> Course:
    def rounds() -> Begin:
        A, apply = frame.operator(False), symmetric_maps(frame.shape[0])
        return _within(frame, A, rounds_on(A, frame.shape, lambda x, r: apply(A, FULL_ORDER, x, r)))

    return Course(f"H = A, {frame.name}", frame, rounds, 1, LANCZOS_WATCH, is_symmetric=True)


def normal(frame: Frame, *, keeps_dual: bool = False, remembered: int = 0) -> Course:
    """Reorthogonalising `remembered` steps alters the directions, so it rules out a dual."""

    def rounds() -> Begin:
        A, dual = frame.operator(True), workspace(frame.shape[0])[0] if keeps_dual else NO_VECTOR
        apply = normal_maps(A, frame.shape, dual, remembered)
        begin = rounds_on(
            A,
            frame.shape,
            lambda x, r: apply(A, FULL_ORDER, x, r),
            basis=remembered * frame.shape[1],
            keeps_residual=frame.keeps_least_squares,
        )
        return _within(frame, A, begin, dual)

    name = f"H = AAᵀ, {frame.name}{', reorthogonalised' if remembered else ''}"
    return Course(name, frame, rounds, 4)


def by_arnoldi(frame: Frame, restart: int, is_complex: bool) -> Course:
    """H is the frame's own square matrix, so no transpose is needed, and the basis is kept."""

    def rounds() -> Begin:
        A, space = frame.operator(False), new_space(restart, frame.shape[0], is_complex)
        begin = rounds_on(
            A,
            frame.shape,
            lambda x, r: launch(arnoldi, A, x, r, space),
            basis=space.basis.size,
            cycle=restart,
        )
        return _within(frame, A, begin)

    return Course(f"H = A by Arnoldi, {frame.name}", frame, rounds, 2)


def _within(frame: Frame, A: Operator, inner: Begin, dual: Vector = NO_VECTOR) -> Begin:
    """Rounds on the system as given, from rounds on the frame's matrix A."""
    rescaling = None if frame.is_plain else Rescaling(lambda r: norm(frame.left(r)), A.norm)

    def begin(point: Point) -> Round:
        dual[:] = 0.0
        loop, correction, _, recurred, _ = inner(point._replace(r=frame.left(point.r)))
        given_dual = (lambda: frame.left_transposed(dual)) if len(dual) else None
        return Round(loop, lambda: frame.right(correction()), given_dual, recurred, rescaling)

    return begin
