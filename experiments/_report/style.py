"""What a solver is in the study, and how it is drawn. Both follow from the options in effect."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._config.options import COMPLEX
from .._config.registry import BUILT_IN, NO_PRECONDITIONER, PRECONDITIONER, BuiltIn, Group, Look


@dataclass(frozen=True)
class Style:
    """Solvers differ in marker as well as colour, so that colour vision is never needed.

    Attributes:
        identity: The method and whatever options set it apart, such as "cta" or "cta h=a".
        hollow: Whether the marker is an outline, as it is for an equilibrated solver.
        preconditioner: What a built-in solver sets up and applies beside its products, if any.
    """

    identity: str
    group: Group
    colour: str
    marker: str
    dashes: tuple[float, ...] = ()
    hollow: bool = False
    preconditioner: str = ""


_COLOURS = sorted(
    {
        look.colour
        for solver in BUILT_IN.values()
        for look in (solver.look, *solver.variants.values())
        if look
    }
)
_MARKERS = "oD^v*sPXpd<>h"
# No built-in look has these, so that no other solver can be taken for a built-in one.
_OTHER_DASHES = ((6, 1.5, 1, 1.5), (8, 2), (2, 1), (5, 1.5, 1, 1.5, 1, 1.5))
_EQUILIBRATED_DASHES = (4, 2)
_PRECONDITIONED_DASHES = {
    NO_PRECONDITIONER: (1, 0.8),
    "jacobi": (1, 2.5),
    "ic": (3, 3),
    "ilu": (6, 1),
    "amg": (6, 1, 2.5, 1),
}

# These only say when to stop, and so set no solver apart.
_STOPPING_OPTIONS = {"atol", "normal_rtol", "gap_rtol", "maxiter"}
# These set a solver apart, but pose the problem or are the paper's own parameters.
_NO_DEPARTURES = {"radius", "nonnegative", "cta_rtol", COMPLEX}


def style_of(method: str, options: Mapping[str, Any], *, equilibrated: bool = False) -> Style:
    built_in = BUILT_IN.get(method)
    distinct = _distinct(built_in, options)
    identity = identity_of(method, **distinct)
    colour, marker, dashes = (built_in and _look(built_in, distinct)) or _dealt(identity)
    style = Style(identity, _group(built_in, distinct), colour, marker, dashes)
    if built_in:
        style = replace(style, preconditioner=built_in.preconditioner(options))
    if not equilibrated:
        return style
    return replace(
        style,
        identity=f"{identity} equilibrated",
        group=Group.VARIANT if style.group is Group.PUBLISHED else style.group,
        dashes=style.dashes or _EQUILIBRATED_DASHES,
        hollow=True,
    )


def identity_of(method: str, /, **distinct: Any) -> str:
    """The identity of a method, given the options in which it differs from its defaults."""
    return f"{method} {_words(distinct)}".rstrip()


def _words(options: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={options[name]}" for name in sorted(options))


def _distinct(built_in: BuiltIn | None, options: Mapping[str, Any]) -> dict[str, Any]:
    defaults = built_in.defaults | {COMPLEX: built_in.takes_complex} if built_in and options else {}
    if built_in and options.get(PRECONDITIONER) == NO_PRECONDITIONER and not built_in.chooses_setup:
        defaults[PRECONDITIONER] = NO_PRECONDITIONER
    # As they are stored, where a tuple has become a list.
    given, usual = json.loads(json.dumps([dict(options), defaults], default=str))
    return {
        name: value
        for name, value in given.items()
        if name not in _STOPPING_OPTIONS and value != usual.get(name)
    }


def _look(built_in: BuiltIn, distinct: Mapping[str, Any]) -> Look | None:
    """A preconditioner changes only the dashes of its method's look."""
    others = {name: value for name, value in distinct.items() if name != PRECONDITIONER}
    look = built_in.variants.get(_words(others)) if others else built_in.look
    if look is None or PRECONDITIONER not in distinct:
        return look
    dashes = _PRECONDITIONED_DASHES.get(str(distinct[PRECONDITIONER]))
    return look._replace(dashes=dashes) if dashes else None


def _group(built_in: BuiltIn | None, distinct: Mapping[str, Any]) -> Group:
    if built_in is None:
        return Group.USER
    departures = {name: distinct[name] for name in distinct.keys() - _NO_DEPARTURES}
    if built_in.group is Group.PUBLISHED and departures != built_in.published:
        return Group.VARIANT
    return built_in.group


def _dealt(identity: str) -> Look:
    digest = zlib.crc32(identity.encode())
    digest, colour = divmod(digest, len(_COLOURS))
    digest, marker = divmod(digest, len(_MARKERS))
    return Look(_COLOURS[colour], _MARKERS[marker], _OTHER_DASHES[digest % len(_OTHER_DASHES)])
