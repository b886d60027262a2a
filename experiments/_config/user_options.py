"""The options of a user's solver, read from its source."""

import ast
import collections.abc
import typing
from collections.abc import Iterator
from typing import Any

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .options import Interface
from .user_code import UserCode, parse, plain_functions

_TYPES: dict[str, Any] = {
    **{kind.__name__: kind for kind in (int, float, bool, str, list, tuple, dict)},
    **{name: getattr(typing, name) for name in ("Literal", "Optional", "Union")},
    "Sequence": collections.abc.Sequence,
}


def user_interface(code: UserCode) -> Interface:
    """The options in the function's signature; any at all unless it is a plain `def`."""
    if code.path.suffix != ".py":
        return Interface(takes_any=True)
    _, tree = parse(code.path)
    bindings = list(_bindings(tree))
    if not {code.function, "*", "__getattr__"} & set(bindings):
        functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        advice = suggestion(code.function, functions)
        raise InputError(f"{code.path.name} has no function {code.function!r}{advice}")
    definition = plain_functions(tree).get(code.function)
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
