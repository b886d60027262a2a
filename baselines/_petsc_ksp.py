"""One of PETSc's solvers with its matrix and preconditioner, to be called for each round."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ..solvers._toolkit import Budget, Monitor, Preconditioner, ScaledSystem
from ._products import Map, Products
from ._requirements import require_square, require_symmetric

_LARGEST_COUNT = 2**31 - 1
_PRODUCT_EVENTS = ("MatMult", "MatMultTranspose")

# A generous estimate of the time of a step, and the longest run to leave unwatched on its word.
_SECONDS_PER_STEP, _SECONDS_PER_NUMBER = 2e-6, 2e-9
_UNWATCHED_SECONDS = 5.0
_PC_SLOWDOWN = 20  # of a step, by a V-cycle

# GAMG's smoothed prolongation and its Chebyshev smoother assume a symmetric A, and stall or diverge
# under convection. The prefix keeps these options from any other solver in the process.
_UNSMOOTHED_PREFIX = "tribench_unsmoothed_"
_UNSMOOTHED_GAMG = {
    "pc_gamg_agg_nsmooths": 0,
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "ilu",
    "mg_levels_pc_factor_shift_type": "nonzero",
}


class KspMethod(NamedTuple):
    needs: Callable[[str, ScaledSystem], None] | None
    step_products: int
    side: str = ""  # of a preconditioner; none where PETSc would take it for one of AᵀA
    norm: str = "UNPRECONDITIONED"


KSP_METHODS = {
    "cgls": KspMethod(None, 2),
    "lsqr": KspMethod(None, 2),
    "minres": KspMethod(require_symmetric, 1, "LEFT", "PRECONDITIONED"),  # it has no other test
    "gmres": KspMethod(require_square, 1, "RIGHT"),
    "cg": KspMethod(require_symmetric, 1, "LEFT"),
    "bcgs": KspMethod(require_square, 2, "RIGHT"),
}


class Ksp:
    """It lasts as long as its `with` block, and one of the `set_` methods gives it its matrix."""

    def __init__(self, library: Any, method: str, restart: int, budget: Budget) -> None:
        self._library, self._ksp = library, library.KSP().create(library.COMM_SELF)
        self._ksp.setType(method)
        self._ksp.getPC().setType("none")
        self._ksp.setGMRESRestart(restart)
        self._name, self._method, self._budget = method, KSP_METHODS[method], budget
        self._cycle = restart if method == "gmres" else 1
        self.cost = restart + 1 if method == "gmres" else self._method.step_products
        self._right: Preconditioner | None = None
        self._has_own_pc = False
        self._counted = self._steps_seen = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ksp.destroy()

    def set_plain(self, matrix: Any) -> None:
        self._ksp.setOperators(_as_petsc(self._library, matrix))
        numbers = 2 * matrix.size + (8 + 2 * self._cycle) * max(matrix.shape)
        self._step_seconds = _SECONDS_PER_STEP + _SECONDS_PER_NUMBER * numbers

    def set_own(self, matrix: Any, pc: str, is_symmetric: bool) -> bool:
        """Set up one of PETSc's preconditioners. Returns whether that has worked."""
        library, ksp = self._library, self._ksp
        matrix, kind = _with_whole_diagonal(matrix), pc.removesuffix("-unsmoothed")
        if (
            kind == "gamg"
            and matrix.count_nonzero() == np.count_nonzero(matrix.diagonal()) < matrix.shape[0]
        ):
            return False  # GAMG crashes on a singular diagonal matrix
        self.set_plain(matrix)
        self._step_seconds *= _PC_SLOWDOWN
        flag = "HERMITIAN" if matrix.data.imag.any() else "SYMMETRIC"
        ksp.getOperators()[0].setOption(getattr(library.Mat.Option, flag), is_symmetric)
        self._has_own_pc = True
        self._set_pc(kind)
        if pc == "ilu":  # as PETSc advises for zero pivots; its icc shifts unasked
            ksp.getPC().setFactorShift(library.Mat.FactorShiftType.NONZERO)
        elif pc == "gamg-unsmoothed":
            self._set_unsmoothed_gamg()
        try:
            ksp.setUp()
            ksp.setUpOnBlocks()
        except library.Error:
            return False
        return not ksp.getPC().getFailedReason()

    def set_ours(self, matrix: Any, A: Products, M: Preconditioner) -> None:
        library = self._library
        if self._method.side:
            self.set_plain(matrix)
            self._set_pc("python")
            self._ksp.getPC().setPythonContext(_Shell(A, A.in_own_arithmetic(M.apply)))
        else:
            product, self._right = A.times(M), M
            shell = _Shell(A, product.apply, product.apply_adjoint)
            operator = library.Mat().createPython(product.shape, shell, comm=library.COMM_SELF)
            self._ksp.setOperators(operator.setUp())
        self._step_seconds = np.inf  # M may take any time

    def _set_pc(self, kind: str) -> None:
        self._ksp.getPC().setType(kind)
        self._ksp.setPCSide(getattr(self._library.PC.Side, self._method.side))
        self._ksp.setNormType(getattr(self._library.KSP.NormType, self._method.norm))

    def _set_unsmoothed_gamg(self) -> None:
        database, pc = self._library.Options(_UNSMOOTHED_PREFIX), self._ksp.getPC()
        for name, value in _UNSMOOTHED_GAMG.items():
            database[name] = value
        pc.setOptionsPrefix(_UNSMOOTHED_PREFIX)
        pc.setFromOptions()

    def call(self, monitor: Monitor) -> None:
        ksp, library = self._ksp, self._library
        if self._right is not None:
            monitor.substitute(self._right.apply, self._right.shape[1])
        # Starting takes one more product, and MINRES makes another to finish.
        iterations = min(monitor.iterations_left, (monitor.products_left - 2) // self.cost)
        steps = min(iterations * self._cycle, _LARGEST_COUNT)
        ksp.setTolerances(rtol=min(monitor.rtol, 0.5), atol=0.0, max_it=steps)
        ksp.monitorCancel()
        unwatched = min(_UNWATCHED_SECONDS, monitor.seconds_left())
        if monitor.is_observed or steps * self._step_seconds > unwatched:
            ksp.setMonitor(lambda _, step, residual: self._watch(monitor, step, residual))
        b, x = (np.array(v, library.ScalarType) for v in (monitor.b, monitor.x))
        self._counted, self._steps_seen = self._products_after(0), 0
        left = monitor.iterations_left
        try:
            ksp.solve(library.Vec().createWithArray(b), library.Vec().createWithArray(x))
        except library.Error as error:  # PETSc wraps Ctrl-C, and whatever a callback raises
            raise error.__cause__ or error from None
        self._count_products(monitor, steps := ksp.getIterationNumber())
        if self._has_own_pc:  # one before each product, and but for CG one to start or finish
            self._budget.applications += self._counted + (self._name != "cg")
        monitor.x = x if monitor.is_complex else x.real.copy()
        taken = max(-(-steps // self._cycle), 1)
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
        self._count_products(monitor, step)
        if step % self._cycle == 0:
            with self._budget.observing():
                x = self._ksp.buildSolution().getArray()
            monitor.end_iteration(x.copy() if monitor.is_complex else x.real.copy())
        elif monitor.wants_steps(self._cycle):
            monitor.end_step(residual)

    def _count_products(self, monitor: Monitor, steps: int) -> None:
        before, self._counted = self._counted, self._products_after(steps)
        monitor.products_left -= self._counted - before

    def _products_after(self, steps: int) -> int:
        """From PETSc's log, unless that would take in the products within a V-cycle too."""
        if self._has_own_pc:
            restarts = max(steps - 1, 0) // self._cycle if self._name == "gmres" else 0
            return steps * self._method.step_products + restarts
        events = map(self._library.Log.Event, _PRODUCT_EVENTS)
        return sum(int(event.getPerfInfo()["count"]) for event in events)


class _Shell:
    """A matrix or a preconditioner for PETSc to call, by the names that it looks for."""

    def __init__(self, A: Products, forward: Map, adjoint: Map | None = None) -> None:
        def on_vectors(apply: Map) -> Callable[[Any, Any, Any], None]:
            def run(_: Any, given: Any, image: Any) -> None:
                v = given.getArray(readonly=True)
                image.getArray()[:] = apply(np.array(v if A.dtype is np.complex128 else v.real))

            return run

        self.apply = self.mult = on_vectors(forward)
        if adjoint is not None:
            self.multHermitian = on_vectors(adjoint)
            self.multTranspose = on_vectors(lambda u: adjoint(u.conj()).conj())


def _with_whole_diagonal(matrix: Any) -> Any:
    """In CSR, with any zero of the diagonal stored, without which PETSc refuses to factorise."""
    csr = sparse.csr_array(matrix)
    if csr.diagonal().all():
        return csr
    coo, missing = csr.tocoo(), np.flatnonzero(csr.diagonal() == 0)
    places = np.append(coo.row, missing), np.append(coo.col, missing)
    return sparse.csr_array((np.append(coo.data, np.zeros(len(missing))), places), csr.shape)


def _as_petsc(library: Any, plain: Any) -> Any:
    if not sparse.issparse(plain):
        array = np.array(plain, library.ScalarType, order="F")
        return library.Mat().createDense(plain.shape, array=array, comm=library.COMM_SELF)
    indices = (array.astype(library.IntType) for array in (plain.indptr, plain.indices))
    values = plain.data.astype(library.ScalarType, copy=False)
    return library.Mat().createAIJ(plain.shape, csr=(*indices, values), comm=library.COMM_SELF)
