"""Random feasibility problems, and checks of the answers that share no code with the solvers."""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import aslinearoperator

FORMS = {"dense": np.asarray, "sparse": sparse.csr_array, "operator": aslinearoperator}


def random_problem(seed, *, disturbed):
    """A, b, lower, upper and an x within the bounds, which solves it unless b is `disturbed`."""
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 20, 2)
    A = random.standard_normal((m, n)) * (random.random((m, n)) < random.choice([0.2, 0.5, 1]))
    if seed % 3 == 0:
        A = np.round(2 * A)
    # Nonnegative, boxed, bounded above, free and fixed variables.
    kinds, c = random.choice(5, n, p=random.dirichlet([0.5] * 5)), random.standard_normal(n)
    lower = np.choose(kinds, [0 * c, c, -np.inf, -np.inf, c])
    upper = np.choose(kinds, [np.inf, c + 3 * random.random(n), c, np.inf, c])
    x = np.clip(2 * random.standard_normal(n), lower, upper)
    noise = random.choice([0.01, 1, 5]) * random.standard_normal(m) if disturbed else 0
    return A, A @ x + noise, lower, upper, x


def is_feasible(A, b, lower, upper):
    """HiGHS's verdict, asked for directly."""
    bounds = np.column_stack([lower, upper])
    answer = linprog(0 * A[0], A_eq=A, b_eq=b, bounds=bounds, options={"time_limit": 10})
    assert answer.status in (0, 2)
    return answer.status == 0


def solves(x, A, b, lower, upper, rtol=1e-10):
    nearest = np.clip(np.zeros(len(x)), lower, upper)
    reference = max(np.linalg.norm(b), np.linalg.norm(b - A @ nearest))
    is_within = np.all(lower <= x) and np.all(x <= upper)
    return is_within and np.linalg.norm(b - A @ x) <= 1.001 * rtol * reference


def proves(certificate, A, b, lower, upper):
    """Whether bᵀy > yᵀAx within the bounds and the radius, in floats and in exact arithmetic."""
    A = A.toarray() if sparse.issparse(A) else np.asarray(A)
    lower, upper = (np.broadcast_to(side, A.shape[1]) for side in (lower, upper))
    return all(
        _exceeds(number, certificate.y, certificate.radius, A, b, lower, upper)
        for number in (float, Fraction)
    )


def _exceeds(number, y, radius, A, b, lower, upper):
    def dot(column):
        return sum(
            number(float(a)) * number(float(v)) for a, v in zip(column, y, strict=True) if a and v
        )

    gap, squared_leak = dot(b), 0
    for column, low, high in zip(A.T, lower, upper, strict=True):
        g = dot(column)
        bound = float(high if g > 0 else low)
        if math.isinf(bound):
            squared_leak += g * g
        else:
            gap -= g * number(bound)
    if squared_leak == 0:
        return gap > 0
    return gap > 0 and radius < math.inf and gap**2 > number(radius) ** 2 * squared_leak
