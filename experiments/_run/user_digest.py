"""A digest of a user's function, which changes with every edit that can affect it."""

import ast
import itertools
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..._common.errors import InputError
from .._config.held import HeldFunction
from .._config.user_code import UserCode, parse, plain_functions
from .._store.keys import digest_of
from . import digests

# Code that uses one of these may reach any function without naming it.
_REFLECTION = frozenset(
    {"globals", "locals", "vars", "eval", "exec", "modules"}
    | {"__globals__", "f_globals", "__import__", "import_module", "getmodule"}
)


def user_digest(code: UserCode) -> str:
    """Covers its file, less the functions that it cannot reach, and the modules beside it that
    it imports. So several solvers can share a file, and an edit of one reruns only that one."""
    if code.held:
        return digest_of(code.held.digest, digests.of_files(*_modules_of(code.held)))
    if code.path.suffix != ".py":
        return digests.of_files(code.path)
    text, tree = parse(code.path)
    used = _used(tree, code.function)
    # Each statement takes the comments above it, so that a function goes without a trace.
    lines, ends = text.split("\n"), [0, *(node.end_lineno for node in tree.body)]
    kept = [
        "\n".join(lines[start:end]).strip()
        for node, (start, end) in zip(tree.body, itertools.pairwise(ends), strict=True)
        if node in used
    ]
    kept.append("\n".join(lines[ends[-1] :]).strip())
    modules = sorted(_local_imports(code.path, ast.Module(used, []), code.root))
    return digest_of(code.function, kept, digests.of_files(*modules))


def _modules_of(held: HeldFunction) -> list[Path]:
    """The user's modules that are loaded, and those that the function would go on to load."""
    names = [ast.alias(name) for name in held.imports]
    found = set(filter(Path.is_file, held.modules))
    for folder in held.own_folders if names else ():
        found |= _local_imports(folder / "held.py", ast.Module([ast.Import(names)], []), folder)
    return sorted(found)


def _used(tree: ast.Module, function: str) -> list[ast.stmt]:
    """The top-level statements, less the plain functions that none of them names."""
    unnamed = plain_functions(tree)
    unnamed.pop(function, None)
    used = [node for node in tree.body if node not in unnamed.values()]
    for statement in used:  # which grows
        names = {getattr(n, "id", None) or getattr(n, "attr", None) for n in ast.walk(statement)}
        used += [unnamed.pop(name) for name in [*unnamed] if name in names or names & _REFLECTION]
    return used


def _local_imports(file: Path, tree: ast.Module, root: Path) -> set[Path]:
    """These include the solver's own file, if anything imports that and so may use all of it."""
    found: set[Path] = set()
    pending = [(file, tree)]
    # An installed package's neighbours are all of site-packages, so stay within the package.
    installed = root.name in ("site-packages", "dist-packages")
    within = file.parent if installed else root
    while pending:
        for path in _imported_files(*pending.pop(), root):
            if path not in found and path.is_relative_to(within):
                found.add(path)
                with suppress(InputError):  # the import will fail, and the rows will say so
                    pending.append((path, parse(path)[1]))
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
