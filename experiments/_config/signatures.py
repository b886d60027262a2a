"""The parameters of a user's function, read from its source or from the function itself."""

import ast
import collections.abc
import inspect
import typing
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..._common.errors import InputError
from ..._common.spelling import suggestion

_TYPES: dict[str, Any] = {
    **{kind.__name__: kind for kind in (int, float, bool, str, list, tuple, dict)},
    **{name: getattr(typing, name) for name in ("Literal", "Optional", "Union")},
    "Sequence": collections.abc.Sequence,
}


class Parameter(NamedTuple):
    name: str
    hint: Any
    is_positional: bool
    is_required: bool


class Signature(NamedTuple):
    """Unless it `is_known`, the function may take anything, and these are only what it shows."""

    parameters: tuple[Parameter, ...] = ()
    takes_any_positional: bool = False
    takes_any_keyword: bool = False
    is_known: bool = False

    def declares(self, name: str) -> bool:
        return any(parameter.name == name for parameter in self.parameters)


def live_signature(function: Callable[..., Any]) -> Signature:
    """Without hints, since values that come from Python have their types already."""
    with suppress(TypeError, ValueError):  # a compiled function may have no signature
        every = inspect.signature(function).parameters.values()
        kinds = {one.kind for one in every}
        named = (
            Parameter(one.name, Any, one.kind is not one.KEYWORD_ONLY, one.default is one.empty)
            for one in every
            if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        )
        any_positional = inspect.Parameter.VAR_POSITIONAL in kinds
        return Signature(tuple(named), any_positional, inspect.Parameter.VAR_KEYWORD in kinds, True)
    return Signature()


def written_signature(tree: ast.Module, function: str, file_name: str) -> Signature:
    """Known only for a plain `def`, since a decorator or a later statement could change it."""
    bindings = list(_bindings(tree))
    definitions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if not {function, "*", "__getattr__"} & set(bindings):
        advice = suggestion(function, definitions)
        raise InputError(f"{file_name} has no function {function!r}{advice}")
    if (definition := definitions.get(function)) is None:
        return Signature()
    arguments = definition.args
    positional = arguments.posonlyargs + arguments.args
    required = len(positional) - len(arguments.defaults)
    parameters = [
        Parameter(one.arg, _hint(one.annotation), True, place < required)
        for place, one in enumerate(positional)
    ] + [
        Parameter(one.arg, _hint(one.annotation), False, default is None)
        for one, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    ]
    is_known = not definition.decorator_list and bindings.count(function) == 1
    return Signature(tuple(parameters), bool(arguments.vararg), bool(arguments.kwarg), is_known)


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
