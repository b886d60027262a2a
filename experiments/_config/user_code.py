"""What can be learnt of a user's solver from its source alone.

The code is never imported here, where a crash or an endless loop would take the whole run down.
"""

import ast
import collections.abc
import hashlib
import importlib.util
import sys
import typing
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .options import Interface

_TYPES: dict[str, Any] = {
    **{kind.__name__: kind for kind in (int, float, bool, str, list, tuple, dict)},
    **{name: getattr(typing, name) for name in ("Literal", "Optional", "Union")},
    "Sequence": collections.abc.Sequence,
}
_REFLECTION = frozenset({"globals", "vars", "eval", "exec", "modules"})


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


def interface_of(code: UserCode) -> Interface:
    """The options in the function's signature; any at all unless it is a plain `def`."""
    if code.path.suffix != ".py":
        return Interface(takes_any=True)
    _, tree = _parse(code.path)
    bindings = list(_bindings(tree))
    if not {code.function, "*", "__getattr__"} & set(bindings):
        functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        advice = suggestion(code.function, functions)
        raise InputError(f"{code.path.name} has no function {code.function!r}{advice}")
    definition = _plain_functions(tree).get(code.function)
    if definition is None or bindings.count(code.function) > 1:
        return Interface(takes_any=True)
    arguments = definition.args
    positional = arguments.posonlyargs + arguments.args
    if len(positional) < 2 and not arguments.vararg:
        raise InputError(f"{code.function} must take the arguments (A, b)")
    keyword_defaults = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    required = positional[2 : len(positional) - len(arguments.defaults)]
    required += [argument for argument, default in keyword_defaults if default is None]
    return Interface(
        {arg.arg: _hint(arg.annotation) for arg in positional[2:] + arguments.kwonlyargs},
        tuple(argument.arg for argument in required),
        takes_any=arguments.kwarg is not None,
    )


def source_digest(code: UserCode) -> str:
    """A digest of the function, of what it can reach in its file, and of the modules it imports
    from beside it. Editing another solver in the same file leaves it unchanged."""
    if code.path.suffix != ".py":
        return hashlib.sha256(code.path.read_bytes()).hexdigest()
    text, tree = _parse(code.path)
    lines = text.split("\n")
    for unused in _unreachable(tree, code.function):
        tree.body.remove(unused)
        for index in range(unused.lineno - 1, unused.end_lineno or unused.lineno):
            lines[index] = ""
    # Blank lines matter only inside strings, where the tree still has them.
    kept = "\n".join([code.function, *filter(None, lines), ast.unparse(tree)])
    digest = hashlib.sha256(kept.encode())
    for path in sorted(_local_imports(code, tree)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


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


def _parse(path: Path) -> tuple[str, ast.Module]:
    try:
        text = importlib.util.decode_source(path.read_bytes())
        with warnings.catch_warnings(action="ignore"):
            return text, ast.parse(text, path.name)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path.name} is not valid Python: {error}") from None


def _bindings(node: ast.AST) -> Iterator[str]:
    """Each name that the top level of a module defines, once for every definition."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield child.name
        elif isinstance(child, ast.alias):
            yield child.asname or child.name
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id
        else:
            yield from _bindings(child)


def _plain_functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    functions = (node for node in tree.body if isinstance(node, ast.FunctionDef))
    return {node.name: node for node in functions if not node.decorator_list}


def _unreachable(tree: ast.Module, function: str) -> list[ast.FunctionDef]:
    unused = _plain_functions(tree)
    unused.pop(function, None)
    pending: list[ast.stmt] = [node for node in tree.body if node not in unused.values()]
    while pending:
        for node in ast.walk(pending.pop()):
            name = getattr(node, "id", None) or getattr(node, "attr", None)
            if name in _REFLECTION:
                return []
            if name in unused:
                pending.append(unused.pop(name))
    return list(unused.values())


def _local_imports(code: UserCode, tree: ast.Module) -> set[Path]:
    found: set[Path] = set()
    pending = [(code.path, tree)]
    # An installed package's neighbours are all of site-packages, so stay within the package.
    installed = code.root.name in ("site-packages", "dist-packages")
    within = code.path.parent if installed else code.root
    while pending:
        for path in _imported_files(*pending.pop(), code.root):
            if path not in found and path != code.path and path.is_relative_to(within):
                found.add(path)
                try:
                    pending.append((path, _parse(path)[1]))
                except InputError:
                    continue  # the import will fail in the worker, and the rows will say so
    return found


def _imported_files(path: Path, tree: ast.Module, root: Path) -> Iterator[Path]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, package = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                base = path.parents[min(level, len(path.parents)) - 1] if level else root
                for part in filter(None, f"{package}.{alias.name}".split(".")):
                    base = base / part
                    yield from filter(Path.is_file, (base.with_suffix(".py"), base / "__init__.py"))


def _hint(annotation: ast.expr | None) -> Any:
    """The type that an annotation names, if it is made of everyday types only."""
    try:
        return _evaluate(annotation)
    except (KeyError, SyntaxError, TypeError, ValueError):
        return Any


def _evaluate(node: ast.expr | None) -> Any:
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return _TYPES[name]
        case ast.Constant(value=str(text)):
            return _evaluate(ast.parse(text, mode="eval").body)
        case ast.Constant(value=value):
            return value
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            return _evaluate(left) | _evaluate(right)
        case ast.Tuple(elts=items):
            return tuple(map(_evaluate, items))
        case ast.Subscript(value=generic, slice=index):
            origin = _evaluate(generic)
            return origin[ast.literal_eval(index) if origin is typing.Literal else _evaluate(index)]
    raise ValueError("not an everyday type")
