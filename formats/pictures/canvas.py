"""What all pictures share: saving one whole or not at all, text that is taken literally, legends and colour bars.

Importing this module loads matplotlib. Only its objects are used, so no window opens and pyplot keeps its state.
"""

import math
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..output import replacing
from . import require_picture
from .coloring import Scale
from .palette import Color

INK = (0.13, 0.13, 0.13)
_FONT = "DejaVu Sans"  # matplotlib brings it along; it has Latin, Greek, Cyrillic, Arabic and Hebrew letters
_STYLE = {
    "svg.fonttype": "none",  # names stay text
    "svg.hashsalt": "stratamesh",  # the same picture gives the same file
    "text.parse_math": False,  # a $ is a dollar
    "font.size": 9.0,
    "axes.formatter.useoffset": False,  # map coordinates are written out
    "axes.formatter.limits": (-6, 10),
    "axes.unicode_minus": False,
    "axes.linewidth": 0.7,
}
_ROWS = 24  # of a legend, before it takes another column: about the height of a picture
_MARGIN = 0.15  # inches
_WIDE_LETTER = 0.07  # inches by which a Chinese, Japanese or Korean letter may be wider than it was measured


def write_figure(
    path: Path, draw: Callable[[Figure], None], size: tuple[float, float], *, dpi: float = 200, tight: bool = True
) -> list[str]:
    """Let `draw` fill a figure of this size in inches, and write it as the suffix says. Returns warnings.

    With `tight`, the page grows or shrinks to hold all that was drawn.
    """
    require_picture(path)
    kind = path.suffix.lower()[1:]
    style: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"} | _STYLE
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=size, dpi=dpi)
        draw(figure)
        texts = [text for text in figure.findobj(Text) if text.get_text()]
        undrawn = [text.get_text() for text in texts if not _find_fonts(text)]
        margin = _MARGIN + _WIDE_LETTER * max(map(_wide_letters, undrawn), default=0)
        with replacing(path) as stream:
            page: Any = {"bbox_inches": "tight", "pad_inches": margin} if tight else {}
            figure.savefig(stream, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None, **page)
    if undrawn and kind == "png":
        names = ", ".join(map(repr, dict.fromkeys(undrawn)))
        return [f"No font on this computer has all the letters of {names}. An SVG keeps them as text"]
    return []


def literal(text: str) -> str:
    """A user's name as one line that XML can hold. Nothing else in it has a meaning within `write_figure`."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in text)


def add_legend(axes: Axes, entries: Sequence[tuple[str, Color | Artist]], *, title: str = "", **place: Any) -> Legend:
    """A swatch for each colour, or a sample of each artist. It stands right of the axes, unless `place` says where."""
    handles = [own if isinstance(own, Artist) else Patch(fc=own, ec=INK, lw=0.4) for _, own in entries]
    place = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "ncols": math.ceil(len(entries) / _ROWS) or 1} | place
    legend: Legend = cast(Any, axes).legend(
        handles, ["x"] * len(handles), title=literal(title), frameon=False, borderaxespad=0, alignment="left", **place
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(literal(name))  # given as a label, a name that starts with _ would be left out
    return legend


def add_color_bar(bar: Axes, scale: Scale, *, horizontal: bool = False) -> None:
    """Fill the narrow axes `bar` with the scale. Depth grows downwards."""
    constant = scale.high <= scale.low
    half = (abs(scale.low) or 1.0) if constant else 0.0
    norm = (LogNorm if scale.logarithmic and not constant else Normalize)(scale.low - half, scale.high + half)
    ramp = [tuple(scale.colors(np.array([scale.low]))[0])] * 2 if constant else scale.ramp
    shown = ScalarMappable(norm, LinearSegmentedColormap.from_list("scale", ramp))
    made = bar.figure.colorbar(shown, cax=bar, orientation="horizontal" if horizontal else "vertical")
    axis = bar.xaxis if horizontal else bar.yaxis
    if constant:
        made.set_ticks([scale.low])
    elif scale.logarithmic:
        axis.set_major_locator(LogLocator(numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))
    axis.set_minor_formatter(NullFormatter())
    made.set_label(literal(scale.label))
    if scale.label.partition(" (")[0].lower() == "depth" and not horizontal:
        bar.invert_yaxis()


def _find_fonts(text: Text) -> bool:
    """Give a text the installed fonts that its letters need, and say whether all were found."""
    families, lacking = [_FONT], _lacking(font_manager.findfont(_FONT), set(text.get_text()) - {"\n"})
    for font in font_manager.fontManager.ttflist if lacking else ():
        if lacking and "Last Resort" not in font.name and (left := _lacking(font.fname, lacking)) != lacking:
            families, lacking = [*families, font.name], left
    text.set_fontfamily([*families, "sans-serif"])
    return not lacking


def _lacking(font: str, letters: set[str]) -> set[str]:
    try:
        face = font_manager.get_font(font)
    except (OSError, RuntimeError):  # listed once, and since removed or damaged
        return letters
    return {letter for letter in letters if not face.get_char_index(ord(letter))}


def _wide_letters(text: str) -> int:
    return sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
