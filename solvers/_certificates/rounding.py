"""How far rounding can move each entry of Aᵀy, and the ‖A‖ that sets its level."""

import math

import numpy as np
from scipy import sparse

from .._kernels.state import count_products
from .._kernels.types import EPS, Vector
from .._kernels.vectors import norm
from .._problem.matrix import Matrix
from .._problem.stored import StoredMatrix

TERMS_PRODUCTS = 6
"""The most products that `terms_of` makes."""

_BITS = 53
_SAFETY = 16  # on an operator's error, which is an estimate and not a bound
_POWER_STEPS = 30


def terms_of(A: Matrix, y: Vector) -> tuple[Vector, Vector]:
    """|A|ᵀ|y|, and a bound on how much two evaluations of Aᵀy, in any order, can differ.

    A LinearOperator hides its entries, so there both are estimated from random products.
    """
    rows = np.flatnonzero(y)
    if not isinstance(A, StoredMatrix):
        random, sizes = np.random.default_rng(0), np.zeros(A.shape[1])
        for _ in range(TERMS_PRODUCTS):
            sizes = np.hypot(sizes, A.transposed_times(y * random.standard_normal(len(y))))
        sizes /= math.sqrt(TERMS_PRODUCTS)
        return sizes, _SAFETY * EPS * len(rows) * sizes

    count_products(A.state, 1)
    magnitudes = abs(A.plain[rows])
    sizes = magnitudes.T @ abs(y[rows])
    counts = np.asarray((magnitudes != 0).sum(axis=0)).ravel()
    entries = magnitudes.data if sparse.issparse(magnitudes) else magnitudes
    # Sums of multiples of one power of two are exact for as long as they fit the significand.
    is_exact = sizes < 2.0**_BITS * _lowest_bit(entries) * _lowest_bit(y)
    # The last term keeps a product that underflows from passing for an exact zero.
    return sizes, np.where(is_exact, 0.0, counts * (EPS * sizes + math.ulp(0.0)))


def sharpen_norm(A: Matrix) -> None:
    """Raise the estimate of ‖A‖ by the power method.

    A check knows A in another form than the solve did, or by fewer products. It must not refuse
    a proof only because its own estimate is the rougher one.
    """
    v = np.random.default_rng(0).standard_normal(A.shape[1])
    for _ in range(_POWER_STEPS):
        u = A.times(v)
        length = norm(u)
        if not 0 < length < math.inf:
            return
        v = A.transposed_times(u / length)
        A.norm = max(A.norm, norm(v))


def _lowest_bit(values: Vector) -> float:
    """The largest power of two, up to 1, that divides all the values."""
    fractions, exponents = np.frexp(values[values != 0])
    whole = np.ldexp(fractions, _BITS).astype(np.int64)
    return float(np.ldexp((whole & -whole).astype(np.float64), exponents - _BITS).min(initial=1.0))
