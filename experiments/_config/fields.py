"""Types of value that several parts of a config share."""

import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

LONGEST_LINE = 1000


def _one_line(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in text):
        raise ValueError("must be one line of text, without control characters")
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("must not be empty")
    return tuple(dict.fromkeys(values))


ONE_OR_MORE, DISTINCT = BeforeValidator(_as_list), AfterValidator(_distinct)
OneLine = Annotated[str, Field(max_length=LONGEST_LINE), AfterValidator(_one_line)]
Labels = Annotated[tuple[OneLine, ...], ONE_OR_MORE, DISTINCT]
