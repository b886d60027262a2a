"""Text that fits a figure and stays as it was written, and the legend that is made of it."""

import math
import re
import textwrap
from collections.abc import Sequence

import matplotlib.figure
import numpy as np
from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..formats.as_latex import escape
from ..formats.layout import printable

POINTS_PER_INCH = 72
_MOST_LINES = 8  # of one label or title


def set_plain(artist: Text, text: str) -> None:
    """Neither Matplotlib nor LaTeX is to find markup in `text`."""
    if artist.get_usetex():
        text = "\n".join(map(escape, text.splitlines()))
    elif "$" in text:
        artist.set_parse_math(False)
    artist.set_text(text)


def wrapped(text: str, font: FontProperties, points: float) -> list[str]:
    """The lines of `text`, each at most so many points wide. It breaks at a comma if it can."""
    lines = [text := printable(text)]
    if _widest(lines, font) <= points:
        return lines
    if commas := [found.end() for found in re.finditer(", ", text)]:
        place = min(commas, key=lambda place: abs(2 * place - len(text)))
        lines = [text[: place - 1], text[place:]]
    count = math.ceil(_widest([text], font) / max(points, 1))
    while _widest(lines, font) > points and count < len(text):
        letters = max(math.ceil(1.15 * len(text) / count), 2)
        lines = textwrap.wrap(text, letters, max_lines=_MOST_LINES, placeholder="…")
        count += 1
    return lines


def add_legend(
    canvas: matplotlib.figure.Figure,
    entries: Sequence[tuple[Line2D, str]],
    *,
    title: str,
    most_inches: float,
    scales: Sequence[float],
) -> float:
    """Put a legend under the axes, and return its height in inches.

    Args:
        scales: Of its type. It takes the first that keeps it within `most_inches`, or the last.
    """
    lines, labels = zip(*entries, strict=True)
    usual = FontProperties(size=rcParams["legend.fontsize"]).get_size_in_points()
    for scale in scales:
        canvas.legends.clear()
        size = scale * usual
        columns, texts = _arranged(labels, size, canvas.get_figwidth() * POINTS_PER_INCH)
        legend = canvas.legend(
            lines,
            ["?"] * len(lines),
            loc="outside lower center",
            ncols=columns,
            fontsize=size,
            title=title,
            title_fontsize=size,
        )
        # Set afterwards, since Matplotlib hides a label that begins with an underscore.
        for artist, text in zip(legend.get_texts(), texts, strict=True):
            set_plain(artist, "\n".join(text))
        if (inches := legend.get_window_extent().height / canvas.dpi) <= most_inches:
            break
    return inches


def _arranged(labels: Sequence[str], em: float, points: float) -> tuple[int, list[list[str]]]:
    """The number of columns that makes a legend lowest, and the lines of each label."""
    font = FontProperties(size=em)
    gap = rcParams["legend.columnspacing"] * em
    key = (rcParams["legend.handlelength"] + rcParams["legend.handletextpad"]) * em
    inside = points - 2 * (rcParams["legend.borderpad"] + rcParams["legend.borderaxespad"]) * em
    widths = np.array([_widest([printable(label)], font) for label in labels])

    def height(columns: int, texts: list[list[str]]) -> float:
        lines = np.array([len(text) for text in texts])
        tallest = max(column.sum() for column in np.array_split(lines, columns))
        return float(tallest + 0.75 * (lines - 1).sum())  # a broken label is harder to read

    candidates = []
    for columns in range(1, len(labels) + 1):
        room = inside - columns * key - (columns - 1) * gap
        if sum(column.max() for column in np.array_split(widths, columns)) <= room:
            candidates.append((columns, [[printable(label)] for label in labels]))
        elif columns == 1 or widths.max() < 1.6 * room / columns:
            candidates.append((columns, [wrapped(one, font, room / columns) for one in labels]))
    return min(candidates, key=lambda candidate: height(*candidate))


def _widest(lines: Sequence[str], font: FontProperties) -> float:
    """Hinting makes text a little wider on a screen than in print."""
    widths = (text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return 1.02 * max(widths, default=0)
