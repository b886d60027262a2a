"""From a solver's description to its function, and to what that function is to be given."""

import importlib
import inspect
import pickle
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ....solvers import equilibrated
from ..._config.options import COMPLEX, PASSED_BY_HARNESS
from ..._config.registry import BUILT_IN
from ..._config.user_code import UserCode
from ..._store.keys import digest_of
from ..import_guard import importing_user_code
from ..messages import Call
from ..solver import Solver

_user_folders: set[Path] = set()


@dataclass(frozen=True)
class Imported:
    function: Callable[..., Any]
    accepts: frozenset[str]  # those of the harness's options that the function takes
    options: dict[str, Any]  # those of its entry that are the function's own
    takes_complex: bool

    def keywords(self, call: Call, threads: int, bounds: Mapping[str, Any]) -> dict[str, Any]:
        """What the function is given after A and b."""
        offered = {
            "rtol": call.rtol,
            "atol": 0.0,
            "max_products": call.products,
            "time_limit": call.seconds,
            "history": call.history,
            "threads": threads,
            **bounds,
        }
        return {key: value for key, value in offered.items() if key in self.accepts} | self.options


def import_solver(solver: Solver) -> Imported:
    if solver.code is None:
        function = BUILT_IN[solver.method].function
        for library in solver.libraries:  # which it would import in the middle of some solve
            with suppress(ImportError):  # the solver says so, if it cannot do without
                importlib.import_module(library)
    else:
        function = user_function(solver.code)
    options = dict(solver.options)
    takes_complex = solver.built_in is not None and solver.built_in.takes_complex
    # The key stays the function's own if it has such a parameter, which for a decorated function
    # is known only now; or if its value, meant for `**options`, is no flag.
    if COMPLEX in options and COMPLEX not in _parameters(function):
        with suppress(ValidationError):
            takes_complex = TypeAdapter(bool).validate_python(options[COMPLEX])
            del options[COMPLEX]
    if solver.equilibrate:
        function = equilibrated(function, complex=takes_complex)
    accepts = _accepted_options(function, solver.is_ours)
    if solver.built_in is not None and solver.built_in.forks_for_time_limit:
        accepts -= {"time_limit"}
    return Imported(function, accepts, options, takes_complex)


def user_function(code: UserCode) -> Callable[..., Any]:
    if code.held:
        sys.path += [folder for folder in code.held.search_path if folder not in sys.path]
    with importing_user_code():
        function: Callable[..., Any] = (
            pickle.loads(code.held.pickled)
            if code.held
            else getattr(_import_module(code), code.function)
        )
    return function


def _parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except ValueError:  # compiled functions may have no signature
        return {}


def _accepted_options(function: Callable[..., Any], is_ours: bool) -> frozenset[str]:
    parameters = _parameters(function)
    offered = frozenset(PASSED_BY_HARNESS)
    accepted = offered & parameters.keys()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        accepted |= offered - {"lower", "upper"} if is_ours else offered
    return frozenset(accepted)


def _import_module(code: UserCode) -> ModuleType:
    # Python's bytecode cache misses an edit made within a second that keeps the file's size.
    sys.dont_write_bytecode = True
    if str(code.root) not in sys.path or code.root in _user_folders:
        _look_first_in(code.root)
    return importlib.import_module(code.module) if code.module else _import_file(code.path)


def _look_first_in(folder: Path) -> None:
    """Put a folder first on the path, and forget same-named modules of another solver's."""
    for path in folder.glob("*.py"):
        loaded = getattr(sys.modules.get(path.stem), "__file__", None)
        if loaded and Path(loaded).parent in _user_folders - {folder}:
            del sys.modules[path.stem]
    _user_folders.add(folder)
    sys.path.insert(0, str(folder))


@cache
def _import_file(path: Path) -> ModuleType:
    # Under its own name where that is free, so that pickle and multiprocessing can find it.
    name = path.stem
    if name in sys.modules or "." in name:
        name = f"_tribench_user_{digest_of(path)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module
