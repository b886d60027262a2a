"""The built-in solvers by their config names, imported only when asked for."""

import contextlib
import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn, get_type_hints

_SOLVERS = ("cta", "ta", "ta-min-norm", "hybrid", "solve", "feasible")
_BASELINES = (
    "gmres",
    "lsqminnorm",
    "scipy-gmres",
    "scipy-lsqr",
    "scipy-lsmr",
    "scipy-minres",
    "scipy-cg",
    "scipy-bicgstab",
    "superlu",
    "highs",
    "petsc",
)
BUILT_IN = dict.fromkeys(_SOLVERS, "solvers") | dict.fromkeys(_BASELINES, "baselines")

# These do all their work whatever the tolerance and the budget of products.
DIRECT = frozenset({"lsqminnorm", "superlu", "highs"})

PASSED_BY_HARNESS = (
    "rtol",
    "atol",
    "max_products",
    "time_limit",
    "history",
    "threads",
    "lower",
    "upper",
)

# Options that a solver entry may not set, and what to do instead.
SET_BY_HARNESS = {
    "rtol": "set `rtol` at the top level or on a problem",
    "max_products": "set `limits: {products: ...}`",
    "time_limit": "set `limits: {seconds: ...}`",
    "history": "set `history` at the top level or on a problem",
    "lower": "set `bounds` on a problem",
    "upper": "set `bounds` on a problem",
    "x0": "every solver starts from its own default",
    "callback": "a config cannot hold a function",
}


@dataclass(frozen=True)
class Interface:
    """The options of a solver, with their type hints."""

    hints: dict[str, Any] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    takes_any: bool = False


def built_in(name: str) -> Callable[..., Any]:
    module = importlib.import_module(f"...{BUILT_IN[name]}", __package__)
    solver: Callable[..., Any] = getattr(module, name.replace("-", "_"))
    return solver


def interface_of(name: str) -> Interface:
    from ...solvers._toolkit import Options

    solver = built_in(name)
    hints = get_type_hints(solver)
    parameters = list(inspect.signature(solver).parameters.values())[2:]
    own = {p.name: hints.get(p.name, Any) for p in parameters if p.kind is not p.VAR_KEYWORD}
    return Interface(own | get_type_hints(Options))


class _MatrixWantedError(Exception):
    pass


class _NoMatrix:
    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise _MatrixWantedError


def check_values(name: str, options: dict[str, Any]) -> None:
    """Raise the solver's own ValueError or TypeError for an option that is out of range.

    Solvers check their options first, so stopping one when it reaches for A compiles nothing.
    """
    with contextlib.suppress(_MatrixWantedError, ImportError):
        built_in(name)(_NoMatrix(), _NoMatrix(), **options)
