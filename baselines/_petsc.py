"""PETSc's Krylov methods, unpreconditioned: the measure of how fast a compiled loop should be."""

import functools
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..solvers import Result
from ..solvers._toolkit import (
    Driver,
    MatrixLike,
    Monitor,
    Options,
    ScaledSystem,
    check_count,
    check_options,
    complex_matrix,
    refine_with,
)
from ._requirements import require_entries, require_square, require_symmetric

_REQUIREMENTS = {"cgls": None, "lsqr": None, "minres": require_symmetric, "gmres": require_square}
_LARGEST_COUNT = 2**31 - 1
_PRODUCT_EVENTS = ("MatMult", "MatMultTranspose")

# A generous estimate of the time of a step, and the longest run to leave unwatched on its word.
_SECONDS_PER_STEP, _SECONDS_PER_NUMBER = 2e-6, 2e-9
_UNWATCHED_SECONDS = 5.0
_REAL_BUILD = "use gmres or a PETSc with complex scalars, since this one had to take the real form"


def petsc(
    A: MatrixLike,
    b: ArrayLike,
    *,
    method: Literal["cgls", "lsqr", "minres", "gmres"] = "cgls",
    restart: int = 5,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b by one of PETSc's KSP methods. Needs the `petsc` extra.

    Products are read from PETSc's own log. One iteration of "gmres" is one cycle of `restart`
    steps. So that a short run is timed fairly, no Python runs inside PETSc's loop unless it could
    last 5 seconds or outlast `time_limit`, or there is a history or a callback.

    A complex system is solved as one where PETSc was built with complex scalars. Another build
    gets the real form, and `Result.route` says so. That slows "gmres", but not the other methods.

    Examples:
        >>> petsc([[4, 1], [1, 3]], [6, 7], method="minres").x.round(6)
        array([1., 2.])

    References:
        S. Balay et al., PETSc/TAO Users Manual, Argonne National Laboratory, ANL-21/39.
    """
    if not isinstance(method, str) or method not in _REQUIREMENTS:
        raise ValueError(f"method must be one of {', '.join(_REQUIREMENTS)}, not {method!r}")
    restart = check_count("restart", restart, least=1)
    library, settings, system = _library(), check_options(options), ScaledSystem(A, b, x0)
    if require := _REQUIREMENTS[method]:
        require(f"PETSc's {method}", system)
    plain = require_entries("petsc", system).plain
    is_complex = system.is_complex and np.dtype(library.ScalarType).kind == "c"
    solver = _Ksp(library, complex_matrix(plain) if is_complex else plain, method, restart)
    with Driver(system, settings) as driver:
        try:
            refine_with(driver, solver.call, cost=solver.cost + 2, is_complex=is_complex)
        finally:
            solver.destroy()
        if is_complex or not system.is_complex:
            return driver.finish()
        if method == "gmres":
            return driver.finish(route="real form", advice=_REAL_BUILD)
        return driver.finish(route="real form")


@functools.cache
def _library() -> Any:
    try:
        from petsc4py import PETSc
    except ImportError:
        raise ImportError("PETSc is not installed: install tribench's `petsc` extra") from None
    library: Any = PETSc
    library.Log.begin()
    for name in ("Vec", "PC", "KSP"):  # only products are wanted, and logging takes time
        library.Log.Class(name).deactivate()
    return library


class _Ksp:
    """One of PETSc's solvers with its matrix, to be called for each round."""

    def __init__(self, library: Any, plain: Any, method: str, restart: int) -> None:
        self._library, self._ksp = library, library.KSP().create(library.COMM_SELF)
        self._ksp.setOperators(_as_petsc(library, plain))
        self._ksp.setType(method)
        self._ksp.getPC().setType("none")
        self._ksp.setGMRESRestart(restart)
        self._cycle = restart if method == "gmres" else 1
        self.cost = restart + 1 if method == "gmres" else 1 + (method != "minres")
        numbers = 2 * plain.size + (8 + 2 * self._cycle) * max(plain.shape)
        self._step_seconds = _SECONDS_PER_STEP + _SECONDS_PER_NUMBER * numbers
        self._logged = self._steps_seen = 0

    def destroy(self) -> None:
        self._ksp.destroy()

    def call(self, monitor: Monitor) -> None:
        ksp, library = self._ksp, self._library
        # Starting takes one more product, and MINRES makes another to finish.
        iterations = min(monitor.iterations_left, (monitor.products_left - 2) // self.cost)
        steps = min(iterations * self._cycle, _LARGEST_COUNT)
        ksp.setTolerances(rtol=min(monitor.rtol, 0.5), atol=0.0, max_it=steps)
        ksp.monitorCancel()
        unwatched = min(_UNWATCHED_SECONDS, monitor.seconds_left())
        if monitor.is_observed or steps * self._step_seconds > unwatched:
            ksp.setMonitor(lambda _, step, residual: self._watch(monitor, step, residual))
        b, x = (np.array(v, library.ScalarType) for v in (monitor.b, monitor.x))
        self._logged, self._steps_seen = self._products_logged(), 0
        left = monitor.iterations_left
        try:
            ksp.solve(library.Vec().createWithArray(b), library.Vec().createWithArray(x))
        except library.Error as error:  # PETSc wraps Ctrl-C, and whatever a callback raises
            raise error.__cause__ or error from None
        self._count_products(monitor)
        monitor.x = x if monitor.is_complex else x.real.copy()
        taken = max(-(-ksp.getIterationNumber() // self._cycle), 1)
        if monitor.iterations_left > left - taken:
            monitor.iterations_left = left - taken + 1
            monitor.end_iteration(monitor.x)
        monitor.converged = ksp.getConvergedReason() > 0

    def _watch(self, monitor: Monitor, step: int, residual: float) -> None:
        if monitor.is_spent():
            self._ksp.setTolerances(max_it=max(step, 1))
        if not monitor.is_observed or step == self._steps_seen:
            return
        self._steps_seen = step
        self._count_products(monitor)
        if step % self._cycle == 0:
            x = self._ksp.buildSolution().getArray()
            monitor.end_iteration(x.copy() if monitor.is_complex else x.real.copy())
        elif monitor.wants_steps(self._cycle):
            monitor.end_step(residual)

    def _count_products(self, monitor: Monitor) -> None:
        before, self._logged = self._logged, self._products_logged()
        monitor.products_left -= self._logged - before

    def _products_logged(self) -> int:
        events = map(self._library.Log.Event, _PRODUCT_EVENTS)
        return sum(int(event.getPerfInfo()["count"]) for event in events)


def _as_petsc(library: Any, plain: Any) -> Any:
    if not sparse.issparse(plain):
        array = np.array(plain, library.ScalarType, order="F")
        return library.Mat().createDense(plain.shape, array=array, comm=library.COMM_SELF)
    indices = (array.astype(library.IntType) for array in (plain.indptr, plain.indices))
    values = plain.data.astype(library.ScalarType, copy=False)
    return library.Mat().createAIJ(plain.shape, csr=(*indices, values), comm=library.COMM_SELF)
