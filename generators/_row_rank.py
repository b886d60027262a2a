"""Cheap evidence that a matrix has dependent rows, so that some b lies outside its range."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import lsmr

from .._common.errors import InputError

_SVD_OPERATIONS = 4e9
_LSMR_OPERATIONS = 4e9
_LSMR_ITERATIONS = 20_000
_LSMR_TOLERANCE = 1e-12
# A random vector comes this close to a proper subspace with negligible probability.
_INSIDE_RANGE = 1e-8


def safe_norm(vector: NDArray[Any]) -> float:
    """The 2-norm, from BLAS, which neither overflows nor underflows on the way."""
    return float(linalg.norm(vector, check_finite=False))


def require_dependent_rows(A: Any, probe: NDArray[np.float64]) -> None:
    """Raise ValueError unless rank A < m. `probe` is a random vector of length m."""
    m, n = A.shape
    if m > n or _largest_possible_rank(A) < m or not np.any(np.ones(m) @ A):
        return
    dependent = _by_svd(A) if m * m * n <= _SVD_OPERATIONS else _by_least_squares(A, probe)
    if dependent is None:
        raise InputError(
            f"cannot tell whether this {m} x {n} matrix has full row rank, so no right-hand side "
            "is known to be inconsistent; use a matrix with more rows than columns"
        )
    if not dependent:
        raise InputError(
            f"this {m} x {n} matrix has full row rank, so no right-hand side is inconsistent"
        )


def _largest_possible_rank(A: Any) -> int:
    if sparse.issparse(A):
        return _structural_rank(A)
    return int(min(A.any(axis=0).sum(), A.any(axis=1).sum()))


def _structural_rank(A: Any) -> int:
    """The largest matching of rows to columns, as the flow from a source through both to a sink.

    SciPy's own `structural_rank` takes exponential time on layered graphs (scipy#26147).
    """
    m, n = A.shape
    rows, columns = A.nonzero()
    source, sink = m + n, m + n + 1
    tails = np.r_[np.full(m, source), rows, m + np.arange(n)].astype(np.int32)
    heads = np.r_[np.arange(m), m + columns, np.full(n, sink)].astype(np.int32)
    network = sparse.csr_array((np.ones_like(tails), (tails, heads)), shape=(sink + 1, sink + 1))
    return int(maximum_flow(network, source, sink).flow_value)


def _with_unit_rows(A: Any) -> Any:
    """A small row is not a dependent one, and scaling it leaves the rank as it is."""
    largest = abs(A).max(axis=1)
    largest = largest.toarray() if sparse.issparse(largest) else largest
    return sparse.diags_array(1 / largest.ravel()) @ A


def _by_svd(A: Any) -> bool:
    A = _with_unit_rows(A)
    return bool(np.linalg.matrix_rank(A.toarray() if sparse.issparse(A) else A) < A.shape[0])


def _by_least_squares(A: Any, probe: NDArray[np.float64]) -> bool | None:
    """Whether the probe keeps a least-squares residual; None if the budget ends first."""
    budget = min(_LSMR_ITERATIONS, int(_LSMR_OPERATIONS / (4 * A.size)) + 1)
    _, reason, _, residual, *_ = lsmr(
        _with_unit_rows(A), probe, atol=_LSMR_TOLERANCE, btol=0, conlim=0, maxiter=budget
    )
    if residual <= _INSIDE_RANGE * safe_norm(probe):
        return False
    normal_equations_hold = reason in (2, 5)
    return True if normal_equations_hold else None
