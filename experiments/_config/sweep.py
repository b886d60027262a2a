"""An entry with a `sweep`, as one plain entry for each combination of its values."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..._common.errors import InputError
from .document import Mistakes, Node, entries_of, items_of, written
from .fields import LONGEST_LINE
from .model import ProblemEntry, portable
from .signatures import Signature
from .user_code import CodeFinder

SWEEP = "sweep"
MOST_SWEPT = 1000  # solvers, or matrices, from all the sweeps of a config
_ROUNDING_ERROR = re.compile(r"-?\d+\.\d*(0{8}|9{8})\d{1,2}(e[-+]\d+)?")  # as np.linspace leaves


class Sweeps:
    """Expands the entries of one config.

    Attributes:
        labels: The labels that were made, under the one that their entry would have had.
    """

    def __init__(self, finder: CodeFinder, mistakes: Mistakes) -> None:
        self._finder, self._mistakes = finder, mistakes
        self._made = {"solvers": 0, "matrices": 0}
        self.labels: dict[str, list[str]] = {}

    @property
    def has_expanded(self) -> bool:
        return any(self._made.values())

    def solvers(self, node: Node) -> Iterator[Node]:
        if (axes := self._axes(node, "use", ("use", "label"))) is None:
            yield node
            return
        keys = _without_sweep(node)
        named = keys.get("label", keys["use"])
        base = named.value if "label" in keys else portable(str(named.value))
        for point in self._points(node, axes, "solvers", 1):
            label = _naming(replace(named, value=base), point)
            self.labels.setdefault(str(base), []).append(str(label.value))
            yield replace(node, value=keys | point | {"label": label})

    def problems(self, node: Node) -> Iterator[Node]:
        if (axes := self._axes(node, "generator", tuple(ProblemEntry.model_fields))) is None:
            yield node
            return
        keys = _without_sweep(node)
        for point in self._points(node, axes, "matrices", len(items_of(keys.get("n"))) or 1):
            series = {"series": _naming(keys["series"], point)} if "series" in keys else {}
            yield replace(node, value=keys | point | series)

    def _axes(
        self, node: Node, function_key: str, fixed: tuple[str, ...]
    ) -> dict[str, list[Node]] | None:
        """The values of each swept key. None if the entry has no sweep, or it is the function's."""
        keys = entries_of(node)
        if SWEEP not in keys or not isinstance(use := keys.get(function_key, node).value, str):
            return None
        swept = entries_of(keys[SWEEP])
        is_sweep = bool(swept) and all(isinstance(one.value, list) for one in swept.values())
        if self._is_the_functions(use, is_sweep):
            return None
        if not is_sweep:
            example = "as in sweep: {restart: [5, 20]}"
            self._mistakes.add(keys[SWEEP], f"a sweep gives each key a list of values, {example}")
            return {}
        axes = {}
        for key, values in swept.items():
            if key in fixed:
                advice = (
                    "give it the list itself" if key in ("n", "rhs", "rtol") else "add an entry"
                )
                self._mistakes.add(values, f"{key} cannot be swept; {advice}")
            elif key in keys:
                self._mistakes.add(values, f"{key} is both set and swept")
            elif not values.value:
                self._mistakes.add(values, f"the sweep of {key} has no values")
            else:
                axes[key] = list({repr(value.value): value for value in items_of(values)}.values())
        return axes

    def _is_the_functions(self, use: str, is_sweep: bool) -> bool:
        """A smoother may well have an option of this name."""
        if ":" not in use:
            return False
        signature = Signature()
        with suppress(InputError):  # the entry's own check reports it
            signature = self._finder.signature(use)
        takes_any = signature.takes_any_keyword or not signature.is_known
        return signature.declares(SWEEP) or (takes_any and not is_sweep)

    def _points(
        self, node: Node, axes: Mapping[str, list[Node]], what: str, each: int
    ) -> Iterator[dict[str, Node]]:
        self._made[what] += each * math.prod(map(len, axes.values()))
        if self._made[what] > MOST_SWEPT:
            raise InputError(
                f"{entries_of(node)[SWEEP].place}: with this sweep the config has "
                f"{self._made[what]:,} swept {what}, and the most is {MOST_SWEPT:,}; take fewer "
                "values, or divide them among configs and merge the runs"
            )
        return (
            dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())
        )


def _without_sweep(node: Node) -> dict[str, Node]:
    return {key: child for key, child in entries_of(node).items() if key != SWEEP}


def _naming(name: Node, point: Mapping[str, Node]) -> Node:
    """Each value takes the place of its `{key}`, or else follows in brackets."""
    if not isinstance(text := name.value, str):
        return name
    rest = []
    for key, value in point.items():
        if len(text) > LONGEST_LINE:  # a value may bring fields of its own, which multiply
            raise InputError(f"{name.place}: a name may have {LONGEST_LINE:,} characters at most")
        text, found = re.subn(
            rf"\{{{re.escape(key)}(?::([^{{}}]*))?\}}", partial(_formatted, value, name), text
        )
        rest += [] if found else [f"{key}={_shown(value)}"]
    return replace(name, value=f"{text} ({', '.join(rest)})" if rest else text, quoted=True)


def _formatted(value: Node, name: Node, field: re.Match[str]) -> str:
    if not field[1]:
        return _shown(value)
    if any(float(digits) > LONGEST_LINE for digits in re.findall(r"\d+", field[1])):
        raise InputError(f"{name.place}: {field[0]} has too large a width or precision for a name")
    try:
        number = float(_shown(value))
        return format(int(number) if field[1].endswith("d") else number, field[1])
    except (OverflowError, ValueError):
        raise InputError(f"{name.place}: {field[0]} cannot show {_shown(value)!r}") from None


def _shown(node: Node) -> str:
    return written(node, _without_rounding_error)


def _without_rounding_error(scalar: Node) -> str:
    text = str(scalar.value)
    return f"{float(text):.12g}" if _ROUNDING_ERROR.fullmatch(text) else text
