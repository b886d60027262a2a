"""A Matplotlib figure that keeps its style, and the reproducible files that are made of it."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib.figure
import matplotlib.style
import pandas as pd
from matplotlib import rcParams
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from PIL import Image

from ...._common.errors import InputError
from ..._config.figure_style import latex_fault, setting_fault
from ..._config.report_settings import FigureSettings
from ..model import Figure
from ..progress import working_on
from .lettering import set_plain

COLUMN_INCHES = 3.5
_NOTEBOOK_DPI = 150

# A user's style goes over this. Sizes of text are relative, so that they follow its font.size.
_HOUSE_STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": "medium",
    "axes.titlepad": 5,
    "legend.fontsize": "small",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.borderpad": 0.2,
    "legend.borderaxespad": 0.2,
    "legend.columnspacing": 1,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "savefig.dpi": 220,
}
# And this goes over a user's style.
_FIXED_STYLE: dict[str, Any] = {
    "savefig.bbox": "standard",  # "tight" would change the width
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "ps.fonttype": 42,
    "svg.hashsalt": "tribench",  # random by default
    "text.parse_math": True,  # for powers of ten
}
_WITHOUT_DATE: dict[str, dict[str, str | None]] = {
    "pdf": {"CreationDate": None, "Creator": "tribench"},
    "svg": {"Date": None, "Creator": "tribench"},
}


class Canvas(matplotlib.figure.Figure):
    """A figure that is shown and saved in its own style, whatever Matplotlib's settings are."""

    def __init__(self, style: Mapping[str, str], **options: Any) -> None:
        self._style = dict(style)
        with self.styled():
            super().__init__(layout="constrained", **options)
        FigureCanvasAgg(self)  # to measure text with

    @contextmanager
    def styled(self) -> Iterator[None]:
        """Inside this block, whatever is added to the figure takes its style."""
        with in_style(self._style):
            yield

    def draw(self, renderer: RendererBase) -> None:
        with self.styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with self.styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=_NOTEBOOK_DPI)
        return file.getvalue()


@contextmanager
def in_style(style: Mapping[str, str]) -> Iterator[None]:
    """Matplotlib's settings are ours and then the user's, until the block ends."""
    for key, text in style.items():
        if fault := setting_fault(key, text):  # stored under another version of Matplotlib
            raise InputError(f"the stored style: {fault}; set report.figures.style anew")
    with warnings.catch_warnings(), _without_font_log():
        for harmless in ("Glyph .* missing", "Matplotlib currently does not", "Style includes a"):
            warnings.filterwarnings("ignore", harmless)
        with matplotlib.style.context(["default", _HOUSE_STYLE, dict(style), _FIXED_STYLE]):
            yield


@contextmanager
def _without_font_log() -> Iterator[None]:
    """It has a line for each text in a font that is missing. `font_caution` says that once."""
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


def make_figure(
    paint: Callable[[Canvas], None],
    settings: FigureSettings,
    *,
    name: str,
    title: str,
    method: str,
    aspect: float,
    numbers: pd.DataFrame | None = None,
) -> Figure:
    """A figure that `paint` fills when it is asked for.

    Args:
        aspect: Its height over its width, unless the settings give a height.
    """
    width, height = size_of(settings)

    def draw() -> Canvas:
        canvas = Canvas(settings.style, figsize=(width, height or aspect * width))
        with canvas.styled():
            paint(canvas)
            for artist in canvas.findobj(Text):  # LaTeX would stop at a symbol such as λ
                if not artist.get_text().isascii():
                    set_plain(artist, artist.get_text())
        return canvas

    @cache
    def pictures() -> dict[str, bytes]:
        working_on(title)
        with in_style(settings.style):
            try:
                return _pictures(draw, {"png", *settings.formats})
            except RuntimeError as error:
                if rcParams["text.usetex"]:
                    raise latex_fault(error) from None
                raise

    return Figure(
        name=name,
        title=title,
        method=method,
        draw=draw,
        pictures=pictures,
        formats=settings.formats,
        inches=width,
        numbers=numbers,
    )


def size_of(settings: FigureSettings) -> tuple[float, float | None]:
    """The width in inches, and the height unless that is left to each figure."""
    if settings.width is None and "figure.figsize" in settings.style:
        with in_style(settings.style):
            width, height = rcParams["figure.figsize"]
        return width, settings.height or height
    return settings.width or COLUMN_INCHES, settings.height


def font_caution(settings: FigureSettings) -> str:
    """A sentence if the style's font is missing here, so that Matplotlib takes its own."""
    if not settings.style:
        return ""
    with in_style(settings.style):
        if rcParams["text.usetex"]:
            return ""
        try:
            findfont(FontProperties(), fallback_to_default=False)
        except ValueError:
            generic = rcParams.find_all(r"^font\.(serif|sans-serif|cursive|fantasy|monospace)$")
            lists = {key.removeprefix("font."): names for key, names in generic.items()}
            names = (name for one in rcParams["font.family"] for name in lists.get(one, [one]))
            return (
                f"The figures are in DejaVu Sans, as no font is installed of: {', '.join(names)}."
            )
    return ""


def _pictures(draw: Callable[[], Canvas], suffixes: Set[str]) -> dict[str, bytes]:
    canvas = draw()
    _lay_out(canvas)
    return {suffix: _picture(canvas, suffix) for suffix in sorted(suffixes)}


def _lay_out(canvas: Canvas) -> None:
    """Once and for all, since Matplotlib would do it again for each format, and draw each twice."""
    if (dpi := rcParams["savefig.dpi"]) != "figure":
        canvas.set_dpi(dpi)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            ConstrainedLayoutEngine().execute(canvas)
        except UserWarning:
            width, height = canvas.get_size_inches()
            raise InputError(
                f"a figure's text leaves no room for the plot in {width:g} by {height:g} inches; "
                "give report.figures a larger width or height, or a style with smaller type"
            ) from None
    canvas.set_layout_engine(None)


def _picture(canvas: Canvas, suffix: str) -> bytes:
    file = io.BytesIO()
    if suffix != "png":
        canvas.savefig(file, format=suffix, metadata=_WITHOUT_DATE[suffix])
        return file.getvalue()
    canvas.savefig(file, format="png", pil_kwargs={"compress_level": 0})
    image, small = Image.open(file), io.BytesIO()
    is_opaque = image.getchannel("A").getextrema()[0] == 255
    # A palette makes the file a third of the size.
    pixels = image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT) if is_opaque else image
    pixels.save(small, "png", dpi=image.info["dpi"])
    return small.getvalue()
