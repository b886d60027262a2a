"""A Matplotlib style as the text of its settings, which a run folder can store.

Matplotlib's own reader only logs a line that it cannot use, and draws on without it.
"""

import io
import re
import warnings
from pathlib import Path

import matplotlib
import matplotlib.figure
import matplotlib.style
import numpy as np

from ..._common.errors import InputError
from ..._common.spelling import did_you_mean, suggestion
from .document import Mistakes, Node, read_text
from .report_settings import PAGE_INCHES

_BEFORE_COMMENT = re.compile(r'(?:[^"#]|"[^"]*"?)*')
# Matplotlib takes any size, and then runs out of room or of memory.
_SIZES = {
    "figure.figsize": ("inches", *PAGE_INCHES),
    "font.size": ("points", 1, 72),
    "figure.dpi": ("dots an inch", 30, 1200),
    "savefig.dpi": ("dots an inch", 30, 1200),
}


def read_style(node: Node, folder: Path, mistakes: Mistakes) -> dict[str, Node]:
    """The checked settings of a style that is given as a name, a path or a mapping."""
    before = len(mistakes)
    try:
        if isinstance(node.value, list):
            raise InputError("give one name or one .mplstyle file, not a list")
        if isinstance(node.value, str):
            settings = {} if node.value == "default" else _read(_find(node.value, folder), mistakes)
        else:
            settings = node.value or {}
        for key, setting in settings.items():
            if isinstance(setting.value, list):
                setting.value = ", ".join(str(item.value) for item in setting.value)
            if not isinstance(setting.value, str):
                mistakes.add(setting, f"{key} needs a value, written as in a style file")
            elif fault := setting_fault(key, setting.value):
                mistakes.add(setting, fault)
        if len(mistakes) == before:
            _try_latex({key: str(setting.value) for key, setting in settings.items()})
    except InputError as error:
        mistakes.add(node, f"style: {error}")
    return settings if len(mistakes) == before else {}


def setting_fault(key: str, text: str) -> str:
    """Why a setting cannot be used. Empty if it can."""
    try:
        with warnings.catch_warnings(action="ignore"):
            values = list(matplotlib.RcParams({key: text}).values())
    except KeyError:
        return f"Matplotlib has no setting {key!r}{did_you_mean(key, matplotlib.rcParamsDefault)}"
    except (TypeError, ValueError) as error:
        return f"{key} {text[:60]!r}: {str(error).removeprefix(f'Key {key}: ')}"
    if key in _SIZES and text != "figure":
        unit, least, most = _SIZES[key]
        if not all(least <= size <= most for size in np.ravel(values)):
            return f"{key} is in {unit}, and must be from {least} to {most}"
    return ""


def latex_fault(error: Exception) -> InputError:
    """Matplotlib's message holds LaTeX's whole log, in which an error begins with `!`."""
    lines = str(error).splitlines()
    cause = next((line.lstrip("! ") for line in lines if line.startswith("!")), lines[0])
    return InputError(
        f"the style sets text.usetex, and LaTeX failed: {cause.rstrip('.')}; Matplotlib needs "
        "latex with the packages cm-super and type1cm"
    )


def _find(name: str, folder: Path) -> Path:
    path = folder / Path(name).expanduser()
    if path.is_file():
        return path
    if name.endswith(".mplstyle") or Path(name).name != name:
        raise InputError(f"there is no file {path}")
    library = {
        file.stem: file
        for home in (matplotlib.get_data_path(), matplotlib.get_configdir())
        for file in sorted(Path(home, "stylelib").glob("[!_]*.mplstyle"))
    }
    if name not in library:
        choices = [*(file.name for file in folder.glob("*.mplstyle")), *library]
        raise InputError(f"Matplotlib has no style {name!r}{suggestion(name, choices)}")
    return library[name]


def _read(path: Path, mistakes: Mistakes) -> dict[str, Node]:
    settings = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        key, colon, text = map(str.strip, _BEFORE_COMMENT.findall(line)[0].partition(":"))
        node = Node(re.sub('^"(.*)"$', r"\1", text), str(path), number, quoted=True)
        if not colon:
            if key:
                mistakes.add(node, "a line of a style is KEY: VALUE, as in font.size: 9")
        elif "#" in line and setting_fault(key, text) and re.search(r"#[0-9a-fA-F]{6}", line):
            mistakes.add(node, f'{key}: # begins a comment; write a colour as "#0072B2" or 0072B2')
        else:
            settings[key] = node
    return settings


def _try_latex(settings: dict[str, str]) -> None:
    with warnings.catch_warnings(action="ignore"), matplotlib.style.context(["default", settings]):
        if matplotlib.rcParams["text.usetex"]:
            trial = matplotlib.figure.Figure(figsize=(1, 1))
            for points in (7, 8, 10):  # LaTeX has a font for each size, and may lack some
                trial.text(0, 0, "A $10^{-1}$", size=points)
            try:
                for suffix in ("png", "pdf"):
                    trial.savefig(io.BytesIO(), format=suffix)
            except (LookupError, OSError, RuntimeError) as error:
                raise latex_fault(error) from None
