"""The maps F_t, ready to run on a matrix: the recurrence for each H, with its workspace."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ._core.options import check_count
from ._core.refinement import Begin, Round
from ._core.session import Session
from ._core.stored import DenseMatrix
from ._kernels.meter import UNLIMITED
from ._kernels.operator import Operator
from ._kernels.types import Indices, Vector
from ._kernels.vectors import aligned_table, workspace
from ._recurrences.cgls import cgls
from ._recurrences.minres import minres

FULL_ORDER = np.array([0])
PAPERS_CYCLE = (1, 2, 3, 4, 5, 4, 3, 2)
NO_VECTOR = np.empty(0)
_NO_MEMORY = (np.empty((0, 0)), NO_VECTOR)

# On an inconsistent system the Lanczos form gets Ar down to about √eps, and then x blows up.
LANCZOS_WATCH = 1e-5

Apply = Callable[[Operator, Indices, Vector, Vector], Iterator[None]]
"""apply(A, orders, x, r) starts a loop of F_t on r, whose steps are added to x."""


def check_order(order: Any) -> Indices:
    if isinstance(order, str):
        if order != "full":
            raise ValueError(f"order must be a number, a cycle of numbers or 'full', not {order!r}")
        return FULL_ORDER
    is_cycle = isinstance(order, Sequence) or np.ndim(order) == 1
    cycle = [check_count("order", t, least=1) for t in (order if is_cycle else [order])]
    if not cycle:
        raise ValueError("order must not be an empty cycle")
    return np.array([min(t, UNLIMITED) for t in cycle])


def normal_maps(session: Session, dual: Vector = NO_VECTOR, remembered: int = 0) -> Apply:
    """F_t for H = AAᵀ. Whenever x gains Aᵀw, `dual` gains w.

    With `remembered`, a loop reorthogonalises, and ends after that many steps.
    """
    rows, columns = session.system.A.shape
    if isinstance(session.system.A, DenseMatrix):
        work = tuple(workspace(columns, columns, rows, len(dual)))
    else:  # Ap is used up before Aᵀr is formed, so they share their place in the cache
        p, shared, u = workspace(columns, max(rows, columns), len(dual))
        work = (p, shared[:columns], shared[:rows], u)
    memory = (
        (aligned_table(remembered, columns), np.zeros(remembered)) if remembered else _NO_MEMORY
    )
    return lambda A, orders, x, r: session.launch(cgls, A, orders, x, r, dual, work, memory)


def symmetric_maps(session: Session) -> Apply:
    """F_t for H = A."""
    work = tuple(workspace(*[session.system.A.shape[0]] * 5))
    return lambda A, orders, x, r: session.launch(minres, A, orders, x, r, work)


def rounds_of(session: Session, apply: Apply, A: Operator, orders: Indices) -> Begin:
    """Rounds of `apply`, each from a zero correction."""
    rows, columns = session.system.A.shape
    x, r = workspace(columns, rows)

    def begin(residual: Vector) -> Round:
        x[:], r[:] = 0.0, residual
        return Round(apply(A, orders, x, r), lambda: x)

    return begin
