"""`solve` for a matrix that is to be used again."""

import threading
from typing import Any, Unpack

from numpy.typing import ArrayLike

from ..._certificates.min_norm import DEFAULT_GAP_RTOL
from ..._driver.options import Options
from ..._driver.result import Result
from ..._factors.sparse_lu import FACTORS_OUTLIVE_CALL
from ..._preconditioners.named import PreconditionerLike
from ..._problem.inputs import MatrixLike, as_matrix
from .solver import MatrixSolver, Request


class Prepared:
    """A matrix whose scaling, storage and factors are kept from one solve to the next.

    Each is made when a solve first needs it. The cost of factors is spread over the solves so far,
    so a later solve may factorise where the first iterated. Calls from several threads take turns.

    Args:
        A: As for `solve`. Its entries are copied, so later changes to them have no effect.
        preconditioner, workspace_mb: As for `solve`. A real A that gets both real and complex
            right-hand sides is prepared for each kind, with a workspace for each.

    Examples:
        >>> prepared = Prepared([[4, 1], [2, 3]])
        >>> prepared.solve([6, 8]).x.round(6)
        array([1., 2.])
        >>> again = prepared.solve([5, 5])
        >>> print(again.status, again.setup_seconds)
        solved 0.0

    References:
        As for `solve`.
    """

    def __init__(
        self,
        A: MatrixLike,
        *,
        preconditioner: PreconditionerLike = None,
        workspace_mb: float | None = None,
    ) -> None:
        self._solver = MatrixSolver(_copied(as_matrix(A)), _copied(preconditioner), workspace_mb)
        self._solver.check()
        self._lock, self._is_solving = threading.RLock(), False

    def solve(
        self,
        b: ArrayLike,
        *,
        min_norm: bool = False,
        gap_rtol: float = DEFAULT_GAP_RTOL,
        x0: ArrayLike | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """As `solve`, for one right-hand side or several."""
        request = Request.of(min_norm, gap_rtol, options)
        with self._lock:
            if self._is_solving:
                raise RuntimeError("a callback cannot solve with the Prepared that is calling it")
            self._is_solving, setting = True, FACTORS_OUTLIVE_CALL.set(True)
            try:
                return self._solver.solve(b, x0, request)
            finally:
                self._is_solving = False
                FACTORS_OUTLIVE_CALL.reset(setting)


def _copied(matrix: Any) -> Any:
    """A LinearOperator cannot be."""
    return matrix.copy() if hasattr(matrix, "copy") else matrix
