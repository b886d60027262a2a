"""PETSc's Krylov methods: the measure of how fast a compiled loop should be."""

import functools
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..solvers import NotApplicableError, Result
from ..solvers._toolkit import (
    TRY_SOLVE,
    Driver,
    MatrixLike,
    Options,
    PreconditionerLike,
    ScaledSystem,
    check_count,
    check_options,
    check_preconditioner,
    complex_matrix,
    refine_with,
    route_under,
)
from ._petsc_ksp import KSP_METHODS, Ksp
from ._products import products_of
from ._requirements import (
    make_for,
    require_choice,
    require_entries,
    require_symmetric,
)

_REAL_BUILD = "use gmres or a PETSc with complex scalars, since this one had to take the real form"


def petsc(
    A: MatrixLike,
    b: ArrayLike,
    *,
    method: Literal["cgls", "lsqr", "minres", "gmres", "cg", "bcgs"] = "cgls",
    restart: int = 5,
    pc: Literal["none", "ilu", "icc", "gamg", "gamg-unsmoothed"] = "none",
    preconditioner: PreconditionerLike = None,
    x0: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve Ax = b by one of PETSc's KSP methods. Needs the `petsc` extra.

    One iteration of "gmres" is one cycle of `restart` steps. So that a short run is timed fairly,
    no Python runs inside PETSc's loop unless it could last 5 seconds or outlast `time_limit`, or
    there is a history, a callback or a `preconditioner`.

    A complex system is solved as one where PETSc was built with complex scalars. Another build
    gets the real form, and `Result.route` says so. That slows "gmres" and "bcgs" only.

    Args:
        A: An array or a sparse matrix.
        b: The right-hand side.
        method: "cgls" or "lsqr" for any A, "gmres" or "bcgs" for a square one, and "minres" or
            "cg" for a symmetric one.
        restart: The steps in a cycle of "gmres".
        pc: One of PETSc's own preconditioners: ILU(0), ICC(0), smoothed aggregation, or plain
            aggregation with ILU(0) as its smoother, which withstands convection. They are not for
            "cgls" and "lsqr".
        preconditioner: One of ours instead, as for `cta`. "minres" and "cg" need a definite one.
        x0: The start, by default 0.
        options: As for `cta`.

    Examples:
        >>> petsc([[4, 1], [1, 3]], [6, 7], method="cg", pc="icc").x.round(6)
        array([1., 2.])

    References:
        S. Balay et al., PETSc/TAO Users Manual, Argonne National Laboratory, ANL-21/39.
    """
    require_choice("method", method, KSP_METHODS)
    require_choice("pc", pc, ("none", "ilu", "icc", "gamg", "gamg-unsmoothed"))
    restart = check_count("restart", restart, least=1)
    library, settings, system = _library(), check_options(options), ScaledSystem(A, b, x0)
    _require_suitable(system, method, pc)
    plain = require_entries("petsc", system).plain
    choice = check_preconditioner(preconditioner, system)
    if choice is not None and pc != "none":
        raise ValueError("pc and preconditioner exclude each other: give only one")
    is_complex = system.is_complex and np.dtype(library.ScalarType).kind == "c"
    matrix = complex_matrix(plain) if is_complex else plain
    if pc == "icc" and is_complex and abs(matrix.imag).sum():
        raise NotApplicableError(
            "PETSc's icc takes no complex Hermitian A: use preconditioner='ic'"
        )
    routes = ["real form"] if system.is_complex and not is_complex else []
    advice = _REAL_BUILD if routes and method in ("gmres", "bcgs") else TRY_SOLVE
    with (
        Driver(system, settings) as driver,
        Ksp(library, method, restart, driver.budget) as solver,
    ):
        if choice is not None:
            is_definite = KSP_METHODS[method].needs is require_symmetric
            M = make_for(f"PETSc's {method}", choice, driver, is_definite=is_definite)
            solver.set_ours(matrix, products_of(system, is_complex), M)
            routes.append(route_under(M))
        elif pc == "none":
            solver.set_plain(matrix)
        elif not driver.is_answered() and driver.budget.allows_iteration(solver.cost + 2):
            with driver.budget.setting_up():
                has_worked = solver.set_own(matrix, pc, system.A.is_symmetric())
            if not has_worked:
                cause = f"PETSc's {pc} broke down on this A"
                return driver.finish(route="; ".join(routes), advice=advice, cause=cause)
        refine_with(driver, solver.call, cost=solver.cost + 2, is_complex=is_complex)
        return driver.finish(route="; ".join(routes), advice=advice)


def _require_suitable(system: ScaledSystem, method: str, pc: str) -> None:
    if require := KSP_METHODS[method].needs:
        require(f"PETSc's {method}", system)
    elif pc != "none":
        raise NotApplicableError(
            f"PETSc's {method} would need a pc for AᵀA: choose another method, such as 'gmres'"
        )
    if pc == "icc":
        require_symmetric("PETSc's icc", system)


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
