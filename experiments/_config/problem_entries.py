"""Checking an item of `problems:` against the generator, files or collection that it names."""

from pathlib import Path
from typing import Any, get_type_hints

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from ...generators._registry import FAMILIES, check_parameters
from .convert import INVALID, convert, unknown_key
from .document import Mistakes, Node
from .entries import explain_missing, split_keys
from .fields import OneLine
from .files import b_file, matching_files
from .model import B_FILE, SOURCES, ProblemEntry
from .options import Interface, user_interface
from .sweep import SWEEP
from .user_code import CodeFinder

COLLECTIONS = ("suitesparse", "matrixmarket")


def check_problem(node: Node, finder: CodeFinder, mistakes: Mistakes) -> ProblemEntry | None:
    before, keys = len(mistakes), node.value
    sources = [key for key in SOURCES if key in keys] if isinstance(keys, dict) else []
    if not isinstance(keys, dict) or len(sources) != 1:
        wanted = f"a problem is a mapping with exactly one of {', '.join(SOURCES)}"
        mistakes.add(node, wanted if sources else explain_missing(keys, SOURCES, wanted))
        return None
    source = sources[0]
    if keys[source].value is None:
        advice = "; write {} for the whole collection" if source in COLLECTIONS else ""
        mistakes.add(keys[source], f"{source} has no value{advice}")
        return None
    own = {key: child for key, child in keys.items() if key not in COLLECTIONS}
    entry, extras = split_keys(node, own, ProblemEntry, mistakes)
    if source == "generator":
        update = _check_generator(node, keys, entry, extras, finder, mistakes)
    else:
        choices = [key for key in ProblemEntry.model_fields if key != "n"]
        choices += [B_FILE] * (source == "file")
        for key in [*extras, *keys.keys() & {"n"}]:
            if key not in choices:
                mistakes.add(keys[key], unknown_key(key, choices))
        if source == "file":
            update = _check_files(keys, entry, finder.folder, mistakes)
        else:
            update = _check_selection(source, keys[source], mistakes)
    return entry.model_copy(update=update) if len(mistakes) == before else None


def _check_files(
    keys: dict[str, Node], entry: Any, folder: Path, mistakes: Mistakes
) -> dict[str, Any]:
    if not isinstance(pattern := keys["file"].value, str):
        return {}
    try:
        matching_files(pattern, folder)
    except InputError as error:
        mistakes.add(keys["file"], str(error))
    if B_FILE not in keys or (b := convert(keys[B_FILE], OneLine, B_FILE, mistakes)) is INVALID:
        return {}
    try:
        b_file(b, folder, Path(pattern))
    except InputError as error:
        mistakes.add(keys[B_FILE], str(error))
    rhs = ("provided",) if entry is INVALID or not entry.rhs else entry.rhs
    if "provided" not in rhs:
        mistakes.add(keys["rhs"], "this rhs would leave b unused; remove it, or add `provided`")
    return {B_FILE: b, "rhs": rhs}


def _check_generator(
    node: Node,
    keys: dict[str, Node],
    entry: Any,
    extras: dict[str, Node],
    finder: CodeFinder,
    mistakes: Mistakes,
) -> dict[str, Any]:
    if not isinstance(name := keys["generator"].value, str):
        return {}
    has_n = "n" in keys and keys["n"].value is not None
    try:
        interface = _interface(name, has_n, finder)
    except InputError as error:
        mistakes.add(keys["generator"], str(error))
        return {}
    before, parameters = len(mistakes), {}
    for key in interface.required:
        if key == "n" and not has_n:
            mistakes.add(node, f"the generator {name} needs n, the order of the matrix")
        elif key not in (*extras, "n", "seed"):
            taken = ", a key that is the entry's own; rename it" * (
                key in ProblemEntry.model_fields
            )
            mistakes.add(node, f"{name} needs the parameter {key!r}{taken}")
    for key, parameter in extras.items():
        if key in interface.hints or interface.takes_any:
            parameters[key] = convert(parameter, interface.hints.get(key, Any), key, mistakes)
        else:
            own = (key for key in ProblemEntry.model_fields if key not in SOURCES)
            advice = suggestion(key, list(dict.fromkeys([*interface.hints, *own, SWEEP])))
            mistakes.add(parameter, f"{name} has no parameter {key!r}{advice}")
    is_checkable = name in FAMILIES and entry is not INVALID and len(mistakes) == before
    for n in entry.n if is_checkable else ():
        try:
            check_parameters(name, n, parameters)
        except InputError as error:
            mistakes.add(node, str(error))
    return parameters


def _interface(name: str, has_n: bool, finder: CodeFinder) -> Interface:
    if name in FAMILIES:
        hints = get_type_hints(FAMILIES[name])
        del hints["return"]
        return Interface(hints, required=("n",))
    if ":" in name:
        signature = finder.signature(name)
        leading = int(has_n and not signature.declares("n"))
        if (interface := user_interface(signature, leading)) is None:
            raise InputError(f"{name.rpartition(':')[2]} takes no n")
        return interface
    if name.endswith(".py"):
        raise InputError(f"name the function too, as in {name}:my_matrix")
    raise InputError(f"unknown generator {name!r}{suggestion(name, FAMILIES)}")


def _check_selection(collection: str, node: Node, mistakes: Mistakes) -> dict[str, Any]:
    from ...datasets._collections import Selection

    selection = convert(node, Selection, collection, mistakes)
    if selection is INVALID:
        return {}
    return {collection: selection.model_dump(mode="json", exclude_unset=True)}
