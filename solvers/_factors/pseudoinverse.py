"""Factors that serve a matrix of any shape and rank, under scalings B = L·A·R.

Each gives R·B⁺·L, or nearly. So the scalings decide which fit and which solution that is.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from .._kernels.csr import Csr, make_csr
from .._kernels.graph import Fill, graph_of
from .._kernels.types import EPS, Vector
from .._preconditioners.preconditioner import Map, Preconditioner
from .._problem.scaling import Scales
from .._problem.stored import StoredMatrix
from .plan import Analysis, Gives, Plan, Prospect
from .sparse_lu import Pivoting, least_work, lu_solves, ordering_analysis

# Elimination without pivoting perturbs [δI, Bᵀ; B, −δI] by eps/δ, which must stay well below δ.
_DELTA = 3e-7
_WEAKEST = 100 * EPS  # a singular value, over the largest, along which a step is all rounding error


def pseudoinverse_prospects(A: StoredMatrix, scales: Scales, most_bytes: float) -> list[Prospect]:
    (m, n), shorter = A.shape, min(A.shape)
    rows, columns = scales.vectors(A.shape)

    def for_A(name: str, apply: Map, apply_transposed: Map, dual: Map) -> Preconditioner:
        return Preconditioner(
            name,
            (n, m),
            lambda r: columns * apply(rows * r),
            lambda v: rows * apply_transposed(columns * v),
            dual=(lambda r: rows * dual(rows * r)) if scales.columns is None else None,
        )

    svd = Plan(
        Gives.PSEUDOINVERSE,
        1e5 + m * n * (100 + 0.5 * shorter) + shorter**2 * (250 + 0.3 * shorter),
        shorter * (m + n),
        8.0 * (3 * m * n + 6 * shorter**2),
        lambda: _by_svd(A.scaled(rows, columns), for_A),
    )
    if not isinstance(A.stored, Csr):
        return [svd]

    def order() -> list[Prospect]:
        B = A.scaled(rows, columns)
        delta = _DELTA * (B.norm or 1.0)
        K = _quasi_definite(B, delta)

        def factorise(fill: Fill) -> Preconditioner | None:
            solves = lu_solves(K, np.arange(m + n), fill, Pivoting.NEVER)
            return solves and for_A("quasi-definite LU", *_regularised(B, solves[0], delta))

        return [
            ordering_analysis(graph_of(K), Gives.REGULARISED_PSEUDOINVERSE, factorise, most_bytes)
        ]

    least = least_work(m + n, 2 * A.entries)
    return [svd, Analysis(Gives.REGULARISED_PSEUDOINVERSE, 5e5 + 100 * A.entries, least, order)]


def _by_svd(B: StoredMatrix, for_A: Callable[..., Preconditioner]) -> Preconditioner | None:
    array = B.plain.toarray() if sparse.issparse(B.plain) else B.plain
    try:
        U, values, Vt = np.linalg.svd(array, full_matrices=False)
    except np.linalg.LinAlgError:
        return None
    rank = np.count_nonzero(values > _WEAKEST * values[0])
    U, values, Vt = U[:, :rank], values[:rank], Vt[:rank]
    return for_A(
        "SVD",
        lambda r: (r @ U / values) @ Vt,
        lambda v: U @ (Vt @ v / values),
        lambda r: U @ (r @ U / values / values),
    )


def _quasi_definite(B: StoredMatrix, delta: float) -> Csr:
    """[δI, Bᵀ; B, −δI], which has LU factors in every symmetric order."""
    (m, n), eye = B.shape, sparse.eye_array
    blocks = [
        [delta * eye(n, format="csr"), B.plain.T.tocsr()],
        [B.plain, -delta * eye(m, format="csr")],
    ]
    return make_csr(sparse.block_array(blocks, format="csr"))


def _regularised(B: StoredMatrix, solve: Map, delta: float) -> tuple[Map, Map, Map]:
    """M = (BᵀB + δ²I)⁻¹Bᵀ, its transpose, and the map from r to a w with Bᵀw ≈ Mr.

    Bᵀ comes first, since the part of r that it removes would be magnified by 1/δ². But a wide B
    seldom leaves such a part, and has a null space in which errors are magnified likewise.
    """
    m, n = B.shape

    def on_columns(s: Vector) -> Any:
        return solve(np.concatenate([s / delta, np.zeros((*s.shape[:-1], m))], axis=-1))[..., :n]

    def on_rows(r: Vector) -> Any:
        return solve(np.concatenate([np.zeros(n), r / -delta]))[n:]

    def apply(r: Vector) -> Any:
        if m >= n:
            return on_columns(B.apply_transposed(r.T).T)
        return solve(np.concatenate([np.zeros((*r.shape[:-1], n)), r], axis=-1))[..., :n]

    return (
        apply,
        lambda v: on_rows(B.apply(v)),
        lambda r: on_rows(B.apply(on_columns(B.apply_transposed(r)))),
    )
