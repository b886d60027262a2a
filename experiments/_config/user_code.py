"""Finding and parsing the source of a user's solver or generator.

The code is never imported here, where a crash or an endless loop would take the whole run down.
"""

import ast
import importlib.util
import itertools
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .held import HeldFunction, hold
from .registry import BUILT_IN
from .signatures import Signature, written_signature

UNNAMED = "unnamed"  # what a lambda is called
_MAIN = "__main__"


@dataclass(frozen=True)
class UserCode:
    """Where `file.py:function` or `package.module:function` is."""

    path: Path
    module: str | None  # None for a file
    function: str
    root: Path  # where its own imports are looked for first
    held: HeldFunction | None = field(default=None, repr=False)  # if no import would reach it


class CodeFinder:
    """Finds the functions that one config names. A file is relative to `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._found: dict[str, UserCode] = {}
        self._signatures: dict[str, Signature] = {}
        self._adopted: dict[str, Callable[..., Any]] = {}

    def locate(self, use: str) -> UserCode:
        if use not in self._found:
            self._found[use] = _in_running_script(use, self.folder) or _locate(use, self.folder)
        return self._found[use]

    def signature(self, use: str) -> Signature:
        code = self.locate(use)
        if code.held:
            return code.held.signature
        if code.path.suffix != ".py":
            return Signature()
        if use not in self._signatures:
            tree = parse(code.path)[1]
            self._signatures[use] = written_signature(tree, code.function, code.path.name)
        return self._signatures[use]

    def adopt(self, function: Callable[..., Any]) -> str:
        """What a config would call this function, under which name it is then found."""
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        module = getattr(function, "__module__", None) or ""
        if (ours := BUILT_IN.get(name.replace("_", "-"))) and ours.function is function:
            return ours.name
        name = name if name.isidentifier() else UNNAMED
        home = sys.modules.get(module) if module != _MAIN else None
        if getattr(home, name, None) is function and _is_on_disk(module, self.folder):
            return f"{module}:{name}"
        uses = (f"{_MAIN}:{name}" + f"_{number}" * (number > 1) for number in itertools.count(1))
        use = next(one for one in uses if self._adopted.setdefault(one, function) is function)
        if use not in self._found:
            self._found[use] = _held(function, name, self.folder)
        return use


def _is_on_disk(module: str, folder: Path) -> bool:
    try:
        return _module_path(module, folder).samefile(sys.modules[module].__file__ or "")
    except (AttributeError, InputError, OSError):
        return False


def _held(function: Callable[..., Any], name: str, folder: Path) -> UserCode:
    return UserCode(Path(name), _MAIN, name, folder, hold(function))


def _in_running_script(use: str, folder: Path) -> UserCode | None:
    """To import the script would run it again, unless it has a main guard."""
    target, _, name = use.rpartition(":")
    main = sys.modules[_MAIN]
    if not callable(function := getattr(main, name, None)):
        return None
    script = getattr(main, "__file__", None)
    if target == _MAIN or (script and _locate(use, folder).path == Path(script).resolve()):
        return _held(function, name, folder)
    return None


def _locate(use: str, folder: Path) -> UserCode:
    """A module may be in `folder` too."""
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
