"""A config that was given as a dict, as the tree that a file would have made."""

import itertools
import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._common.errors import InputError
from .document import MAX_DEPTH, MAX_NODES, Node, written
from .user_code import CodeFinder

_FUNCTION_KEYS = {"solvers": "use", "problems": "generator"}


def tree_of(config: Mapping[str, Any], finder: CodeFinder) -> Node:
    """Functions are handed to `finder`, and replaced by the names under which it finds them."""
    named = dict(config)
    for key in _FUNCTION_KEYS:
        if isinstance(entries := config.get(key), list | tuple):
            named[key] = [
                _with_function_named(entry, key, finder, f"config[{key!r}][{place}]")
                for place, entry in enumerate(entries)
            ]
    return node_of(named)


def node_of(config: Mapping[str, Any]) -> Node:
    """For a config that holds only data."""
    return _Converter().node(config, "config", 0)


def settings_of(given: Mapping[str, Any] | Iterable[str] | str) -> list[str]:
    """`KEY=VALUE` settings, from one, from several or from a mapping."""
    if not isinstance(given, Mapping):
        return [given] if isinstance(given, str) else list(map(str, given))
    nodes = {key: _Converter().node(value, f"set[{key!r}]", 0) for key, value in given.items()}
    return [f"{key}={written(node, _as_yaml)}" for key, node in nodes.items()]


def _with_function_named(entry: Any, list_key: str, finder: CodeFinder, place: str) -> Any:
    key = _FUNCTION_KEYS[list_key]
    keys = {key: entry} if callable(entry) else entry
    if not (isinstance(keys, Mapping) and callable(keys.get(key))):
        return entry
    try:
        use = finder.adopt(keys[key])
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    label = {"label": use.rpartition(":")[2]} if list_key == "solvers" else {}
    return {**label, **keys, key: use}


class _Converter:
    def __init__(self) -> None:
        self._count = itertools.count()

    def node(self, value: Any, place: str, depth: int) -> Node:
        if depth > MAX_DEPTH or next(self._count) > MAX_NODES:
            raise InputError(f"{place}: nested too deeply, or has over {MAX_NODES:,} values")
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
            value = value.item()
        if isinstance(value, str | os.PathLike):
            return Node(os.fsdecode(value), place, quoted=True)
        if value is None or isinstance(value, numbers.Real):
            return Node(None if value is None else _number(value), place)
        if isinstance(value, Mapping):
            keys = {str(key): (item, f"{place}[{key!r}]") for key, item in value.items()}
            return Node({key: self.node(*at, depth + 1) for key, at in keys.items()}, place)
        if isinstance(value, list | tuple | range | np.ndarray):
            items = ((item, f"{place}[{number}]") for number, item in enumerate(value))
            return Node([self.node(*at, depth + 1) for at in items], place)
        raise InputError(
            f"{place}: a config holds real numbers, text, lists and mappings, and this is a "
            f"{type(value).__name__}. Bind it to your function with functools.partial; a matrix "
            "comes as {'generator': lambda: A}"
        )


def _number(value: Any) -> str:
    return str(value).lower() if isinstance(value, numbers.Integral) else repr(float(value))


def _as_yaml(scalar: Node) -> str:
    return json.dumps(scalar.value, ensure_ascii=False) if scalar.quoted else str(scalar.value)
