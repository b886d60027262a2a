"""PETSc's Krylov methods, unpreconditioned: the measure of how fast a compiled loop should be."""

import functools
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike
from scipy import sparse

from ..solvers._core.inputs import MatrixLike
from ..solvers._core.options import Options, check_count, check_options
from ..solvers._core.result import Result
from ..solvers._core.session import Session
from ..solvers._core.stored import StoredMatrix
from ..solvers._core.system import System
from ._monitor import Monitor, refine_with
from ._requirements import require_entries, require_square, require_symmetric

_REQUIREMENTS = {"cgls": None, "lsqr": None, "minres": require_symmetric, "gmres": require_square}
_LARGEST_COUNT = 2**31 - 1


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

    Products are read from PETSc's own log. So that no Python runs inside its loop, `time_limit`
    is checked only between calls of PETSc, and `history` and `callback` see only the end of each.
    One iteration of "gmres" is one cycle of `restart` steps.
    """
    if not isinstance(method, str) or method not in _REQUIREMENTS:
        raise ValueError(f"method must be one of {', '.join(_REQUIREMENTS)}, not {method!r}")
    restart = check_count("restart", restart, least=1)
    library, settings, system = _library(), check_options(options), System(A, b, x0)
    if require := _REQUIREMENTS[method]:
        require(f"PETSc's {method}", system)
    ksp = _create_solver(library, require_entries("petsc", system), method, restart)
    steps, cost = (restart, restart + 1) if method == "gmres" else (1, 1 + (method != "minres"))

    def call(monitor: Monitor) -> None:
        # Starting takes one more product, and MINRES makes another to finish.
        iterations = min(monitor.iterations_left, (monitor.products_left - 2) // cost)
        limit = min(iterations * steps, _LARGEST_COUNT)
        ksp.setTolerances(rtol=min(monitor.rtol, 0.5), atol=0.0, max_it=limit)
        before = _products_logged(library)
        ksp.solve(*(library.Vec().createWithArray(v) for v in (monitor.b, monitor.x)))
        monitor.products_left -= _products_logged(library) - before
        monitor.iterations_left -= max(-(-ksp.getIterationNumber() // steps) - 1, 0)
        monitor.end_iteration(monitor.x)
        monitor.converged = ksp.getConvergedReason() > 0

    session = Session(system, settings)
    try:
        refine_with(session, call, cost + 2)
    finally:
        ksp.destroy()
    return session.finish()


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


def _products_logged(library: Any) -> int:
    events = ("MatMult", "MatMultTranspose")
    return sum(int(library.Log.Event(name).getPerfInfo()["count"]) for name in events)


def _create_solver(library: Any, matrix: StoredMatrix, method: str, restart: int) -> Any:
    plain, serial = matrix.plain, library.COMM_SELF
    if sparse.issparse(plain):
        indices = (array.astype(library.IntType) for array in (plain.indptr, plain.indices))
        mat = library.Mat().createAIJ(matrix.shape, csr=(*indices, plain.data), comm=serial)
    else:
        mat = library.Mat().createDense(matrix.shape, array=plain.copy(order="F"), comm=serial)
    ksp = library.KSP().create(serial)
    ksp.setOperators(mat)
    ksp.setType(method)
    ksp.getPC().setType("none")
    ksp.setGMRESRestart(restart)
    return ksp
