"""A matrix or LinearOperator that the caller gives."""

from .._kernels.state import new_state
from .._problem.implicit import ImplicitMatrix
from .._problem.inputs import MatrixLike, as_matrix, is_complex
from .._problem.prepare import prepare
from .._problem.system import ScaledSystem
from .preconditioner import Preconditioner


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
    made = Preconditioner("given", M.shape, M.apply, M.apply_transposed)
    return made._replace(has_transpose=M.try_transpose) if isinstance(M, ImplicitMatrix) else made
