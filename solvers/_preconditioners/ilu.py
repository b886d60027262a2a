"""SuperLU's threshold ILU, after a matching that puts large entries on the diagonal."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._kernels.csr import make_csr
from .._kernels.vectors import norm
from .._kernels.weighted_matching import Matching, large_diagonal
from .._problem.scaling import equilibrate
from .._problem.stored import StoredMatrix
from .jacobi import jacobi
from .preconditioner import Preconditioner, entries_of, from_solves
from .superlu import PlainFactors, superlu_factors

_MOST_FILL = 10.0  # the factors' entries over A's; SuperLU's own default
_INDEX_BYTES = 4
# Pairs of a drop tolerance and a shift of the unit diagonal, tried until the factors are stable.
# Dropping more avoids the zero pivots that the limit on fill causes, and a shift avoids the rest.
_ATTEMPTS = ((1e-4, 0.0), (1e-3, 1e-6), (1e-2, 1e-2), (1e-2, 1e-1), (1e-1, 1.0))
_PIVOT_THRESHOLD = 0.01  # low, since the matching has chosen the pivots
_FEW_ENTRIES = 30_000  # for which no ordering takes long
_UNSTABLE = 100.0  # a relative residual of one solve with the factors


def ilu(
    A: StoredMatrix,
    may_continue: Callable[[], bool],
    *,
    is_complex: bool = False,
    most_bytes: float = math.inf,
    run: Callable[[Callable[[], Any]], Any] = operator.call,
) -> Preconditioner:
    """The factors take about `most_bytes` at most, but are allowed as many entries as A.

    `may_continue` is asked between factorisations, and `run` may cut one short and return None.
    Without stable factors, the result is `jacobi`.
    """
    matrix = entries_of(A, is_complex)
    matching = large_diagonal(make_csr(abs(matrix) if is_complex else matrix), may_continue)
    order, rows, columns = matching or _without_matching(A, matrix.shape[0])
    scaled = sparse.csc_array(sparse.diags_array(rows) @ matrix @ sparse.diags_array(columns))
    fill = most_bytes / ((matrix.dtype.itemsize + _INDEX_BYTES) * max(matrix.nnz, 1))
    fill = min(max(fill, 1.0), _MOST_FILL)
    factors = run(lambda: _stable_factors(scaled[:, order], fill, may_continue))
    if factors is None:
        return jacobi(A, may_continue, is_complex=is_complex)
    place_of_column = factors.place_of_column[np.argsort(order)]
    solve_scaled = factors._replace(place_of_column=place_of_column).solve

    def solve(r: NDArray[Any]) -> Any:
        return columns * solve_scaled(rows * r)

    def solve_adjoint(v: NDArray[Any]) -> Any:
        return rows * solve_scaled(columns * v, "H")

    return from_solves("ilu", A, solve, solve_adjoint, is_complex=is_complex)


def _without_matching(A: StoredMatrix, n: int) -> Matching:
    """The columns as they stand, scaled to entries of about 1 at most."""
    balanced, rows, columns = equilibrate(A)
    return Matching(np.arange(n), (rows * balanced.unit_row_scale)[:n], columns[:n])


@np.errstate(all="ignore")
def _stable_factors(A: Any, fill: float, may_continue: Callable[[], bool]) -> PlainFactors | None:
    diagonal, ordering = A.diagonal(), _ordering(A)
    outward = sparse.diags_array(np.where(diagonal == 0, 1, np.sign(diagonal)), format="csc")
    probe = A @ np.random.default_rng(0).standard_normal(A.shape[0])
    for drop_tolerance, shift in _ATTEMPTS:
        if not (shift or diagonal.all()):
            continue  # SuperLU can corrupt its heap when no pivot is left to try
        if not (len(diagonal) and may_continue()):
            break
        factors = superlu_factors(
            A + shift * outward,
            is_incomplete=True,
            drop_tol=drop_tolerance,
            fill_factor=fill,
            permc_spec=ordering,
            diag_pivot_thresh=_PIVOT_THRESHOLD,
            options={"SymmetricMode": True},
        )
        if factors is None:
            continue
        if norm(abs(probe - A @ factors.solve(probe))) <= _UNSTABLE * norm(abs(probe)):
            return PlainFactors.of(factors)
    return None


def _ordering(A: Any) -> str:
    """Minimum degree suits pivots on the diagonal, but is slow where lines differ in length."""
    n = A.shape[0]
    lengths = (np.diff(A.indptr) + np.bincount(A.indices, minlength=n)) / 2
    has_dense_line = lengths.max(initial=0) > 5 * math.sqrt(n)
    is_uneven = A.nnz > _FEW_ENTRIES and lengths.std() > lengths.mean()
    return "COLAMD" if has_dense_line or is_uneven else "MMD_AT_PLUS_A"
