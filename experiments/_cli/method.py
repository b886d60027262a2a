"""`--method` and `--set`: a built-in solver or the user's own, with its options checked."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from ...solvers import NotApplicableError, Result
from ...solvers._toolkit import PRECONDITIONERS
from .._config.options import (
    COMPLEX,
    PASSED_BY_HARNESS,
    built_in_interface,
    check_values,
    user_interface,
)
from .._config.registry import BUILT_IN, NO_PRECONDITIONER, PRECONDITIONER, SOLVE, BuiltIn
from .answers import columns_of

_NOT_SETTABLE = ("callback", "history", "lower", "upper", "x0")


@dataclass(frozen=True)
class Method:
    """`function` returns a Result whose status has been through the exit check."""

    name: str
    function: Callable[..., Result]
    options: Mapping[str, Any]
    bounds: Mapping[str, Any] = field(default_factory=dict)

    def solve(self, A: Any, b: Any) -> Sequence[Result]:
        """A result for each column of b."""
        try:
            if self.name == SOLVE.name:  # which shares its set-up among the columns
                result = self.function(A, b, **self.options)
                return result.columns or [result]
            return [self.function(A, column, **self.options) for column in columns_of(b)]
        except NotApplicableError as error:
            raise InputError(f"--method {self.name}: {error}") from None


def choose_method(name: str, settings: Sequence[str], flags: Mapping[str, Any]) -> Method:
    """`flags` are the options that have flags of their own, which a setting overrides."""
    if name in BUILT_IN:
        return _built_in(BUILT_IN[name], settings, flags)
    if ":" in name:
        return _users(name, settings, flags)
    if name.endswith(".py"):
        raise InputError(f"name the function too, as in --method {name}:my_solver")
    raise InputError(f"unknown method {name!r}{suggestion(name, BUILT_IN)}")


def _built_in(solver: BuiltIn, settings: Sequence[str], flags: Mapping[str, Any]) -> Method:
    if solver is SOLVE and not settings:
        return Method(solver.name, solver.function, flags)
    hints = built_in_interface(solver).hints
    settable = {name: hint for name, hint in hints.items() if name not in _NOT_SETTABLE}
    options = _options(solver.name, settings, flags, settable)
    if solver.defaults.get("lower") == 0:  # the question is Ax = b, without x ≥ 0
        options["lower"] = -math.inf
    if (named := str(options.get(PRECONDITIONER) or NO_PRECONDITIONER)) not in PRECONDITIONERS:
        raise InputError(f"unknown preconditioner {named!r}{suggestion(named, PRECONDITIONERS)}")
    try:
        check_values(solver, options)
    except (TypeError, ValueError) as error:
        raise InputError(f"--method {solver.name}: {error}") from None
    bounds = {"lower": 0.0 if options.get("nonnegative") else -math.inf}
    return Method(solver.name, solver.function, options, bounds if "lower" in hints else {})


def _users(name: str, settings: Sequence[str], flags: Mapping[str, Any]) -> Method:
    from .._config.user_code import CodeFinder
    from .user_solver import user_method

    finder = CodeFinder(Path.cwd())
    if (interface := user_interface(finder.signature(name), leading=2)) is None:
        raise InputError(f"{name} must take the arguments (A, b)")
    limits = {"rtol": float, "max_products": int, "time_limit": float}
    hints = {COMPLEX: Any if interface.takes_any else bool} | interface.hints | limits
    given = _options(name, settings, flags, hints, takes_any=interface.takes_any)
    for key in limits.keys() & given.keys():
        if not given[key] >= 0:
            raise InputError(f"--set {key}: it must be 0 or more")
    for key in interface.required:
        if key not in (*given, *PASSED_BY_HARNESS):
            raise InputError(f"{name} needs the option {key!r}; give it with --set {key}=VALUE")
    return Method(name, user_method(name, finder.locate(name), given), {})


def _options(
    method: str,
    settings: Sequence[str],
    flags: Mapping[str, Any],
    hints: Mapping[str, Any],
    *,
    takes_any: bool = False,
) -> dict[str, Any]:
    """A value is read as it would be in a config."""
    # pydantic is slow to load, and a plain `tribench solve` does not need it.
    from .._config.convert import convert
    from .._config.document import Mistakes, Node, override

    mistakes, nodes = Mistakes(), dict[str, Node]()
    for setting in settings:
        if not setting.partition("=")[0].strip().isidentifier() or "=" not in setting:
            raise InputError(f"--set {setting}: write OPTION=VALUE, as in restart=20")
        override(Node(nodes, "--set"), setting, mistakes)
    for key in [*flags, *nodes]:
        if not (takes_any or key in hints):
            raise InputError(f"{method} has no option {key!r}{suggestion(key, hints)}")
    values = {key: convert(node, hints.get(key, Any), key, mistakes) for key, node in nodes.items()}
    mistakes.raise_any()
    return {**flags, **values}
