"""Which options a solver entry may set, and which come from the harness."""

import contextlib
from dataclasses import dataclass, field
from typing import Any, NoReturn, get_type_hints

from .registry import BuiltIn
from .signatures import Signature

PASSED_BY_HARNESS = (
    "rtol",
    "atol",
    "max_products",
    "time_limit",
    "history",
    "threads",
    "lower",
    "upper",
)

# Options that a solver entry may not set, and what to do instead.
SET_BY_HARNESS = {
    "rtol": "set `rtol` at the top level or on a problem",
    "max_products": "set `limits: {products: ...}`",
    "time_limit": "set `limits: {seconds: ...}`",
    "history": "set `history` at the top level or on a problem",
    "lower": "set `bounds` on a problem",
    "upper": "set `bounds` on a problem",
    "x0": "every solver starts from its own default",
    "callback": "a config cannot hold a function",
}

# The key that asks for complex systems as they are. It is kept among an entry's options, because
# it is one for a user's solver that has a parameter of this name.
COMPLEX = "complex"


@dataclass(frozen=True)
class Interface:
    """The options of a solver or a generator, with their type hints."""

    hints: dict[str, Any] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    takes_any: bool = False


def built_in_interface(solver: BuiltIn) -> Interface:
    from ...solvers._toolkit import Options

    hints = get_type_hints(solver.function)
    own = {name: hints.get(name, Any) for name in solver.defaults}
    return Interface(own | get_type_hints(Options))


def user_interface(signature: Signature, leading: int) -> Interface | None:
    """What a function takes after `leading` positional arguments. None if it has too few."""
    if not signature.is_known:
        return Interface(takes_any=True)
    given = [one for one in signature.parameters if one.is_positional][:leading]
    if len(given) < leading and not signature.takes_any_positional:
        return None
    options = signature.parameters[len(given) :]
    return Interface(
        {one.name: one.hint for one in options},
        tuple(one.name for one in options if one.is_required),
        signature.takes_any_keyword,
    )


class _MatrixWantedError(Exception):
    pass


class _NoMatrix:
    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise _MatrixWantedError


def check_values(solver: BuiltIn, options: dict[str, Any]) -> None:
    """Raise the solver's own ValueError or TypeError for an option that is out of range.

    Solvers check their options first, so stopping one when it reaches for A compiles nothing.
    """
    own = {name: value for name, value in options.items() if name != COMPLEX}
    with contextlib.suppress(_MatrixWantedError, ImportError):
        solver.function(_NoMatrix(), _NoMatrix(), **own)
