"""Checking an item of `solvers:` against the function that it names."""

from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .convert import convert
from .document import Mistakes, Node
from .entries import explain_missing, split_keys
from .model import SolverEntry, portable
from .options import (
    COMPLEX,
    PASSED_BY_HARNESS,
    SET_BY_HARNESS,
    Interface,
    built_in_interface,
    check_values,
    user_interface,
)
from .registry import BUILT_IN, PRECONDITIONER
from .user_code import CodeFinder


def check_solver(node: Node, finder: CodeFinder, mistakes: Mistakes) -> SolverEntry | None:
    before = len(mistakes)
    keys = {"use": node} if isinstance(node.value, str) else node.value
    if not isinstance(keys, dict) or not isinstance(use := keys.get("use", node).value, str):
        mistakes.add(
            node, explain_missing(keys, ["use"], "a solver is a name, or a mapping with `use`")
        )
        return None
    keys = {"label": Node(portable(use), node.source, node.line), **keys}
    entry, option_nodes = split_keys(node, keys, SolverEntry, mistakes)
    try:
        interface = _interface(use, finder)
    except InputError as error:
        mistakes.add(keys["use"], str(error))
        return None
    options = {}
    for key, option in option_nodes.items():
        if key in SET_BY_HARNESS:
            mistakes.add(option, f"{key} cannot be set on a solver; {SET_BY_HARNESS[key]}")
        elif key == PRECONDITIONER and (fault := _preconditioner_fault(use, option.value)):
            mistakes.add(option, fault)
        elif key in interface.hints or interface.takes_any:
            options[key] = convert(option, interface.hints.get(key, Any), key, mistakes)
        elif key == COMPLEX:
            options[key] = convert(option, bool, key, mistakes)
        else:
            known = [name for name in interface.hints if name not in SET_BY_HARNESS]
            advice = suggestion(key, [*known, *SolverEntry.model_fields, COMPLEX])
            mistakes.add(option, f"{use} has no option {key!r}{advice}")
    for key in interface.required:
        if key not in (*option_nodes, *PASSED_BY_HARNESS):
            mistakes.add(node, f"{use} needs the option {key!r}")
    if use in BUILT_IN and options and len(mistakes) == before:
        try:
            check_values(BUILT_IN[use], options)
        except (TypeError, ValueError) as error:
            mistakes.add(node, f"{use}: {error}")
    return entry.model_copy(update=options) if len(mistakes) == before else None


def _interface(use: str, finder: CodeFinder) -> Interface:
    if use in BUILT_IN:
        return built_in_interface(BUILT_IN[use])
    if ":" in use:
        if (interface := user_interface(finder.signature(use), leading=2)) is None:
            raise InputError(f"{use.rpartition(':')[2]} must take the arguments (A, b)")
        return interface
    if use.endswith(".py"):
        raise InputError(f"name the function too, as in {use}:my_solver")
    raise InputError(f"unknown solver {use!r}{suggestion(use, BUILT_IN)}")


def _preconditioner_fault(use: str, value: object) -> str:
    """What is wrong with a built-in solver's preconditioner. A user's solver has its own."""
    from ...solvers._toolkit import PRECONDITIONERS

    if use not in BUILT_IN:
        return ""
    if PRECONDITIONER not in BUILT_IN[use].defaults:
        takers = [name for name, solver in BUILT_IN.items() if PRECONDITIONER in solver.defaults]
        return f"{use} takes no preconditioner; those that do are {', '.join(takers)}"
    if isinstance(value, str) and value not in PRECONDITIONERS:
        return f"unknown preconditioner {value!r}{suggestion(value, PRECONDITIONERS)}"
    if isinstance(value, dict) or (
        isinstance(value, list) and not all(isinstance(row.value, list) for row in value)
    ):
        return f"preconditioner must be one name, of {', '.join(PRECONDITIONERS)}"
    return ""
