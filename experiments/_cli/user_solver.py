"""A user's solver for `tribench solve`: a run's code calls and judges it, but in this process."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any

import numpy as np

from ..._common.errors import InputError
from ...solvers import NotApplicableError, Result, Status
from ...solvers._toolkit import as_result, complex_vector
from .._config.user_code import UserCode
from .._run.messages import Call
from .._run.solver import Solver
from .._run.worker.failures import as_failure
from .._run.worker.importing import import_solver
from .._run.worker.judge import judge, solution_of
from .._run.worker.reported import own_seconds, setup_seconds
from .._run.worker.system import LinearSystem

_PRODUCTS = 10**6
_FLAGS = {"limits.products": "--max-products", "limits.seconds": "--time-limit"}


def user_method(name: str, code: UserCode, given: Mapping[str, Any]) -> Callable[..., Result]:
    """A function of A and b, whose result has the status that a run would give it."""
    options = dict(given)
    call = Call(
        rtol=options.pop("rtol"),
        products=options.pop("max_products", _PRODUCTS),
        seconds=options.pop("time_limit", math.inf),
    )
    solver = Solver(name, name, code, "", options, equilibrate=False, threads=1, digest="")
    with _as_users_code(solver, InputError):
        imported = import_solver(solver)

    def solve(A: Any, b: Any) -> Result:
        dtype = np.result_type(A.dtype, b.dtype, np.float64)
        system = LinearSystem(A.astype(dtype, copy=False), b.astype(dtype, copy=False), {})
        is_in_real_form = system.is_complex and not imported.takes_complex
        system = system.real_form if is_in_real_form else system
        own, keywords = system.copy(), imported.keywords(call, solver.threads, {})
        with _as_users_code(solver, RuntimeError):
            began = time.perf_counter()
            result = as_result(imported.function(own.A, own.b, **keywords))
            wall = time.perf_counter() - began
            setup = setup_seconds(result, solver, own_seconds(result, wall) or wall)
            cells = judge(result, wall, system, solver, call)
        x, message = solution_of(result, system), cells["message"]
        for key, flag in _FLAGS.items():
            message = message.replace(key, flag)
        is_proven = cells.get("certificate") == "valid" and not is_in_real_form
        return replace(
            result,
            x=complex_vector(x) if is_in_real_form else x,
            status=Status(cells["status"]),
            message=message.removesuffix(", or try equilibrate: true"),
            certificate=result.certificate if is_proven else None,
            normal_residual=math.nan if (normal := cells["normal_residual"]) is None else normal,
            setup_seconds=setup or 0.0,
            **{key: cells[key] for key in ("residual", "iterations", "products", "route")},
        )

    return solve


@contextmanager
def _as_users_code(solver: Solver, kind: type[Exception]) -> Iterator[None]:
    """What it prints stays out of the report, and its exit status cannot pass for ours."""
    try:
        with redirect_stdout(sys.stderr), np.errstate():
            yield
    except NotApplicableError:
        raise
    except (Exception, SystemExit) as error:
        raise kind(f"{solver.method}: {as_failure(error, (solver,)).message}") from error
