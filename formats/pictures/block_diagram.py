"""A rendered view as a figure: with axes, a legend or colour bars, a scale bar and a north arrow."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Polygon, Rectangle
from matplotlib.patheffects import withStroke

from ...model.arrays import Floats
from .box_axes import draw_axes, rulers
from .canvas import INK, add_color_bar, add_legend, literal, write_figure
from .coloring import Scale
from .palette import Color
from .projection import Projection

INCHES = 7.0  # the longer side of the rendered part: the width of a journal's page, so that 8-point numbers can be read
_MOST_KEYS = 72  # three columns
_BAR = (0.16, 2.6)  # inches
_ROSE = 0.30  # inches: the radius of the north arrow's ring
_END_ON = 0.12  # the share of its length under which the arrow points into the page or out of it
_CRS_LETTERS = 40  # a longer one is WKT, which no caption can hold
_POINTS = ("north", "east", "south", "west")


class Key(NamedTuple):
    """One row of the legend."""

    name: str
    color: Color
    mark: str = "area"  # or "line", or "point"


class Diagram(NamedTuple):
    """All that is drawn around the render."""

    projection: Projection
    window: Floats  # (2, 2) the lower left and upper right corner of the render, as projected
    box: Floats  # (2, 3) in real coordinates
    keys: Sequence[Key]
    bars: Sequence[Scale]
    names: Sequence[tuple[str, Any]]  # of wells, each with the real place of its head
    unit: str = ""
    by_depth: bool = False  # whether z is numbered downwards
    crs: str = ""
    title: str = ""


def write_diagram(path: Path, diagram: Diagram, render: np.ndarray) -> list[str]:
    """`render` is RGBA, from its top row down. Returns warnings."""
    dpi = max(render.shape[:2]) / INCHES
    size = (render.shape[1] / dpi, render.shape[0] / dpi)
    return write_figure(path, partial(draw_diagram, diagram=diagram, render=render), size, dpi=dpi)


def draw_diagram(figure: Figure, diagram: Diagram, render: np.ndarray) -> None:
    """The render fills the figure, and all else lies beyond it. The page's coordinates are inches."""
    width, height = figure.get_size_inches()
    inches = width / np.ptp(diagram.window[:, 0])  # for each unit of length

    def to_page(points: Any) -> Floats:
        return np.asarray((diagram.projection(points) - (*diagram.window[0], 0)) * inches)

    page = figure.add_axes((0, 0, 1, 1))
    page.set_axis_off()
    page.imshow(render, extent=(0, width, 0, height), interpolation="none", zorder=1, aspect="auto")
    page.set_autoscale_on(False)
    unit = f" ({diagram.unit})" if diagram.unit else ""
    titles = [name + unit for name in ("Easting", "Northing", "Depth" if diagram.by_depth else "Elevation")]
    found = rulers(diagram.box, to_page, (1, 1, -1 if diagram.by_depth else 1))
    low, high = draw_axes(page, diagram.box, to_page, found, titles)
    low, high = np.minimum(low, 0), np.maximum(high, (width, height))
    high[1] = max(high[1], _draw_names(page, [(name, to_page(place)[:2]) for name, place in diagram.names]))
    _draw_keys(page, diagram, high[0] + 0.25, high[1])
    _draw_north(page, diagram.projection, np.array([low[0] + _ROSE + 0.15, low[1] - _ROSE - 0.3]))
    _draw_scale(page, diagram, inches, (low[0] + 2 * _ROSE + 0.65, low[1] - 0.42))
    if diagram.title:
        page.text(low[0], high[1] + 0.2, literal(diagram.title), size=12, color=INK, va="bottom")


