"""One matrix, solved for one right-hand side after another on the same set-up."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..._certificates.min_norm import CERTIFICATE_PRODUCTS, certify_min_norm, check_gap
from ..._driver.driver import Driver
from ..._driver.options import Settings, check_flag, check_number, check_options, has_limit
from ..._driver.result import Result
from ..._preconditioners.named import (
    PreconditionerLike,
    build,
    check_preconditioner,
    make_preconditioner,
)
from ..._problem.inputs import MatrixLike, as_columns, as_matrix, is_complex
from ..._problem.system import ScaledSystem
from .any_solution import find_solution
from .block import MOST_STEPS, solve_block
from .columns import Tally, joined, starts_of, unstarted
from .light_rows import solve_light_rows, warning_of_light_rows
from .setup import Setup
from .shortest import find_shortest
from .strategy import Strategy

_MOSTLY_ZEROS = 0.1  # the share of nonzeros below which a dense array is compressed
_SMALL_ARRAY = 10_000
_BLOCK_ENTRIES, _NARROWEST_BLOCK = 2**20, 4


class Request(NamedTuple):
    """The options of one call, checked."""

    min_norm: bool
    gap_rtol: float
    settings: Settings
    has_limit: bool

    @classmethod
    def of(cls, min_norm: Any, gap_rtol: Any, options: Mapping[str, Any]) -> "Request":
        checked = check_flag("min_norm", min_norm), check_gap(gap_rtol), check_options(options)
        return cls(*checked, has_limit(options))


class MatrixSolver:
    def __init__(
        self, A: MatrixLike, preconditioner: PreconditionerLike, workspace_mb: float | None
    ) -> None:
        self._workspace_mb = workspace_mb
        if workspace_mb is not None:
            self._workspace_mb = check_number("workspace_mb", workspace_mb)
        self._A, self._preconditioner = _compressed(as_matrix(A)), preconditioner
        self._forms: dict[bool, _Form] = {}  # by whether it is the real form of a complex system

    def solve(self, b: ArrayLike, x0: ArrayLike | None, request: Request) -> Result:
        rows, columns = self._A.shape
        rhs = as_columns("b", b, rows, "rows")
        start = None if x0 is None else as_columns("x0", x0, columns, "columns")
        starts = starts_of(rhs, start)
        if rhs.ndim == 1:
            form, system = self._posed(rhs, starts[0], request.settings.rtol)
            return form.solve(system, request, 1)
        return self._solve_columns(rhs, starts, request)

    def _solve_columns(
        self, rhs: NDArray[Any], starts: list[NDArray[Any] | None], request: Request
    ) -> Result:
        columns = self._A.shape[1]
        tally, settings = Tally(len(starts)), request.settings
        tried_together = 0  # the columns before this one
        dtype = complex if is_complex(self._A, rhs) else float

        def shared() -> Request:
            """With no limit given, each right-hand side has the default one to itself."""
            return (
                request._replace(settings=tally.share_of(settings))
                if request.has_limit
                else request
            )

        for j, start in enumerate(starts):
            if j >= tried_together and start is None:
                together = self._solve_together(rhs[:, j:], shared())
                for column, result in enumerate(together, j):
                    tally.add(column, result)
                tried_together = j + len(together)
            if j and j not in tally.results and start is None and not settings.has_time_left():
                tally.add(j, unstarted(rhs[:, j], np.zeros(columns, dtype), settings))
            if j not in tally.results:
                form, system = self._posed(rhs[:, j], start, settings.rtol)
                tally.add(j, form.solve(system, shared(), tally.to_come))
        return joined([tally.results[j] for j in range(len(starts))], columns)

    def check(self) -> None:
        """Raise now whatever is wrong with A or the preconditioner."""
        self._posed(np.zeros(self._A.shape[0]), None, rtol=0.0)

    def _solve_together(self, columns: NDArray[Any], request: Request) -> list[Result | None]:
        """Of as many of these columns as make a block, if there are factors to solve them with."""
        form, settings = self._forms.get(is_complex(self._A, columns)), request.settings
        limits = [limit for limit in (settings.max_products, settings.maxiter) if limit is not None]
        is_observed = settings.history or settings.callback is not None
        if (
            form is None
            or request.min_norm
            or is_observed
            or min(limits, default=math.inf) <= MOST_STEPS
        ):
            return []
        if (M := form.setup.last_factors) is None or not settings.has_time_left():
            return []
        width = max(_BLOCK_ENTRIES // max(self._A.shape), _NARROWEST_BLOCK)
        return solve_block(form.system, M, columns[:, :width], settings)

    def _posed(
        self, b: NDArray[Any], x0: NDArray[Any] | None, rtol: float
    ) -> tuple["_Form", ScaledSystem]:
        if form := self._forms.get(is_complex(self._A, b, x0)):
            return form, form.system.with_rhs(b, x0)
        system = ScaledSystem(self._A, b, x0, rtol)
        form = _Form(system, self._preconditioner, self._workspace_mb)
        self._forms[system.is_complex] = form
        return form, system


class _Form:
    """A as it is prepared for real systems, or for complex ones."""

    def __init__(
        self, system: ScaledSystem, preconditioner: PreconditionerLike, workspace_mb: float | None
    ) -> None:
        self.system, self._choice = system, check_preconditioner(preconditioner, system)
        workspace = None if workspace_mb is None else 2**20 * workspace_mb
        is_none = self._choice is None and preconditioner is not None
        self.setup, self._solved = Setup(system.A, workspace, may_factorise=not is_none), 0

    def solve(self, system: ScaledSystem, request: Request, to_come: int) -> Result:
        min_norm, gap_rtol, settings, _ = request
        with Driver(system, settings, reserve=CERTIFICATE_PRODUCTS if min_norm else 0) as driver:
            budget, M = driver.budget, None
            self._solved += 1
            # As many solves again are expected as there have been, unless more are known to come.
            self.setup.expect(max(to_come, self._solved), driver)
            strategy, certificate, warning = Strategy(driver, self.setup), None, ""
            if self._choice is not None:
                with strategy.outliving_failure():
                    built = build(self._choice, driver)
                    if budget.affords(0):  # or it was cut short
                        self._choice = built
                    M = make_preconditioner(built, driver)
            if min_norm:
                if 0 not in system.A.shape:
                    find_shortest(strategy, M, gap_rtol)
                strategy.conclude()
                dual = np.zeros(system.A.shape[0]) if driver.best.dual is None else driver.best.dual
                certificate = certify_min_norm(driver, dual, gap_rtol)
                warning = warning_of_light_rows(driver)
            elif 0 not in system.A.shape:
                find_solution(strategy, M)
                strategy.conclude()
                warning = solve_light_rows(strategy, M)
            result = driver.finish(
                certificate=certificate,
                route="; ".join(strategy.stage_products),
                stage_products=strategy.stage_products,
                advice=_advice(strategy, min_norm),
            )
        failure = strategy.failure and f"{strategy.failure}, so solve went on without that plan."
        message = f"{result.message or warning} {failure}".strip()
        return result if message == result.message else dataclasses.replace(result, message=message)


def _advice(strategy: Strategy, min_norm: bool) -> str:
    driver = strategy.driver
    rows, columns = driver.system.A.shape
    if min_norm and rows >= columns and driver.is_answered():
        return "leave out min_norm if the columns are independent, since x is then the only answer"
    if driver.best.is_best_fit is False and rows > columns:
        return "try columns that are further from dependent, as centring them makes them"
    if strategy.lacks_memory:
        return "try a larger workspace_mb, since the factors of A did not fit, or a preconditioner"
    return f"try a preconditioner, or {'superlu' if rows == columns else 'lsqminnorm'}"


def _compressed(A: Any) -> Any:
    is_large_array = isinstance(A, np.ndarray) and A.size >= _SMALL_ARRAY
    if is_large_array and A.dtype == np.float64 and np.count_nonzero(A) < _MOSTLY_ZEROS * A.size:
        return sparse.csr_array(A)
    return A
