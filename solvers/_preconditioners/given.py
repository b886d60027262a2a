"""A matrix or LinearOperator that the caller gives."""

import numpy as np

from .._kernels.state import new_state
from .._kernels.vectors import norm
from .._problem.implicit import ImplicitMatrix
from .._problem.inputs import MatrixLike, as_matrix, is_complex
from .._problem.prepare import prepare
from .._problem.system import ScaledSystem
from .preconditioner import Preconditioner

GIVEN = "given"
_ASYMMETRY = 1e-5  # the most that is put down to rounding, which may be in single precision


def given(value: MatrixLike, system: ScaledSystem) -> Preconditioner:
    """If it has no transpose, `apply_transposed` raises a TypeError that says so."""
    matrix = as_matrix(value, "preconditioner")
    if is_complex(matrix) and not system.is_complex:
        raise TypeError("preconditioner is complex, but A and b are real")
    m, n = system.given_shape
    if matrix.shape not in ((n, m), (n, n), (m, m)):
        raise ValueError(f"preconditioner has shape {matrix.shape}, which does not fit A's {m, n}")
    # Refinement makes up for a preconditioner's rounding, so any precision will do.
    M = prepare(matrix, new_state(), "preconditioner", in_real_form=system.is_complex, rtol=1.0)
    made = Preconditioner(GIVEN, M.shape, M.apply, M.apply_transposed)
    return made._replace(has_transpose=M.try_transpose) if isinstance(M, ImplicitMatrix) else made


def on_trust_as_definite(M: Preconditioner) -> Preconditioner:
    """M or −M as definite, unless two applications show that neither is."""
    u, v = np.random.default_rng(0).standard_normal((2, M.shape[1]))
    Mu, Mv = M.apply(u), M.apply(v)
    is_symmetric = abs(v @ Mu - u @ Mv) <= _ASYMMETRY * (norm(Mu) + norm(Mv))
    if not is_symmetric or (len(u) and np.sign(u @ Mu) * np.sign(v @ Mv) <= 0):
        return M
    apply = M.apply if u @ Mu >= 0 else lambda r: -M.apply(r)
    return M._replace(apply=apply, apply_transposed=apply, is_definite=True)
