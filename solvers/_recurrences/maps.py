"""The maps F_t, ready to run on a matrix: the recurrence for each H, with its workspace."""

import numpy as np

from .._kernels.dense import DenseRows
from .._kernels.operator import Operator, launch
from .._kernels.types import FULL, Vector
from .._kernels.vectors import aligned_table, workspace
from .cgls import cgls
from .minres import minres
from .variants import Apply

FULL_ORDER = np.array([FULL])
NO_VECTOR = np.empty(0)
_NO_MEMORY = (np.empty((0, 0)), NO_VECTOR)

# On an inconsistent system the Lanczos form gets Ar down to about √eps, and then x blows up.
LANCZOS_WATCH = 1e-5


def normal_maps(
    A: Operator, shape: tuple[int, int], dual: Vector = NO_VECTOR, remembered: int = 0
) -> Apply:
    """F_t for H = AAᵀ. Whenever x gains Aᵀw, `dual` gains w.

    With `remembered`, a loop reorthogonalises, and ends after that many steps.
    """
    rows, columns = shape
    if isinstance(A.forward, DenseRows):
        work = tuple(workspace(columns, columns, rows, len(dual)))
    else:  # Ap is used up before Aᵀr is formed, so they share their place in the cache
        p, shared, u = workspace(columns, max(rows, columns), len(dual))
        work = (p, shared[:columns], shared[:rows], u)
    memory = (
        (aligned_table(remembered, columns), np.zeros(remembered)) if remembered else _NO_MEMORY
    )
    return lambda A, orders, x, r: launch(cgls, A, orders, x, r, dual, work, memory)


def symmetric_maps(order: int) -> Apply:
    """F_t for H = A, a matrix of this order."""
    work = tuple(workspace(*[order] * 5))
    return lambda A, orders, x, r: launch(minres, A, orders, x, r, work)
