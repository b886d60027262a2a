"""A user's solver for `tribench solve`: called as a run would call it, but in this process."""

import importlib
import inspect
import math
import runpy
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from ...solvers import Result, Status
from ...solvers._toolkit import as_result, complex_vector, real_matrix, real_vector, verify
from .._config.options import COMPLEX
from .._store.statuses import STOPPED_SHORT

# For a solver that has these parameters, unless the command line gives them.
_DEFAULTS = {
    "atol": 0.0,
    "max_products": 10**6,
    "time_limit": math.inf,
    "history": False,
    "threads": 1,
}
_TOLERANCES = ("rtol", "atol", "normal_rtol")


class UserSolver:
    """`parameters` are those after A and b, and `takes_any` says that it has `**options`."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name, self._function = name, function
        self._signature = inspect.signature(function)
        every = list(self._signature.parameters.values())
        self.parameters = [one.name for one in every[2:] if one.kind is not one.VAR_KEYWORD]
        self.takes_any = any(one.kind is one.VAR_KEYWORD for one in every)

    @classmethod
    def named(cls, name: str) -> Self:
        """From `file.py:function` or `package.module:function`."""
        target, _, function = name.rpartition(":")
        try:
            with redirect_stdout(sys.stderr):
                functions = {key: value for key, value in _run(target).items() if callable(value)}
        except SystemExit:
            raise InputError(f"{target} calls sys.exit when it is imported") from None
        if function not in functions:
            advice = suggestion(function, functions)
            raise InputError(f"{target} has no function {function!r}{advice}")
        return cls(name, functions[function])

    def with_options(self, given: Mapping[str, Any]) -> Callable[[Any, Any], Result]:
        """A function of A and b, whose result has been through the exit check."""
        options = {key: _DEFAULTS[key] for key in self.parameters if key in _DEFAULTS} | {**given}
        tolerances = {key: value for key, value in options.items() if key in _TOLERANCES}
        takes_complex = COMPLEX not in self.parameters and options.pop(COMPLEX, False)
        if not (self.takes_any or "rtol" in self.parameters):
            del options["rtol"]
        try:
            self._signature.bind("A", "b", **options)
        except TypeError as error:
            raise InputError(f"{self._name} cannot be called with A and b: {error}") from None

        def solve(A: Any, b: Any) -> Result:
            dtype = np.result_type(A.dtype, b.dtype)
            own_A, own_b = A.astype(dtype), b.astype(dtype)  # copies, which it may overwrite
            if dtype.kind == "c" and not takes_complex:
                result = solve(real_matrix(own_A), real_vector(own_b))
                return replace(result, x=complex_vector(result.x))
            try:
                with redirect_stdout(sys.stderr):  # which leaves stdout to the report
                    returned = self._function(own_A, own_b, **options)
            except SystemExit:  # whose status would pass for ours
                raise RuntimeError(f"{self._name} called sys.exit, and returned no x") from None
            return self._verified(as_result(returned), A, b, tolerances)

        return solve

    def _verified(self, result: Result, A: Any, b: Any, tolerances: Mapping[str, Any]) -> Result:
        """The solver's word counts only for why it stopped short."""
        x, unknowns = np.asarray(result.x), A.shape[1]
        if x.dtype.kind not in "iufc" or x.shape not in ((unknowns,), (unknowns, 1)):
            raise RuntimeError(f"{self._name} did not return an x of {unknowns} numbers")
        if not np.isfinite(x).all():
            raise RuntimeError(f"{self._name} returned NaN or inf: it diverged or broke down")
        gave_up = result.status in STOPPED_SHORT
        check = verify(A, b, x.ravel(), claimed=not gave_up, **tolerances)
        shortfall = (
            f"Its x has a residual of {check.residual:.1e}, for rtol {tolerances['rtol']:g}."
        )
        return replace(
            result,
            x=x.ravel(),
            status=check.status or Status(result.status if gave_up else Status.STAGNATED),
            residual=float(check.residual),
            normal_residual=float(check.normal_residual),
            certificate=None,
            message="" if check.status else (gave_up and result.message) or shortfall,
        )


def _run(target: str) -> Mapping[str, Any]:
    """The names that a file or a module defines. Its own imports are looked for beside it."""
    if target.endswith(".py"):
        path = Path(target).expanduser()
        sys.path.insert(0, str(path.resolve().parent))
        return runpy.run_path(str(path), run_name=path.stem)
    sys.path.insert(0, str(Path.cwd()))
    try:
        return vars(importlib.import_module(target))
    except (ModuleNotFoundError, TypeError, ValueError) as error:  # the last two for a bad name
        raise InputError(f"cannot import {target!r}: {error}") from None
