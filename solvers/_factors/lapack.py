"""LU and Cholesky factors of a dense or a banded square matrix."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels.csr import Csr
from .._kernels.permute import bandwidths, fill_band
from .._kernels.types import Indices, Table, Vector
from .._preconditioners.preconditioner import Preconditioner
from .._problem.stored import StoredMatrix
from .plan import Gives, Plan


def dense_plans(A: StoredMatrix) -> list[Plan]:
    n = A.shape[0]
    work, size = n * n * (20 + 0.045 * n), 8.0 * n * n
    plans = [Plan(Gives.INVERSE, work, n * n, size, lambda: _dense_lu(A))]
    if A.sign_if_definite:
        plans.append(
            Plan(Gives.DEFINITE_INVERSE, work / 2, n * n, size, lambda: _dense_cholesky(A))
        )
    return plans


def band_plans(A: StoredMatrix, places: Indices) -> list[Plan]:
    """For a sparse A whose unknown i is moved to places[i]."""
    assert isinstance(A.stored, Csr)
    n, (lower, upper) = A.shape[0], bandwidths(A.stored, places)
    height = 2 * lower + upper + 1  # exchanges of rows widen U
    lu = Plan(
        Gives.INVERSE,
        n * _lu_work(lower, upper),
        n * (80 + 1.5 * height),
        8.0 * n * height,
        lambda: _band_lu(A, places, lower, upper),
    )
    cholesky = Plan(
        Gives.DEFINITE_INVERSE,
        n * _cholesky_work(lower),
        n * (40 + 2 * lower),
        8.0 * n * (lower + 1),
        lambda: _band_cholesky(A, places, lower),
    )
    return [lu, cholesky] if A.sign_if_definite else [lu]


def band_work(A: StoredMatrix, width: float) -> float:
    """If A had this many diagonals on each side of the main one."""
    return A.shape[0] * (_cholesky_work(width) if A.sign_if_definite else _lu_work(width, width))


def _lu_work(lower: float, upper: float) -> float:
    return 180 + 15 * (2 * lower + upper) + 0.11 * lower * (lower + upper)


def _cholesky_work(lower: float) -> float:
    return 70 + 8 * lower + 0.12 * lower**2


@functools.cache
def _lapack() -> Any:
    from scipy.linalg import lapack  # slow to import

    return lapack


def _powers_of_two(scale: Vector) -> Vector:
    """A scale that gives like norms to the lines that pivoting compares, without rounding."""
    powers: Vector = np.ldexp(1.0, np.frexp(scale)[1])
    return powers


def _transposed(A: StoredMatrix, column_scale: Vector | float) -> Table:
    """(A·diag(column_scale))ᵀ, which is in LAPACK's order as it stands."""
    if isinstance(A.plain, np.ndarray):
        return np.multiply(A.plain, column_scale).T
    array: Table = A.plain.toarray()
    array *= column_scale
    return array.T


def _dense_lu(A: StoredMatrix) -> Preconditioner | None:
    lapack, scale = _lapack(), _powers_of_two(A.unit_column_scale)
    lu, pivots, info = lapack.dgetrf(_transposed(A, scale), overwrite_a=True)
    return (
        None
        if info
        else Preconditioner(
            "dense LU",
            A.shape,
            lambda r: scale * lapack.dgetrs(lu, pivots, r.T, trans=1)[0].T,
            lambda v: lapack.dgetrs(lu, pivots, scale * v)[0],
        )
    )


def _dense_cholesky(A: StoredMatrix) -> Preconditioner | None:
    lapack, sign = _lapack(), A.sign_if_definite
    array = _transposed(A, sign)
    factor, info = lapack.dpotrf(array, lower=True, clean=False, overwrite_a=True)

    def solve(r: Vector) -> Any:
        return lapack.dpotrs(factor, sign * r.T, lower=True)[0].T

    return None if info else Preconditioner("dense Cholesky", A.shape, solve, solve)


def _band(A: StoredMatrix, places: Indices, row_scale: Vector, main: int, height: int) -> Table:
    assert isinstance(A.stored, Csr)
    band = np.zeros((A.shape[0], height))
    fill_band(A.stored, places, row_scale, main, band)
    return band.T


def _in_places(places: Indices, solve: Callable[[Vector], Any], r: Vector) -> Any:
    moved = np.empty(r.shape)
    moved[..., places] = r
    return solve(moved.T)[0].T.take(places, axis=-1)


def _band_lu(A: StoredMatrix, places: Indices, lower: int, upper: int) -> Preconditioner | None:
    lapack, scale = _lapack(), _powers_of_two(A.unit_row_scale)
    band = _band(A, places, scale, lower + upper, 2 * lower + upper + 1)
    lu, pivots, info = lapack.dgbtrf(band, lower, upper, overwrite_ab=True)

    def solve(r: Vector, trans: int) -> Any:
        return _in_places(places, lambda b: lapack.dgbtrs(lu, lower, upper, b, pivots, trans), r)

    return (
        None
        if info
        else Preconditioner(
            "band LU", A.shape, lambda r: solve(scale * r, 0), lambda v: scale * solve(v, 1)
        )
    )


def _band_cholesky(A: StoredMatrix, places: Indices, lower: int) -> Preconditioner | None:
    lapack, sign = _lapack(), A.sign_if_definite
    band = _band(A, places, np.full(A.shape[0], sign), 0, lower + 1)
    factor, info = lapack.dpbtrf(band, lower=True, overwrite_ab=True)

    def solve(r: Vector) -> Any:
        return _in_places(places, lambda b: lapack.dpbtrs(factor, b, lower=True), sign * r)

    return None if info else Preconditioner("band Cholesky", A.shape, solve, solve)
