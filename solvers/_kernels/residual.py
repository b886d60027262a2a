"""b − Ax without the rounding errors of its sums and products.

Each error is itself a float, and is found exactly: that of a product by a fused multiply-add, and
that of a sum by Knuth's two-sum. Adding them up beside the sum is Dot2 of T. Ogita, S. M. Rump and
S. Oishi, Accurate sum and dot product, SIAM J. Sci. Comput. 26(6), 2005.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .csr import Csr, column_at, row_of
from .jit import IS_COMPILING, strict_jitable, strict_kernel
from .types import EPS, Table, Vector

LANES = 32  # sums that a dense row is dealt out to, so that the processor can do them side by side
_UNDERFLOW = 1e-150  # a norm whose squares may have been lost
MOST_PARTS = 2100  # floats whose bits do not overlap: one for each exponent


def _fused(_: Any, a: Any, b: Any, c: Any) -> tuple[Any, Callable[..., Any]]:
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, _, values: builder.fma(*values)


def _in_fractions(a: float, b: float, c: float) -> float:
    return float(Fraction(a) * Fraction(b) + Fraction(c))


_fma: Callable[[float, float, float], float] = intrinsic(_fused) if IS_COMPILING else _in_fractions


@strict_jitable
def _two_sum(a: float, b: float) -> tuple[float, float]:
    total = a + b
    of_b = total - a
    return total, (a - (total - of_b)) + (b - of_b)


@strict_jitable
def _two_product(a: float, b: float) -> tuple[float, float]:
    product = a * b
    return product, _fma(a, b, -product)


@strict_jitable
def _subtract_product(total: float, a: float, b: float) -> tuple[float, float]:
    """total − ab as rounded, and its error."""
    product, of_product = _two_product(a, b)
    total, of_sum = _two_sum(total, -product)
    return total, of_sum - of_product


@strict_kernel
def sparse_residual(A: Csr, b: Vector, x: Vector, r: Vector) -> float:
    """r ← b − Ax. Returns a bound on ‖error‖₁, which comes from adding up the errors themselves."""
    doubt = 0.0
    for i in range(A.rows):
        total, errors, size = b[i], 0.0, 0.0
        for k in row_of(A, i):
            total, error = _subtract_product(total, A.values[k], x[column_at(A, k)])
            errors += error
            size += abs(error)
        r[i] = total + errors
        doubt += (A.starts[i + 1] - A.starts[i]) * size
    return EPS * doubt


@strict_kernel
def dense_residual(A: Table, b: Vector, x: Vector, r: Vector, lanes: Table) -> float:
    """As `sparse_residual`, with 3 × LANES numbers to work in."""
    totals, errors, sizes = lanes[0], lanes[1], lanes[2]
    doubt, width = 0.0, min(LANES, len(x))
    for i in range(len(A)):
        for j in range(width):
            totals[j] = errors[j] = sizes[j] = 0.0
        for first in range(0, len(x), LANES):
            entries, factors = A[i, first : first + LANES], x[first : first + LANES]
            for j in range(len(entries)):
                totals[j], error = _subtract_product(totals[j], entries[j], factors[j])
                errors[j] += error
                sizes[j] += abs(error)
        total, left, size = b[i], 0.0, 0.0
        for j in range(width):
            total, error = _two_sum(total, totals[j])
            left += errors[j] + error
            size += sizes[j] + abs(error)
        r[i] = total + left
        doubt += size
    return EPS * (len(x) / LANES + width + 2) * doubt


@strict_jitable
def _add_exactly(parts: Vector, count: int, term: float) -> int:
    """Add to a sum that is held in `count` parts of growing size, and return their new number."""
    kept = 0
    for k in range(count):
        term, error = _two_sum(term, parts[k])
        if error != 0:
            parts[kept] = error
            kept += 1
    parts[kept] = term
    return kept + 1


@strict_kernel
def exact_residual(A: Csr, b: Vector, x: Vector, r: Vector, parts: Vector) -> None:
    """r ← b − Ax, each entry summed exactly and then rounded. No term may overflow.

    The sums are the expansions of J. R. Shewchuk, Discrete Comput. Geom. 18(3), 1997.
    """
    for i in range(A.rows):
        count = _add_exactly(parts, 0, b[i])
        for k in row_of(A, i):
            product, error = _two_product(A.values[k], x[column_at(A, k)])
            count = _add_exactly(parts, _add_exactly(parts, count, -product), -error)
        total = 0.0
        for k in range(count - 1, -1, -1):
            total += parts[k]
        r[i] = total


def split_residuals(A: Table, b: Table, x: Table) -> tuple[Table, Vector]:
    """b − Ax for each row of b and x, and bounds on the norms of their errors, at BLAS's speed.

    The leading bits of A and x multiply and add up without rounding, and the rest is small. That
    is the splitting of K. Ozaki, T. Ogita, S. Oishi and S. M. Rump, Numer. Algorithms 59(1), 2012.
    """
    bits = (53 - A.shape[1].bit_length()) // 2
    A_high, x_high = _leading_bits(A, bits), _leading_bits(x, bits)
    A_low, x_low = A - A_high, x - x_high
    r = (b - x_high @ A_high.T) - (x_low @ A_high.T + x @ A_low.T)
    norm = np.linalg.norm
    rounded = norm(x_low, axis=1) * norm(A_high) + norm(x, axis=1) * norm(A_low)
    return r, EPS * (A.shape[1] + 2) * rounded + _UNDERFLOW


def _leading_bits(rows: Table, bits: int) -> Table:
    """Each row, rounded to this many bits below its largest entry."""
    largest = np.maximum(rows.max(axis=1), -rows.min(axis=1))
    shift = np.ldexp(0.75, np.frexp(largest)[1] + 53 - bits)[:, None]
    high: Table = rows + shift
    high -= shift
    return high
