"""What the checks of problem entries and of solver entries share."""

from collections.abc import Collection
from typing import Any

from pydantic import BaseModel

from ..._common.spelling import did_you_mean
from .convert import convert, unknown_key
from .document import Mistakes, Node


def split_keys(
    node: Node, keys: dict[str, Node], model: type[BaseModel], mistakes: Mistakes
) -> tuple[Any, dict[str, Node]]:
    """The model made from the keys that it names, and the other keys."""
    own = {key: child for key, child in keys.items() if key in model.model_fields}
    entry = convert(Node(own, node.source, node.line), model, "", mistakes)
    return entry, {key: child for key, child in keys.items() if key not in own}


def explain_missing(keys: object, needed: Collection[str], message: str) -> str:
    """Explain a missing key by a misspelt one, where there is one."""
    for key in keys if isinstance(keys, dict) else ():
        if key not in needed and did_you_mean(key, needed):
            return unknown_key(key, needed)
    return message
