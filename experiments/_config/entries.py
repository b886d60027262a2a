"""Checking the items of `problems:` and `solvers:` against the code and files they name."""

import glob
from collections.abc import Collection
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import BaseModel

from ..._common.errors import InputError
from ..._common.spelling import did_you_mean, suggestion
from ...generators._registry import FAMILIES, check_parameters
from .convert import INVALID, convert, unknown_key
from .document import Mistakes, Node
from .model import SOURCES, ProblemEntry, SolverEntry, portable
from .options import (
    COMPLEX,
    PASSED_BY_HARNESS,
    SET_BY_HARNESS,
    Interface,
    built_in_interface,
    check_values,
)
from .registry import BUILT_IN, PRECONDITIONER
from .user_code import locate
from .user_options import user_interface

COLLECTIONS = ("suitesparse", "matrixmarket")


def check_solver(node: Node, folder: Path, mistakes: Mistakes) -> SolverEntry | None:
    before = len(mistakes)
    keys = {"use": node} if isinstance(node.value, str) else node.value
    if not isinstance(keys, dict) or not isinstance(use := keys.get("use", node).value, str):
        mistakes.add(node, _without(keys, ["use"], "a solver is a name, or a mapping with `use`"))
        return None
    keys = {"label": Node(portable(use), node.source, node.line), **keys}
    entry, option_nodes = _split(node, keys, SolverEntry, mistakes)
    try:
        interface = _interface(use, folder)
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


def check_problem(node: Node, folder: Path, mistakes: Mistakes) -> ProblemEntry | None:
    before, keys = len(mistakes), node.value
    sources = [key for key in SOURCES if key in keys] if isinstance(keys, dict) else []
    if not isinstance(keys, dict) or len(sources) != 1:
        wanted = f"a problem is a mapping with exactly one of {', '.join(SOURCES)}"
        mistakes.add(node, wanted if sources else _without(keys, SOURCES, wanted))
        return None
    source = sources[0]
    if keys[source].value is None:
        advice = "; write {} for the whole collection" if source in COLLECTIONS else ""
        mistakes.add(keys[source], f"{source} has no value{advice}")
        return None
    own = {key: child for key, child in keys.items() if key not in COLLECTIONS}
    entry, extras = _split(node, own, ProblemEntry, mistakes)
    update: dict[str, Any] = {}
    if source == "generator":
        update = _check_generator(node, keys, entry, extras, mistakes)
    else:
        choices = [key for key in ProblemEntry.model_fields if key != "n"]
        for key in [*extras, *keys.keys() & {"n"}]:
            mistakes.add(keys[key], unknown_key(key, choices))
    if source in COLLECTIONS:
        update = _check_selection(source, keys[source], mistakes)
    elif isinstance(pattern := keys.get("file", node).value, str):
        try:
            matching_files(pattern, folder)
        except InputError as error:
            mistakes.add(keys["file"], str(error))
    return entry.model_copy(update=update) if len(mistakes) == before else None


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """The files that a `file:` key names, in order of name."""
    try:
        path = folder / Path(pattern).expanduser()
        if _holds_a_matrix(path):
            return [path]
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
        if files := sorted(filter(_holds_a_matrix, (folder / name for name in names))):
            return files
        if path.is_dir():
            raise InputError(f"{path} is a folder; name its files, as in {Path(pattern, '*.mtx')}")
        near = [file.name for file in path.parent.glob("*")]
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(str(error)) from None
    advice = "; separate folders with /" if "\\" in pattern else did_you_mean(path.name, near)
    raise InputError(f"no file matches {path}{advice}")


def _holds_a_matrix(path: Path) -> bool:
    """A file, or a folder laid out as a SuiteSparse archive is."""
    return path.is_file() or (path / f"{path.name}.mtx").is_file()


def _split(
    node: Node, keys: dict[str, Node], model: type[BaseModel], mistakes: Mistakes
) -> tuple[Any, dict[str, Node]]:
    """The model made from the keys that it names, and the other keys."""
    own = {key: child for key, child in keys.items() if key in model.model_fields}
    entry = convert(Node(own, node.source, node.line), model, "", mistakes)
    return entry, {key: child for key, child in keys.items() if key not in own}


def _without(keys: object, needed: Collection[str], message: str) -> str:
    """Explain a missing key by a misspelt one, where there is one."""
    for key in keys if isinstance(keys, dict) else ():
        if key not in needed and did_you_mean(key, needed):
            return unknown_key(key, needed)
    return message


def _interface(use: str, folder: Path) -> Interface:
    if use in BUILT_IN:
        return built_in_interface(BUILT_IN[use])
    if ":" in use:
        return user_interface(locate(use, folder))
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


def _check_generator(
    node: Node, keys: dict[str, Node], entry: Any, extras: dict[str, Node], mistakes: Mistakes
) -> dict[str, Any]:
    name = keys["generator"].value
    if not isinstance(name, str):
        return {}
    if name not in FAMILIES:
        mistakes.add(keys["generator"], f"unknown generator {name!r}{suggestion(name, FAMILIES)}")
        return {}
    before, parameters = len(mistakes), {}
    if "n" not in keys or keys["n"].value is None:
        mistakes.add(node, f"the generator {name} needs n, the order of the matrix")
    hints = get_type_hints(FAMILIES[name])
    del hints["return"]
    for key, parameter in extras.items():
        if key in hints:
            parameters[key] = convert(parameter, hints[key], key, mistakes)
        else:
            choices = [*hints, *(key for key in ProblemEntry.model_fields if key not in SOURCES)]
            advice = suggestion(key, list(dict.fromkeys(choices)))
            mistakes.add(parameter, f"{name} has no parameter {key!r}{advice}")
    for n in entry.n if entry is not INVALID and len(mistakes) == before else ():
        try:
            check_parameters(name, n, parameters)
        except InputError as error:
            mistakes.add(node, str(error))
    return parameters


def _check_selection(collection: str, node: Node, mistakes: Mistakes) -> dict[str, Any]:
    from ...datasets._collections import Selection

    selection = convert(node, Selection, collection, mistakes)
    if selection is INVALID:
        return {}
    return {collection: selection.model_dump(mode="json", exclude_unset=True)}