def caption(diagram: Diagram) -> list[str]:
    """What the reader must know to measure in the picture."""
    azimuth, plunge, exaggeration, _ = diagram.projection
    bearing, tilt = round(azimuth) % 360, round(plunge)
    way = _POINTS[bearing // 90] if bearing % 90 == 0 else f"towards {bearing:03d}°"
    if abs(tilt) == 90:
        view = "Map view" if tilt > 0 else "Seen from below"
    else:
        view = f"Looking {way}" + f", {abs(tilt)}° {'down' if tilt > 0 else 'up'}" * bool(tilt)
    stretched = not math.isclose(exaggeration, 1, rel_tol=1e-4)
    if abs(tilt) != 90 and (tilt or stretched):
        view += "; the scale holds across the page"
    stretch = f"Vertical exaggeration {exaggeration:.4g}×" if stretched else "No vertical exaggeration"
    return [f"{stretch}. {view}", *([diagram.crs] if 0 < len(diagram.crs) <= _CRS_LETTERS else [])]


def _draw_names(page: Axes, names: list[tuple[str, Floats]]) -> float:
    """Above the wells' heads, and higher where two would meet. Returns the top of the highest."""
    taken: list[tuple[float, float, float]] = []
    for name, (x, y) in sorted(names, key=lambda own: own[1][1]):
        half, level = 0.036 * len(name) + 0.03, y + 0.03
        while any(abs(x - other) < half + reach and abs(level - at) < 0.13 for other, at, reach in taken):
            level += 0.05
        taken.append((x, level, half))
        page.plot([x, x], [y, level], color=INK, lw=0.4, clip_on=False)
        halo: Any = [withStroke(linewidth=2, foreground="white")]  # it would turn the name into outlines in an SVG
        for effects, color in ((halo, "white"), ([], INK)):
            page.text(x, level, literal(name), size=8, color=color, ha="center", va="bottom", path_effects=effects)
    return max((level + 0.15 for _, level, _ in taken), default=0.0)


def _draw_keys(page: Axes, diagram: Diagram, left: float, top: float) -> None:
    for k, scale in enumerate(diagram.bars):
        bar = page.inset_axes((left + 1.2 * k, top - _BAR[1], *_BAR), transform=page.transData)
        add_color_bar(bar, scale)
    rows: list[Any] = [(key.name, _sample(key)) for key in diagram.keys[:_MOST_KEYS]]
    if more := len(diagram.keys[_MOST_KEYS:]):
        rows.append((f"and {more} more", Line2D([], [], ls="")))
    if rows:
        corner = (left - 0.05, top - (_BAR[1] + 0.2) * bool(diagram.bars))
        add_legend(page, rows, bbox_to_anchor=corner, bbox_transform=page.transData)


def _sample(key: Key) -> Any:
    if key.mark == "area":
        return key.color
    return Line2D([], [], color=key.color, lw=2, **({"ls": "", "marker": "D", "ms": 4} if key.mark == "point" else {}))  # type: ignore[arg-type]


def _draw_north(page: Axes, projection: Projection, centre: Floats) -> None:
    """An arrow in a ring that both lie level, as the model does."""
    east, north = _ROSE * projection.axes[:2, :2].T
    style: Any = {"ec": INK, "lw": 0.6, "clip_on": False}
    length = float(np.linalg.norm(north))
    if length < _END_ON * _ROSE:  # the usual signs for an arrow's tail and its tip
        page.add_patch(Ellipse(tuple(centre), _ROSE, _ROSE, fc="white", **style))
        page.plot(*centre, marker="x" if projection.axes[2, 1] < 0 else ".", ms=9, color=INK, clip_on=False)
        label = centre + np.array([0, _ROSE / 2 + 0.1])
    else:
        page.add_patch(Ellipse(tuple(centre), 2 * _ROSE, 2 * _ROSE * abs(projection.axes[2, 2]), fc="white", **style))
        is_level = abs(projection.axes[2, 2]) < _END_ON  # then an arrow that lay level would be a mere line
        across = 0.05 * np.array([north[1], -north[0]]) / length if is_level else 0.35 * east
        for side, color in ((across, INK), (-across, "white")):
            page.add_patch(Polygon(centre + np.array([north, side - 0.8 * north, -0.4 * north]), fc=color, **style))
        label = centre + north * (1 + 0.11 / length)
    page.text(label[0], label[1], "N", color=INK, weight="bold", ha="center", va="center")


def _draw_scale(page: Axes, diagram: Diagram, inches: float, corner: tuple[float, float]) -> None:
    """A round length of about a quarter of the picture, with the caption under it."""
    most = INCHES / 3 / inches
    decade = 10.0 ** math.floor(math.log10(most))
    lead = max(own for own in (1, 2, 5) if own * decade <= most * (1 + 1e-9))
    length, parts, (x, y) = lead * decade, 5 if lead == 5 else 4, corner
    for k in range(parts):
        part = Rectangle((x + k * length * inches / parts, y), length * inches / parts, 0.06, gid="scale")
        page.add_patch(part).set(fc="white" if k % 2 else INK, ec=INK, lw=0.6, clip_on=False)
    number, unit = (length / 1000, "km") if diagram.unit == "m" and length >= 1000 else (length, diagram.unit)
    for at, text in ((0, "0"), (length, literal(f"{number:.7g} {unit}".strip()))):
        page.text(x + at * inches, y + 0.09, text, size=8, color=INK, ha="center", va="bottom")
    page.text(x, y - 0.09, "\n".join(map(literal, caption(diagram))), size=8, color=INK, va="top", linespacing=1.4)
