"""What a solver is in the study, and how it is drawn. Both follow from its method and options."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any


class Group(StrEnum):
    """The headings under which solvers stand in a table, in order."""

    PUBLISHED = "As published"
    VARIANT = "Variants of the published method"
    OURS = "Ours, not the paper's"
    BASELINE = "Baselines"
    USER = "Your solvers"


@dataclass(frozen=True)
class Style:
    """Solvers differ in marker as well as colour, so that colour vision is never needed.

    Attributes:
        identity: The method and whatever options set it apart, such as "cta" or "cta h=a".
        hollow: Whether the marker is an outline, as it is for an equilibrated solver.
    """

    identity: str
    group: Group
    colour: str
    marker: str
    dashes: tuple[float, ...] = ()
    hollow: bool = False


# The palette of Okabe and Ito, with darker additions from Paul Tol's.
_LOOKS = {
    "cta": ("#D55E00", "o"),
    "cta h=a": ("#E69F00", "D"),
    "cta order=full": ("#CC79A7", "^"),
    "cta h=a order=full": ("#882255", "v"),
    "solve": ("#009E73", "*"),
    "gmres": ("#0072B2", "s"),
    "scipy-gmres": ("#56B4E9", "P"),
    "scipy-lsqr": ("#332288", "X"),
    "scipy-lsmr": ("#44AA99", "p"),
    "scipy-minres": ("#AA4499", "d"),
    "scipy-cg": ("#999933", "<"),
    "scipy-bicgstab": ("#666666", ">"),
    "superlu": ("#000000", "h"),
}
# The methods of the rectangular and LP studies reuse those markers, on a dash-dot line.
_DASH_DOT = (3, 1, 1, 1)
_DASH_DOT_LOOKS = {
    "hybrid cta_rtol=1e-08 warm_start=False": ("#D55E00", "o"),
    "hybrid cta_rtol=1e-15 warm_start=False": ("#E69F00", "D"),
    "hybrid cta_rtol=1e-08": ("#CC79A7", "^"),
    "hybrid cta_rtol=1e-15": ("#882255", "v"),
    "solve min_norm=True": ("#009E73", "*"),
    "lsqminnorm": ("#0072B2", "s"),
    "ta nonnegative=True": ("#AA4499", "d"),
    "feasible": ("#44AA99", "P"),
    "highs": ("#000000", "h"),
}
_COLOURS = sorted({colour for colour, _ in _LOOKS.values()})
_MARKERS = "oD^v*sPXpd<>h"
# No solver above is drawn with these, so that no other solver can be taken for one of them.
_OTHER_DASHES = ((6, 1.5, 1, 1.5), (8, 2), (2, 1), (5, 1.5, 1, 1.5, 1, 1.5))
_EQUILIBRATED_DASHES = (4, 2)

# The values that make a method the paper's own, and so set nothing apart when written out.
_AS_PUBLISHED: dict[str, dict[str, Any]] = {
    "cta": {"order": [1, 2, 3, 4, 5, 4, 3, 2], "h": "aat"},
    "gmres": {"restart": 5},
    "scipy-gmres": {"restart": 5},
}
_OURS = ("solve", "feasible")
_TRIANGLE = ("ta", "ta-min-norm", "hybrid")
_PROBLEM_OPTIONS = {"radius", "nonnegative", "cta_rtol"}
_STOPPING_OPTIONS = {"atol", "normal_rtol", "gap_rtol", "maxiter"}


def style_of(method: str, options: Mapping[str, Any], *, equilibrated: bool = False) -> Style:
    plain = json.loads(json.dumps(dict(options), default=str))
    distinct = {
        name: value
        for name, value in sorted(plain.items())
        if name not in _STOPPING_OPTIONS and value != _AS_PUBLISHED.get(method, {}).get(name)
    }
    identity = " ".join([method, *(f"{name}={value}" for name, value in distinct.items())])
    group = _group(method, distinct)
    if identity in _LOOKS:
        style = Style(identity, group, *_LOOKS[identity])
    elif identity in _DASH_DOT_LOOKS:
        style = Style(identity, group, *_DASH_DOT_LOOKS[identity], dashes=_DASH_DOT)
    else:
        digest = zlib.crc32(identity.encode())
        digest, colour = divmod(digest, len(_COLOURS))
        digest, marker = divmod(digest, len(_MARKERS))
        dashes = _OTHER_DASHES[digest % len(_OTHER_DASHES)]
        style = Style(identity, group, _COLOURS[colour], _MARKERS[marker], dashes)
    if not equilibrated:
        return style
    return replace(
        style,
        identity=f"{identity} equilibrated",
        group=Group.VARIANT if group is Group.PUBLISHED else group,
        dashes=style.dashes or _EQUILIBRATED_DASHES,
        hollow=True,
    )


def _group(method: str, options: Mapping[str, Any]) -> Group:
    if ":" in method:
        return Group.USER
    if method in _OURS:
        return Group.OURS
    if method != "cta" and method not in _TRIANGLE:
        return Group.BASELINE
    departures = {name for name, value in options.items() if value} - _PROBLEM_OPTIONS
    # The published hybrid bisects from a cold start; the warm start, our default, departs from it.
    if departures or (method == "hybrid" and "warm_start" not in options):
        return Group.VARIANT
    return Group.PUBLISHED
