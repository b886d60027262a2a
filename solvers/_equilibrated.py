"""Any solver, with the scaling and the refinement that `solve` starts from."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._core.inputs import MatrixLike, as_vector, norm
from ._core.options import Options, check_options
from ._core.refinement import Round, refine
from ._core.result import NotApplicableError, Result
from ._core.session import Session
from ._core.stored import StoredMatrix
from ._core.system import System
from ._kernels.types import EPS, Vector
from ._scaling import equilibrate

_CHANGED_BY_SCALING = ("lower", "upper", "radius", "nonnegative", "min_norm")
# The scaled residual is not the true one, and a second call must rebuild its Krylov space.
_HEADROOM = 0.1


def equilibrated(solver: Callable[..., Any]) -> Callable[..., Result]:
    """Wrap a solver, to see how much of a gain is due to scaling alone.

    The solver, (A, b, **options) → x or Result, gets diag(r)·A·diag(c), which is symmetric if A
    is, and those of `rtol`, `maxiter`, `max_products`, `time_limit` and `threads` that it takes.
    It is called again on the true residual while that helps, and the result is judged on the
    system as it was given. Scaled rows change the least-squares problem, so this serves consistent
    systems. `history` and `callback` see the end of each call.
    """

    def run(A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Any) -> Result:
        for name in _CHANGED_BY_SCALING:
            if options.get(name) is not None and options[name] is not False:
                raise NotApplicableError(f"equilibration would change the meaning of {name}")
        shared = {name: options.pop(name) for name in Options.__annotations__ if name in options}
        session = Session(System(A, b, x0), check_options(shared))
        calls = _Calls(session, solver, options)
        session.judge.accepts_least_squares = False
        refine(session, calls.begin, cost=1)
        return session.finish(counts_products=calls.counts_products)

    return run


class _Calls:
    def __init__(self, session: Session, solver: Callable[..., Any], own: dict[str, Any]) -> None:
        A = session.system.A
        if not isinstance(A, StoredMatrix):
            raise TypeError("equilibration needs the entries of A, which a LinearOperator hides")
        self._scaled, self._rows, self._columns = equilibrate(A, A.is_symmetric())
        self._session, self._solver, self._own = session, solver, own
        self.counts_products = True

    def begin(self, r: Vector) -> Round:
        x = np.zeros(len(self._columns))

        def steps() -> Iterator[None]:
            x[:] = self._call(r)
            yield from ()

        return Round(steps(), lambda: self._columns * x)

    def _call(self, r: Vector) -> Vector:
        state = self._session.dials
        options = self._accepted(max(_HEADROOM * state.target / norm(r), EPS)) | self._own
        # Another's solver may write to its matrix, and ours never do.
        is_ours = getattr(self._solver, "__module__", "").startswith("tribench.")
        matrix = self._scaled.plain if is_ours else self._scaled.plain.copy()
        outcome = self._solver(matrix, self._rows * r, **options)
        result = outcome if isinstance(outcome, Result) else None
        state.iterations += max(result.iterations, 1) if result else 1
        state.converged = result.claimed if result else True
        if result is not None and result.products is not None:
            state.products += result.products
        else:
            self.counts_products = False
        x = result.x if result else outcome
        return as_vector("the solver's x", x, len(self._columns), "columns")

    def _accepted(self, rtol: float) -> dict[str, Any]:
        settings, state = self._session.settings, self._session.dials
        offered: dict[str, Any] = {"rtol": rtol, "threads": settings.threads}
        if settings.maxiter is not None:
            offered["maxiter"] = state.maxiter - state.iterations
        if settings.max_products is not None:
            offered["max_products"] = state.budget - state.products
        if settings.time_limit is not None:
            offered["time_limit"] = self._session.seconds_left()
        try:
            parameters = inspect.signature(self._solver).parameters
        except ValueError:  # a compiled function may have no signature
            return {}
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
            return offered
        return {name: value for name, value in offered.items() if name in parameters}
