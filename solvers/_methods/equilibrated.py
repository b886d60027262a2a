"""Any solver, with the scaling and the refinement that `solve` starts from."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._driver.driver import Driver
from .._driver.foreign import as_result
from .._driver.monitor import Monitor, refine_with
from .._driver.options import Options, check_flag, check_options
from .._driver.result import NotApplicableError, Result
from .._driver.status import Status
from .._kernels.types import EPS, Vector
from .._preconditioners.named import check_preconditioner, make_preconditioner
from .._preconditioners.preconditioner import Preconditioner
from .._problem.inputs import MatrixLike, as_vector
from .._problem.real_form import complex_matrix
from .._problem.scaling import equilibrate
from .._problem.stored import StoredMatrix
from .._problem.system import ScaledSystem

_CHANGED_BY_SCALING = ("lower", "upper", "radius", "nonnegative", "min_norm")
_OF_A_AS_GIVEN = ("preconditioner", "lower", "upper", "radius", "min_norm")
_GIVE_SHORTEST = ("hybrid", "ta_min_norm", "lsqminnorm")
# The scaled residual is not the true one, and a second call must rebuild its Krylov space.
_HEADROOM = 0.1


def equilibrated(solver: Callable[..., Any], *, complex: bool = False) -> Callable[..., Result]:
    """Wrap a solver, to see how much of a gain is due to scaling alone.

    The wrapped solver is given the equilibrated matrix diag(r)·A·diag(c), which is symmetric if A
    is. It is called again on the true residual while that helps, and the result is judged on the
    system as it was given. Scaling the rows changes a least-squares problem, so this is meant for
    consistent systems. For `hybrid`, `ta_min_norm` and `lsqminnorm` only the rows are scaled, so
    that the shortest solution stays the same.

    `rtol`, `maxiter`, `max_products`, `time_limit` and `threads` are passed on if the solver takes
    them. `history` and `callback` see the end of each call. For one of our solvers or baselines,
    or a `functools.partial` of one, a `preconditioner` is that of A as given. It is made once, and
    scaled to match.

    Args:
        solver: One of ours, a baseline, or your own function `(A, b, **options)` that returns x,
            `(x, info)` or a `Result`.
        complex: Give your own solver a complex system as it is, and not in real form.

    Examples:
        >>> from tribench.baselines import gmres
        >>> A = [[4e9, 1e9], [1e-9, 3e-9]]
        >>> equilibrated(gmres)(A, [6e9, 7e-9]).x.round(6)
        array([1., 2.])

    References:
        R. Sinkhorn and P. Knopp, Concerning nonnegative matrices and doubly stochastic matrices,
            Pacific J. Math. 21(2), 1967.
    """
    function, keywords = _unbound(solver)
    is_ours = (getattr(function, "__module__", None) or "").startswith("tribench.")
    gives_shortest = is_ours and getattr(function, "__name__", "") in _GIVE_SHORTEST
    bound = {name: keywords[name] for name in _OF_A_AS_GIVEN if is_ours and name in keywords}
    takes_complex = check_flag("complex", complex) or is_ours

    def run(A: MatrixLike, b: ArrayLike, *, x0: ArrayLike | None = None, **options: Any) -> Result:
        options = bound | options
        for name in _CHANGED_BY_SCALING:
            if options.get(name) is not None and options[name] is not False:
                raise NotApplicableError(f"equilibration would change the meaning of {name}")
        shared = {name: options.pop(name) for name in Options.__annotations__ if name in options}
        settings = check_options(shared)
        system = ScaledSystem(A, b, x0)
        system.x0 = None if gives_shortest else system.x0  # whose null-space part would stay in x
        with Driver(system, settings) as driver:
            is_complex = takes_complex and driver.system.is_complex
            call = _ScaledCall(driver, solver, options, is_complex, is_ours, gives_shortest)
            refine_with(driver, call, cost=1, is_complex=is_complex, seeks_fit=False)
            return driver.finish(counts_products=call.counts_products, advice="try another method")

    return run


def _unbound(solver: Callable[..., Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """The function behind any `functools.partial`, and the keywords that are bound to it."""
    keywords: dict[str, Any] = {}
    while isinstance(solver, functools.partial):
        keywords, solver = solver.keywords | keywords, solver.func
    return solver, keywords


class _ScaledCall:
    def __init__(
        self,
        driver: Driver,
        solver: Callable[..., Any],
        own: dict[str, Any],
        is_complex: bool,
        is_ours: bool,
        keeps_columns: bool,
    ) -> None:
        A = driver.system.A
        if not isinstance(A, StoredMatrix):
            raise TypeError("equilibration needs the entries of A, which a LinearOperator hides")
        if keeps_columns:
            self._rows, self._columns = A.unit_row_scale, np.ones(A.shape[1])
            scaled = A.scaled(self._rows, self._columns)
        else:
            scaled, self._rows, self._columns = equilibrate(A, A.is_symmetric())
        self._matrix, given = scaled.plain, own.get("preconditioner")
        if is_ours and (choice := check_preconditioner(given, driver.system)):
            M = make_preconditioner(choice, driver)
            own = own | {"preconditioner": _scaled(M, self._rows, self._columns)}
        if is_complex:  # the two halves of a real form have the same norms, and so the same scales
            self._matrix = complex_matrix(scaled.plain)
            self._rows, self._columns = np.split(self._rows, 2)[0], np.split(self._columns, 2)[0]
        self._driver, self._solver, self._own, self._is_ours = driver, solver, own, is_ours
        self.counts_products = True

    def __call__(self, monitor: Monitor) -> None:
        # Another's solver may write to its matrix, and ours never do.
        matrix = self._matrix if self._is_ours else self._matrix.copy()
        budget, applications = self._driver.budget, self._driver.budget.applications
        options = self._accepted(monitor) | self._own
        result = as_result(self._solver(matrix, self._rows * monitor.b, **options))
        budget.applications = applications + (result.applications or 0)
        budget.setup_seconds += result.setup_seconds or 0.0
        says_solved = not self._is_ours and result.status in (None, Status.SOLVED)
        monitor.converged = result.claimed or says_solved
        monitor.iterations_left -= max((result.iterations or 0) - 1, 0)
        if result.products is None:
            self.counts_products = False
        else:
            monitor.products_left -= result.products
        monitor.end_iteration(self._columns * self._checked(result.x))

    def _checked(self, returned: Any) -> NDArray[Any]:
        x = as_vector("the solver's x", returned, len(self._columns), "columns")
        return x if np.iscomplexobj(self._matrix) else x.real

    def _accepted(self, monitor: Monitor) -> dict[str, Any]:
        settings, rtol = self._driver.settings, max(_HEADROOM * monitor.rtol, EPS)
        offered: dict[str, Any] = {"rtol": rtol, "threads": settings.threads}
        if settings.maxiter is not None:
            offered["maxiter"] = monitor.iterations_left
        if settings.max_products is not None:
            offered["max_products"] = monitor.products_left
        if settings.time_limit is not None:
            offered["time_limit"] = self._driver.budget.seconds_left()
        try:
            parameters = inspect.signature(self._solver).parameters
        except ValueError:  # a compiled function may have no signature
            return {}
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
            return offered
        return {name: value for name, value in offered.items() if name in parameters}


def _scaled(M: Preconditioner, rows: Vector, columns: Vector) -> Preconditioner:
    """M for diag(rows)·A·diag(columns). It stays definite, since a symmetric A has equal scales."""
    # A square M for a rectangular A meets only one of the two.
    before = rows if len(rows) == M.shape[1] else 1.0
    after = columns if len(columns) == M.shape[0] else 1.0
    return M._replace(
        apply=lambda r: M.apply(r / before) / after,
        apply_transposed=lambda v: M.apply_transposed(v / after) / before,
    )
