"""PyAMG's algebraic multigrid with its own defaults, accelerated by a Krylov method."""

import ctypes
import functools
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from .._common.quiet import without_warnings
from ..solvers import Result
from ..solvers._toolkit import (
    Driver,
    MatrixLike,
    Options,
    ScaledSystem,
    StopError,
    check_options,
    entries_of,
    interruptible,
    refine_with,
)
from ._products import Map, products_of
from ._requirements import require_choice, require_entries, require_square
from ._scipy_calls import call_bicgstab, call_cg

_ADVICE = "try solve, since multigrid is for matrices like those of elliptic equations"
# If coarsening stalls, PyAMG takes the dense pseudoinverse of whatever is left, however large.
_LARGEST_PSEUDOINVERSE = 500
_HUB = 10  # times the mean length of a row
_ONE_SET_UP = threading.Lock()  # at a time, since each borrows two global names


def pyamg(
    A: MatrixLike,
    b: ArrayLike,
    *,
    method: Literal["classical", "aggregation"] = "classical",
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve the square system Ax = b by PyAMG's V-cycles, as the preconditioner of a Krylov method.

    That is CG if A is symmetric, and BiCGSTAB if not. `Result.products` counts their products,
    and `Result.applications` the cycles. Building the levels cannot be interrupted, except on
    Linux, under a `time_limit`, and where some rows or columns are far longer than the rest.

    Args:
        A: A square array or sparse matrix.
        b: The right-hand side.
        method: "classical" for ruge_stuben_solver, which takes a complex system in real form, or
            "aggregation" for smoothed_aggregation_solver.
        x0: The start, by default 0.
        options: As for `cta`.

    Examples:
        >>> result = pyamg([[4, 1], [1, 3]], [6, 7], method="aggregation")
        >>> print(result.status, result.x.round(6))
        solved [1. 2.]

    References:
        N. Bell, L. N. Olson and J. Schroder, PyAMG: algebraic multigrid solvers in Python, J. Open
            Source Software 7(72), 2022.
    """
    require_choice("method", method, ("classical", "aggregation"))
    settings, system = check_options(options), ScaledSystem(A, b, x0)
    require_square("pyamg", system)
    matrix = require_entries("pyamg", system)
    is_complex, is_symmetric = system.is_complex and method != "classical", matrix.is_symmetric()
    route = "real form" if system.is_complex and not is_complex else ""
    with Driver(system, settings) as driver:
        if driver.is_answered() or not driver.budget.allows_iteration(2):
            return driver.finish(route=route, advice=_ADVICE)
        with _cycles(driver, entries_of(matrix, is_complex), method, is_symmetric) as cycle:
            if cycle is None:
                cause = "" if driver.budget.timed_out else "PyAMG's set-up broke down on this A"
                return driver.finish(route=route, advice=_ADVICE, cause=cause)
            products = products_of(system, is_complex)._replace(precondition=cycle)
            call = functools.partial(call_cg if is_symmetric else call_bicgstab, products)
            refine_with(driver, call, cost=2, is_complex=is_complex)
        return driver.finish(route=route, advice=_ADVICE)


@contextmanager
def _cycles(driver: Driver, entries: Any, method: str, is_symmetric: bool) -> Iterator[Map | None]:
    """The counted V-cycle. None if the set-up fails or outlasts the time limit."""
    operator = functools.cache(lambda: _cycle(entries, method, is_symmetric))

    @np.errstate(all="ignore")  # a cycle that overflows is for the exit check to judge
    def work(r: NDArray[Any] | None) -> Any:
        return operator() is not None if r is None else operator().matvec(r)

    # Hubs make the coarse levels dense, and the set-up can take many minutes. A mesh is spared the
    # forked process, since sending it each vector would slow PyAMG where it is at its best.
    longest = max(np.diff(entries.indptr).max(), np.bincount(entries.indices).max(initial=0))
    has_hubs = longest * entries.shape[0] > _HUB * entries.nnz
    with interruptible(work, driver) if has_hubs else nullcontext(work) as run:

        def cycle(r: NDArray[Any]) -> Any:
            driver.budget.applications += 1
            if (image := run(r)) is None:
                raise StopError
            return image

        with driver.budget.setting_up():
            is_ready = run(None)
        yield cycle if is_ready else None


def _cycle(entries: Any, method: str, is_symmetric: bool) -> Any:
    """One V-cycle as a LinearOperator. None if the levels are not finite."""
    from pyamg import coarse_grid_solver, ruge_stuben_solver, smoothed_aggregation_solver

    indices = sparse.safely_cast_index_arrays(entries, np.int32, "PyAMG")
    matrix = sparse.csr_array((entries.data, *indices), entries.shape, copy=True)
    quietly = without_warnings(module="pyamg|scipy.linalg|scipy.sparse")
    with _ONE_SET_UP, _own_random_numbers(), _without_printing(), quietly:
        try:
            if method == "classical":
                solver = ruge_stuben_solver(matrix)
            else:
                symmetry = "hermitian" if is_symmetric else "nonsymmetric"
                solver = smoothed_aggregation_solver(matrix, symmetry=symmetry)
            coarsest = solver.levels[-1].A
            if coarsest.shape[0] > _LARGEST_PSEUDOINVERSE:
                solver.coarse_solver = coarse_grid_solver(("gauss_seidel", {"sweep": "symmetric"}))
            # The pseudoinverse is made on first use, and belongs to the set-up.
            solver.coarse_solver(coarsest, np.zeros(coarsest.shape[0], matrix.dtype))
        except ValueError:  # how LAPACK's wrappers refuse NaN
            return None
    return solver.aspreconditioner()


@contextmanager
def _own_random_numbers() -> Iterator[None]:
    """Unless given a start for a spectral radius, PyAMG draws on the caller's global generator."""
    from pyamg.aggregation import smooth

    estimate, random = smooth.approximate_spectral_radius, np.random.RandomState(0)

    def from_own_start(A: Any) -> Any:
        start = random.rand(A.shape[1], 1)
        if A.dtype.kind == "c":
            start = start + 1j * random.rand(A.shape[1], 1)
        return estimate(A, initial_guess=start)

    smooth.approximate_spectral_radius = from_own_start
    try:
        yield
    finally:
        smooth.approximate_spectral_radius = estimate


@contextmanager
def _without_printing() -> Iterator[None]:
    """Classical interpolation prints a line from C++ for each row that has a zero denominator.

    glibc lets C's `stdout` be replaced, which Python's output in other threads does not use.
    """
    if platform.libc_ver()[0] != "glibc":
        yield
        return
    stdout = ctypes.c_void_p.in_dll(ctypes.CDLL(None), "stdout")
    callers, stdout.value = stdout.value, _nowhere()
    try:
        yield
    finally:
        stdout.value = callers


@functools.cache
def _nowhere() -> int:
    """A C stream with room for one byte. It stays open: another thread may yet write to it."""
    open_memory = ctypes.CDLL(None).fmemopen
    open_memory.restype = ctypes.c_void_p
    return int(open_memory(None, ctypes.c_size_t(1), b"w"))
