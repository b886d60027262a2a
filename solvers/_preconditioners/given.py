"""A matrix or LinearOperator that the caller gives."""

import numpy as np

from .._kernels.operator import Implicit, Operator
from .._kernels.state import new_state
from .._kernels.types import Vector
from .._kernels.vectors import norm
from .._problem.inputs import MatrixLike, as_matrix, is_complex
from .._problem.matrix import Matrix
from .._problem.prepare import prepare
from .._problem.system import ScaledSystem
from .preconditioning import Preconditioning


def check_preconditioner(given: MatrixLike, system: ScaledSystem) -> Matrix:
    matrix = as_matrix(given, "preconditioner")
    if is_complex(matrix) and not system.is_complex:
        raise TypeError("preconditioner is complex, but A and b are real")
    m, n = system.given_shape
    if matrix.shape not in ((n, m), (n, n), (m, m)):
        raise ValueError(f"preconditioner has shape {matrix.shape}, which does not fit A's {m, n}")
    # Refinement makes up for a preconditioner's rounding, so any precision will do.
    return prepare(matrix, new_state(), "preconditioner", in_real_form=system.is_complex, rtol=1.0)


def preconditioned(A: Matrix, M: Matrix) -> Preconditioning:
    """A·M, or M·A where only that fits."""
    on_right = M.shape[0] == A.shape[1]
    outer, inner = (A, M) if on_right else (M, A)
    shape = outer.shape[0], inner.shape[1]
    forward = Implicit(lambda v: outer.apply(inner.apply(v)))
    backward = Implicit(lambda u: inner.apply_transposed(outer.apply_transposed(u)))

    def operator(transposed: bool) -> Operator:
        probe = np.random.default_rng(0).standard_normal(shape[1])
        size = norm(outer.times(inner.times(probe))) / norm(probe)
        return Operator(forward, backward, size, A.state)

    if on_right:
        return Preconditioning("preconditioned", operator, shape, right=M.apply)
    return Preconditioning("preconditioned", operator, shape, M.apply, M.apply_transposed)


def for_weighted_rows(M: Matrix, weights: Vector) -> Matrix:
    """The inverse of diag(weights)·A, as M is of A."""
    from scipy.sparse.linalg import LinearOperator

    operator = LinearOperator(M.shape, lambda r: M.apply(r / weights), dtype=np.float64)
    return prepare(operator, new_state(), "preconditioner")
