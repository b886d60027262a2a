"""Finding and parsing the source of a user's solver.

The code is never imported here, where a crash or an endless loop would take the whole run down.
"""

import ast
import importlib.util
import sys
import warnings
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion


@dataclass(frozen=True)
class UserCode:
    """Where `file.py:function` or `package.module:function` is."""

    path: Path
    module: str | None  # None for a file
    function: str
    root: Path  # where its own imports are looked for first


def locate(use: str, folder: Path) -> UserCode:
    """Find a solver's source. A file is relative to `folder`, which a module may also be in."""
    target, _, function = use.rpartition(":")
    if not function.isidentifier():
        raise InputError(f"{use!r} must end in a function's name, as in mine.py:my_solver")
    if not target.endswith(".py"):
        path = _module_path(target, folder)
        depth = target.count(".") + (path.stem == "__init__")
        return UserCode(path, target, function, path.parents[min(depth, len(path.parents) - 1)])
    try:
        path = (folder / Path(target).expanduser()).resolve()
        is_file = path.is_file()
    except (OSError, RuntimeError, ValueError) as error:  # a path that the system rejects
        raise InputError(str(error)) from None
    if not is_file:
        advice = suggestion(path.name, sorted(near.name for near in path.parent.glob("*.py")))
        raise InputError(f"there is no file {path}{advice}")
    return UserCode(path, None, function, path.parent)


def _module_path(name: str, folder: Path) -> Path:
    """Like importlib.util.find_spec, which would import the module's packages."""
    parts = name.split(".")
    if not all(part.isidentifier() for part in parts):
        raise InputError(f"{name!r} is neither a .py file nor a module's name")
    places, origin = [str(folder), *sys.path], None
    for count, part in enumerate(parts, 1):
        # An editable install is known only to a finder of its own.
        others = (finder for finder in sys.meta_path if finder is not PathFinder)
        spec = PathFinder.find_spec(part, places) or next(
            filter(None, (finder.find_spec(".".join(parts[:count]), None) for finder in others)),
            None,
        )
        origin = spec.origin if spec else None
        places = _search_locations(spec, part, places)
    if origin is None or not Path(origin).is_file():
        raise InputError(f"there is no module {name!r}, installed or beside the config")
    return Path(origin)


def _search_locations(spec: Any, part: str, places: list[str]) -> list[str]:
    if spec and spec.origin:
        return list(spec.submodule_search_locations or [])
    return [str(Path(place, part)) for place in places]  # perhaps a namespace package


def parse(path: Path) -> tuple[str, ast.Module]:
    try:
        text = importlib.util.decode_source(path.read_bytes())
        with warnings.catch_warnings(action="ignore"):
            return text, ast.parse(text, path.name)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path.name} is not valid Python: {error}") from None


def plain_functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    """The top-level functions without a decorator, which could wrap or register them."""
    functions = (node for node in tree.body if isinstance(node, ast.FunctionDef))
    return {node.name: node for node in functions if not node.decorator_list}
