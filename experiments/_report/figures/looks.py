"""A colour, a marker and dashes for each solver. No two share a marker, so none needs colour."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, TypeVar

from matplotlib import rcParams

from ..._config.registry import Look
from ..style import Style
from ..view import RunView

LineOptions = dict[str, Any]
_Choice = TypeVar("_Choice")

# Up to this many solvers keep their looks from one figure to the next.
_MOST_WITH_ONE_LOOK = 12

# Neighbours differ in lightness as well as in hue.
_COLOURS = (
    "#0072B2", "#E69F00", "#000000", "#CC79A7", "#009E73", "#332288",
    "#56B4E9", "#882255", "#D55E00", "#999933", "#666666", "#44AA99",
)  # fmt: skip
_DASHES = ((), (5, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.5, 1.2), (4, 1, 1, 1, 1, 1))
_SHAPES = "os^DvPX*<>"
_TAKEN_FOR = {"h": "o", "p": "o", "d": "D"}  # at the size of a marker
_FILLS = ("full", "left", "bottom")  # the halves serve once the shapes are used up
_HOLLOW, _EQUILIBRATED_DASHES = "none", (4, 2)
_LARGER = {"*": 1.55, "P": 1.2, "X": 1.2, "^": 1.1, "v": 1.1, "<": 1.1, ">": 1.1, "D": 0.9}


def looks_of(run: RunView, labels: Sequence[str]) -> dict[str, LineOptions]:
    """How to draw the solvers of one figure, in the Matplotlib style that is in force."""
    settings = run.settings.figures
    shown = settings.solvers or list(run.styles)
    # A style's cycle starts at the first solver shown. Our own looks do not depend on who is.
    has_cycle = "axes.prop_cycle" in settings.style
    pools = [shown] if has_cycle else [list(run.styles), shown]
    pool = next((pool for pool in pools if len(pool) <= _MOST_WITH_ONE_LOOK), labels)
    dealt = deal({label: style for label, style in run.styles.items() if label in pool})
    from_style = dict(zip(pool, cycle(rcParams["axes.prop_cycle"]))) if has_cycle else {}
    looks = {}
    for label in labels:
        looks[label] = line_options(*dealt[label]) | from_style.get(label, {})
        if colour := settings.colours.get(label):
            looks[label]["color"] = colour
    return looks


def line_options(look: Look, fill: str = _HOLLOW) -> LineOptions:
    paper = rcParams["axes.facecolor"]
    options = {
        "color": look.colour,
        "linestyle": (0, look.dashes) if look.dashes else "-",
        "marker": look.marker,
        "markersize": rcParams["lines.markersize"] * _LARGER.get(look.marker, 1),
    }
    if fill == _HOLLOW:
        return options | {"markerfacecolor": paper}
    if fill == "full":  # an edge would blunt its corners
        return options | {"markeredgewidth": 0.3}
    return options | {"fillstyle": fill, "markerfacecoloralt": paper}


def deal(styles: Mapping[str, Style]) -> dict[str, tuple[Look, str]]:
    """A look and a fill for each label: its method's usual look, unless another has that marker."""
    dealt: dict[str, tuple[Look, str]] = {}

    def is_free(marker: str, fill: str) -> bool:
        return all(
            (_shape(look.marker), other) != (_shape(marker), fill) for look, other in dealt.values()
        )

    def new_look() -> tuple[Look, str]:
        pairs = [(shape, fill) for fill in _FILLS for shape in _SHAPES]
        marker, fill = _rarest(pairs, ((_shape(k.marker), fill) for k, fill in dealt.values()))
        used = [look for look, _ in dealt.values()]
        alike = {look.dashes for look in used if _shape(look.marker) == marker}
        dashes = [one for one in _DASHES if one not in alike] or _DASHES
        colour = _rarest(_COLOURS, (look.colour for look in used))
        return Look(colour, marker, _rarest(dashes, (look.dashes for look in used))), fill

    plain = [label for label, style in styles.items() if not style.is_equilibrated]
    for label in sorted(plain, key=lambda label: bool(styles[label].preconditioner)):
        if (usual := styles[label].look) and is_free(usual.marker, "full"):
            dealt[label] = usual, "full"
    for label in plain:
        dealt[label] = dealt.get(label) or new_look()

    twins = {f"{styles[label].identity} equilibrated": dealt[label][0] for label in plain[::-1]}
    for label, style in styles.items():
        if style.is_equilibrated:
            look = twins.get(style.identity) or style.look or new_look()[0]
            dashed = look._replace(dashes=_EQUILIBRATED_DASHES)
            dealt[label] = (dashed, _HOLLOW) if is_free(look.marker, _HOLLOW) else new_look()
    return dealt


def _shape(marker: str) -> str:
    return _TAKEN_FOR.get(marker, marker)


def _rarest(choices: Sequence[_Choice], used: Iterable[_Choice]) -> _Choice:
    return min(choices, key=Counter(used).__getitem__)
