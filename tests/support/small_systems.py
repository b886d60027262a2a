"""Every method on small integer systems, with each status held to rational arithmetic."""

import functools
import importlib.util
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from support.feasibility import proves
from support.rational import least_squared_residual, root, squared_norm, squared_residual
from tribench import baselines, solvers
from tribench.solvers import NotApplicableError, Status, cta, equilibrated, solve

HAS_PYAMG = importlib.util.find_spec("pyamg") is not None
PRECONDITIONERS = (None, "none", "jacobi", "ilu", "ic", *["amg"] * HAS_PYAMG)
PRECONDITIONED = {
    "cta": cta,
    "cta, full": functools.partial(cta, order="full"),
    "cta, H = A": functools.partial(cta, h="a"),
    "solve": solve,
    "solve, shortest": functools.partial(solve, min_norm=True),
    "solve, in a block": lambda A, b, **options: solve(
        A, np.column_stack([b] * 4), **options
    ).columns[-1],
    "gmres": baselines.gmres,
    "equilibrated gmres": equilibrated(baselines.gmres),
} | {name: getattr(baselines, name) for name in baselines.__all__ if name.startswith("scipy_")}
PLAIN = {
    "cta, hankel": functools.partial(cta, coefficients="hankel"),
    "ta": solvers.ta,
    "ta, in a ball": functools.partial(solvers.ta, radius=10.0),
    "ta, x ≥ 0": functools.partial(solvers.ta, nonnegative=True),
    "ta_min_norm": solvers.ta_min_norm,
    "hybrid": solvers.hybrid,
    "feasible": solvers.feasible,
    "highs": baselines.highs,
    "superlu": baselines.superlu,
    "lsqminnorm": baselines.lsqminnorm,
    "equilibrated superlu": equilibrated(baselines.superlu),
}
if HAS_PYAMG:
    PLAIN["pyamg"] = baselines.pyamg
if importlib.util.find_spec("petsc4py"):
    PRECONDITIONED["petsc"] = functools.partial(baselines.petsc, method="gmres")
METHODS = {
    f"{name}, {M}": functools.partial(method, preconditioner=M)
    for name, method in PRECONDITIONED.items()
    for M in PRECONDITIONERS
} | PLAIN

ROUNDED_NORM = Fraction(1 + 2e-15)  # of the squares: norms are themselves computed in floats


def small_system(seed):
    """Of any shape and rank, consistent or not, and with rows that may be far apart in size."""
    random = np.random.default_rng(seed)
    m = random.integers(2, 6)
    n = m if random.random() < 0.75 else random.integers(1, 6)
    rank = random.integers(1, min(m, n) + 1)

    def integers(*shape):
        return random.integers(-7, 8, shape) + (
            1j * random.integers(-3, 4, shape) if is_complex else 0.0
        )

    is_complex, is_hermitian = random.random() < 0.1, m == n and random.random() < 0.35
    left = integers(m, rank)
    A = left @ (left.conj().T if is_hermitian else integers(rank, n))
    b = A @ integers(n) if random.random() < 0.4 else integers(m)
    b[0] += not b.any()
    if random.random() < 0.4:
        # Powers of ten that leave every entry a whole number, and so the rank as it is.
        rows = 10.0 ** random.integers(0, 7 if is_hermitian else 13, m)
        A, b = rows[:, None] * A * (rows if is_hermitian else 1), b * rows ** random.integers(2)
    store = sparse.csr_array if random.random() < 0.5 else np.asarray
    return store(A), b, random.choice([1e-6, 1e-10, 1e-10, 1e-15])


def checked_status(method, A, b, rtol):
    """The status of a solve, once it has proved true. None if the method is not for this system."""
    try:
        result = method(A, b, rtol=rtol, max_products=400)
    except NotApplicableError:
        return None
    except TypeError as error:
        if np.iscomplexobj(A) and "complex numbers have no order" in str(error):
            return None
        raise
    square, size = squared_residual(A, b, result.x), squared_norm(b)
    assert result.residual == pytest.approx(root(square / size), rel=1e-6, abs=0)
    if result.status == Status.SOLVED:
        assert square <= ROUNDED_NORM * Fraction(rtol) ** 2 * size
    elif result.status == Status.LEAST_SQUARES:
        assert square <= Fraction(1.001) * least_squared_residual(A, b)
    elif result.status == Status.INFEASIBLE:
        assert proves(result.certificate, A, b, 0.0, np.inf)
    elif result.status == Status.OUTSIDE_RADIUS:
        y, radius = result.certificate.y, Fraction(result.certificate.radius)
        gain = sum(Fraction(u) * Fraction(v) for u, v in zip(_parts(b), _parts(y), strict=True))
        assert gain > 0
        assert gain**2 >= radius**2 * squared_residual(A.conj().T, np.zeros(A.shape[1]), y)
    return result.status


def _parts(v):
    return np.append(v.real, v.imag)
