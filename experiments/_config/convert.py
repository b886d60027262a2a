"""From the text of a node to a value of the type that its field asks for."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ..._common.spelling import did_you_mean, suggestion
from .document import Mistakes, Node

INVALID: Any = object()

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d{1,4})?", re.IGNORECASE | re.ASCII)
_INFINITY = re.compile(r"[-+]?\.?inf", re.IGNORECASE)
_BOOLEANS = {"true": True, "false": False}


def convert(node: Node, hint: Any, name: str, mistakes: Mistakes) -> Any:
    """The node's value as a `hint`; or INVALID, after adding what is wrong to `mistakes`."""
    try:
        return _adapter(hint).validate_python(_read(node, hint))
    except ValidationError as error:
        complaints: dict[int, tuple[Node, str, list[str]]] = {}
        for detail in error.errors():
            culprit, key, owner = _locate(node, hint, detail["loc"])
            key = key or name
            if detail["type"] == "extra_forbidden":
                mistakes.add(culprit, unknown_key(key, owner.model_fields if owner else ()))
            elif detail["type"] == "missing":
                mistakes.add(culprit, f"the key {detail['loc'][-1]!r} is missing")
            else:
                # Each member of a union complains separately about the same value.
                complaints.setdefault(id(culprit), (culprit, key, []))[2].append(_reason(detail))
        for culprit, key, reasons in complaints.values():
            shown = f" {culprit.value[:60]!r}" if isinstance(culprit.value, str) else ""
            mistakes.add(culprit, f"{key}{shown}: {', or '.join(dict.fromkeys(reasons))}")
        return INVALID


def unknown_key(key: str, choices: Collection[str]) -> str:
    return f"unknown key {key!r}{suggestion(key, choices)}"


@cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    if _is_model(hint):
        return TypeAdapter(hint)
    return TypeAdapter(hint, config=ConfigDict(arbitrary_types_allowed=True))


def _read(node: Node, hint: Any) -> Any:
    """Plain data, in which a scalar is a number or a boolean only where the hint allows one."""
    if isinstance(node.value, list):
        return [_read(item, hint) for item in node.value]
    if isinstance(node.value, dict):
        return {key: _read(item, _hint_of(hint, key)) for key, item in node.value.items()}
    if node.value is None:
        return None
    text, kinds = node.value, set(_leaves(hint))
    untyped = Any in kinds and not node.quoted
    if node.quoted and str in kinds:
        return text
    if (untyped or bool in kinds) and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    if untyped or kinds & {int, float}:
        if _INFINITY.fullmatch(text):
            return -math.inf if text[0] == "-" else math.inf
        if len(text) < 100 and _NUMBER.fullmatch(text):
            exact = Decimal(text)
            is_whole = abs(exact) < 2**64 and exact == exact.to_integral_value()
            written_whole = text.lstrip("+-").replace("_", "").isdecimal()
            return int(exact) if is_whole and (written_whole or int in kinds) else float(exact)
    return text


def _leaves(hint: Any) -> Iterator[Any]:
    """The types of scalar, model and mapping that a hint admits, within lists too."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        yield from map(type, arguments)
    elif origin is Annotated:
        yield from _leaves(arguments[0])
    elif origin in (dict, Mapping):
        yield Mapping[str, arguments[1] if arguments else Any]  # type: ignore[misc]
    elif origin in (Union, UnionType) or arguments:
        for argument in arguments:
            if not isinstance(argument, list):  # the parameters of a Callable
                yield from _leaves(argument)
    else:
        yield Any if hint in (list, tuple, dict) else hint


def _is_model(hint: Any) -> bool:
    return get_origin(hint) is None and isinstance(hint, type) and issubclass(hint, BaseModel)


def _model_in(hint: Any) -> type[BaseModel] | None:
    return next(filter(_is_model, _leaves(hint)), None)


def _hint_of(hint: Any, key: str) -> Any:
    if (model := _model_in(hint)) and key in model.model_fields:
        return model.model_fields[key].annotation
    return next((get_args(leaf)[1] for leaf in _leaves(hint) if get_origin(leaf) is Mapping), Any)


def _locate(
    node: Node, hint: Any, path: tuple[int | str, ...]
) -> tuple[Node, str, type[BaseModel] | None]:
    """The node that pydantic's path leads to, with its key and the model that holds it."""
    key, owner = "", None
    for step in path:
        if isinstance(node.value, dict) and isinstance(step, str) and step in node.value:
            key, owner = step, _model_in(hint)
            node, hint = node.value[step], _hint_of(hint, step)
        elif isinstance(node.value, list) and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
    return node, key, owner


def _reason(detail: ErrorDetails) -> str:
    kind, given = detail["type"], detail["input"]
    if given is None:
        return "has no value"
    if kind in ("model_type", "dict_type"):
        return "must be a mapping of keys to values"
    if kind in ("tuple_type", "list_type", "sequence_str", "is_instance_of"):
        return "must be a list" if "list" in kind or "tuple" in kind else "has the wrong type"
    reason = re.sub(r"^(Input|String) should", "must", detail["msg"].removeprefix("Value error, "))
    reason = re.sub(r", unable to .*", "", reason).replace("a valid integer", "a whole number")
    reason = reason.replace("a valid number", "a number").replace("a valid string", "text")
    reason = reason.replace("a valid boolean", "true or false")
    if kind == "literal_error" and isinstance(given, str):
        reason += did_you_mean(given, re.findall(r"'([^']*)'", detail["ctx"]["expected"]))
    return reason
