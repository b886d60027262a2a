"""Finding a system among named variables, or among the sheets of a workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ..._common.spelling import did_you_mean
from .._errors import MatrixFileError, UnknownPartError

_VECTORS = {"b": ("b",), "lo": ("lo", "lower"), "hi": ("hi", "upper")}
_MOST_LISTED = 10


def choose_variables(
    is_numeric: Mapping[str, bool], part: str | None, noun: str = "variable"
) -> dict[str, str]:
    """The variable for each role. A field of a struct is named as in `Problem.aux.lo`."""
    matrix = _named(is_numeric, part, noun) if part else _by_default(is_numeric, noun)
    if not is_numeric[matrix]:
        raise MatrixFileError(f"the {noun} {matrix} is not a numeric matrix")
    struct = matrix[: matrix.rfind(".") + 1]
    if matrix != f"{struct}A" and f"{struct}A" in is_numeric:
        return {"A": matrix}  # b and the bounds are those of that other matrix
    vectors = {
        role: name
        for role, known in _VECTORS.items()
        for name in (place + word for place in (f"{struct}aux.", struct) for word in known)
        if is_numeric.get(name) and name != matrix
    }
    return {"A": matrix, **vectors}


def system_among(variables: Mapping[str, Any], part: str | None) -> dict[str, Any]:
    """The arrays by role, of variables that are already loaded. A struct is a mapping."""
    values = dict(_flattened(variables))
    is_numeric = {
        name: (sparse.issparse(value) or isinstance(value, np.ndarray))
        and value.dtype.kind in "biufc"
        for name, value in values.items()
    }
    return {role: values[name] for role, name in choose_variables(is_numeric, part).items()}


def _flattened(variables: Mapping[str, Any], struct: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{struct}{name}.")
        else:
            yield struct + name, value


def _named(is_numeric: Mapping[str, bool], part: str, noun: str) -> str:
    for name in (part, f"{part}.A"):
        if name in is_numeric:
            return name
    advice = did_you_mean(part, is_numeric) or f"; found {_listed(list(is_numeric))}"
    raise UnknownPartError(f"there is no {noun} {part!r}{advice}")


def _by_default(is_numeric: Mapping[str, bool], noun: str) -> str:
    for name in ("Problem.A", "A"):
        if name in is_numeric:
            return name
    names = [name for name in is_numeric if is_numeric[name]] or list(is_numeric)
    if len(names) == 1:
        return names[0]
    advice = f". Choose one by adding its name to the file's, as in :{names[0]}" if names else ""
    raise MatrixFileError(f"expected one {noun}, or one named A; found {_listed(names)}{advice}")


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED) or "none"
