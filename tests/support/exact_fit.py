"""Least squares in extended precision, and badly scaled problems to try it on."""

from typing import NamedTuple

import mpmath
import numpy as np

DIGITS = 150  # the normal equations square a condition number of up to 1e50
EPS = np.finfo(float).eps


class Fit(NamedTuple):
    x: np.ndarray
    residual: float  # ‖b − Ax‖
    condition: float  # of A with unit columns


def residual_of(A, b, x):
    """‖b − Ax‖, without rounding."""
    with mpmath.workdps(DIGITS):
        return float(mpmath.norm(_exact(b) - _exact(A) * _exact(x)))


def best_fit(A, b):
    """For an A of full column rank."""
    with mpmath.workdps(DIGITS):
        M, rhs = _exact(A), _exact(b)
        x = mpmath.lu_solve(M.T * M, M.T * rhs)
        residual = float(mpmath.norm(rhs - M * x))
    condition = np.linalg.cond(A / np.linalg.norm(A, axis=0))
    return Fit(np.array(x.tolist(), float).ravel(), residual, condition)


def rounding_level(A, b, x):
    """The error with which float64 can tell the residual of x."""
    return EPS * np.linalg.norm(abs(A) @ abs(x) + abs(b))


def _exact(array):
    return mpmath.matrix(np.asarray(array, float).tolist())


def scaled_problem(seed):
    """Full column rank, with rows, columns, both or neither scaled over 1e±12."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 9)
    m = n + rng.choice([0, 1, 4, 20])
    A = rng.standard_normal((m, n))
    if rng.random() < 0.4:
        A *= (rng.random((m, n)) < 0.4) | np.eye(m, n, dtype=bool)
    row_decades, column_decades = rng.choice([0, 4, 12, 12], 2)
    rows = 10 ** rng.uniform(-row_decades, row_decades, m)
    columns = 10 ** rng.uniform(-column_decades, column_decades, n)
    b = A @ rng.standard_normal(n) + rng.choice([0, 1e-6, 1]) * rng.standard_normal(m)
    return rows[:, None] * A * columns, b * (rows if rng.random() < 0.6 else 1)


def polynomial_problem(seed):
    """A fit of degree 1 to 3 to years, or to timestamps over an hour, a day, a month or a year."""
    rng = np.random.default_rng(seed)
    degree = rng.integers(1, 4)
    count = degree + rng.integers(2, 30)
    if seed % 2:
        t = rng.integers(1900, 2020) + rng.choice([1, 5]) * np.arange(count, dtype=float)
    else:
        span = rng.choice([3600, 86_400, 30 * 86_400, 365 * 86_400])
        t = 1.7e9 + np.sort(rng.choice(span, count, replace=False))
    smooth = np.polyval(rng.standard_normal(degree + 1), (t - t.mean()) / np.ptp(t))
    return np.vander(t, degree + 1), smooth + rng.choice([1e-3, 1]) * rng.standard_normal(count)
