"""Residuals and best fits in rational arithmetic, in which nothing is rounded."""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse


def exact_residual(A, b, x):
    """‖b − Ax‖/‖b‖, rounded at the end."""
    return root(squared_residual(A, b, x) / squared_norm(b))


def squared_residual(A, b, x):
    A, r, x = _real_entries(A, b, x)
    for i, j, value in A:
        r[i] -= value * x[j]
    return _dot(r, r)


def squared_norm(v):
    return sum(Fraction(float(part)) ** 2 for part in (*np.real(v), *np.imag(v)))


def least_squared_residual(A, b):
    """The least ‖b − Ax‖² of any x, by Gram and Schmidt."""
    entries, r, x = _real_entries(A, b, np.zeros(np.shape(A)[1]))
    columns = [[0] * len(r) for _ in x]
    for i, j, value in entries:
        columns[j][i] += value
    while columns:
        if any(q := columns.pop()):
            r, *columns = (_less_its_part(v, q) for v in (r, *columns))
    return _dot(r, r)


def root(square):
    """Also of a square that is beyond the range of floats."""
    half = (square.numerator.bit_length() - square.denominator.bit_length()) // 2
    return math.ldexp(math.sqrt(square / Fraction(4) ** half), half)


def _real_entries(A, b, x):
    A, b, x = sparse.coo_array(A), np.asarray(b), np.asarray(x)
    if any(map(np.iscomplexobj, (A, b, x))):
        A = sparse.block_array([[A.real, -A.imag], [A.imag, A.real]], format="coo")
        b, x = np.append(b.real, b.imag), np.append(x.real, x.imag)
    values, b, x = ([Fraction(float(value)) for value in v] for v in (A.data, b, x))
    return list(zip(A.row, A.col, values, strict=True)), b, x


def _less_its_part(v, q):
    share = Fraction(_dot(v, q), _dot(q, q))
    return [a - share * b for a, b in zip(v, q, strict=True)]


def _dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))
