"""Sparse LU factorisation, by SuperLU."""

import functools
from typing import Any, Unpack

from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import linalg

from ..solvers._core.inputs import MatrixLike
from ..solvers._core.options import Options, check_options
from ..solvers._core.result import Result
from ..solvers._core.session import Session
from ..solvers._core.stored import StoredMatrix
from ..solvers._core.system import System
from ._monitor import Monitor, refine_with
from ._requirements import require_entries, require_square


def superlu(
    A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Unpack[Options]
) -> Result:
    """Solve the square system Ax = b by scipy.sparse.linalg.splu, with iterative refinement.

    One iteration is one pair of triangular solves. The factorisation cannot be interrupted, so
    `time_limit` is checked only around it. An exactly singular A ends as `stagnated`.
    """
    settings, system = check_options(options), System(A, b, x0)
    require_square("superlu", system)
    matrix = require_entries("superlu", system)
    factors = functools.cache(lambda: _factorise(matrix, session))

    def call(monitor: Monitor) -> None:
        if factors() is not None:
            monitor.end_iteration(factors().solve(monitor.b))
            monitor.converged = True

    session = Session(system, settings)
    refine_with(session, call, cost=0)
    return session.finish(counts_products=False)


def _factorise(matrix: StoredMatrix, session: Session) -> Any:
    A, diagonal = sparse.csc_array(matrix.plain), matrix.plain.diagonal()
    if not matrix.has_full_structural_rank(lambda: session.may_continue(0)):
        return None  # SuperLU can corrupt its heap when no pivot is left to try
    # Where the diagonal is likely to serve as pivots, a symmetric ordering gives far less fill.
    keeps_diagonal = matrix.is_symmetric() and (diagonal > 0).all()
    symmetric = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0.01,
        "options": {"SymmetricMode": True},
    }
    try:
        return linalg.splu(A, **(symmetric if keeps_diagonal else {}))
    except RuntimeError:  # how SciPy reports a zero pivot
        return None
