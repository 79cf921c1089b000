"""Axes in real coordinates on the box around a block diagram, and a grid on its far walls. Places are in inches."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ...model.arrays import Floats
from .canvas import INK, literal

ToPage = Callable[[Floats], Floats]  # (..., 3) real coordinates to inches: right, up, and towards the eye

_GRID = (0.82, 0.82, 0.82)
_FONT = 8.0  # points
_LETTER, _LINE = 0.071, 0.13  # the width of a digit and the height of a line, in that font
_TICK, _GAP = 0.05, 0.04
_SHORTEST = 0.12  # an axis that is shorter on the page is seen end on, or is flat, and has no room for a number
_MOST_TICKS = 7
_LEANING = 0.3  # the sine of an axis's slope up to which a number, centred on its tick, stays clear of it


class Ruler(NamedTuple):
    """One axis, on an edge of the box that is part of its outline."""

    axis: int
    ends: Floats  # (2, 2)
    outwards: Floats  # (2,) across it, away from the box
    values: Floats  # of its ticks
    places: Floats  # (k, 2)
    texts: list[str]


def rulers(box: Floats, to_page: ToPage, signs: Sequence[float]) -> list[Ruler]:
    """For each axis that can be read. A sign of -1 numbers it the other way, as for depth."""
    ways = [np.diff(to_page(_edges(box, axis)[0]), axis=0)[0, :2] for axis in range(3)]
    seen = [axis for axis in range(3) if np.linalg.norm(ways[axis]) >= _SHORTEST]
    found = []
    for axis in seen:
        way = ways[axis] / np.linalg.norm(ways[axis])
        outwards = np.array([way[1], -way[0]]) * np.sign(way[0])
        if abs(way[0]) < 1e-3:  # upright on the page: on the left, unless z is there
            outwards = np.array([1.0 if axis < 2 and 2 in seen else -1.0, 0.0])
        edges = to_page(_edges(box, axis))
        ends = max(edges, key=lambda edge: (round(edge[0, :2] @ outwards, 3), edge[0, 2]))[:, :2]
        low, high = box[:, axis]
        values, texts = _ticks(low, high, ends[1] - ends[0], signs[axis])
        places = ends[0] + np.outer((values - low) / (high - low), ends[1] - ends[0])
        found.append(Ruler(axis, ends, outwards, values, places, texts))
    return found


def draw_axes(page: Axes, box: Floats, to_page: ToPage, found: list[Ruler], titles: Sequence[str]) -> Floats:
    """Returns the lower left and upper right corner of all that was drawn."""
    page.add_collection(LineCollection(_grid(box, to_page, found), colors=[_GRID], lw=0.5, zorder=0, clip_on=False))
    taken: list[Floats] = []
    for ruler in found:
        ticks = [(place, place + _TICK * ruler.outwards) for place in ruler.places]
        page.add_collection(LineCollection([ruler.ends, *ticks], colors=[INK], lw=0.7, zorder=2, clip_on=False))
        taken += [*_draw_numbers(page, ruler, taken), _draw_title(page, ruler, titles[ruler.axis])]
    corners = np.concatenate([to_page(_edges(box, 0)).reshape(-1, 3)[:, :2], *taken])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _edges(box: Floats, axis: int) -> Floats:
    """(4, 2, 3) the box's edges along an axis, from low to high."""
    corners = np.array(list(itertools.product(*box.T))).reshape(2, 2, 2, 3)
    return np.moveaxis(corners, axis, 2).reshape(4, 2, 3)


def _ticks(low: float, high: float, way: Floats, sign: float) -> tuple[Floats, list[str]]:
    """As many round values as have room for their numbers."""
    for count in range(_MOST_TICKS, 0, -1):
        values = np.asarray(MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high))
        step = values[1] - values[0]
        values = values[(values >= low - 1e-6 * step) & (values <= high + 1e-6 * step)]
        digits = max(0, -int(np.floor(np.log10(step) + 1e-6)))
        texts = [f"{round(sign * value, digits) + 0.0:.{digits}f}" for value in values]
        if (np.abs(way) * step / (high - low) >= _size(texts) + (2 * _LETTER, _GAP)).any():
            break
    return values, texts


def _size(texts: Sequence[str]) -> Floats:
    return np.array([_LETTER * max(map(len, texts), default=0), _LINE])


def _draw_numbers(page: Axes, ruler: Ruler, taken: list[Floats]) -> list[Floats]:
    """Each lies beyond its tick. One that would meet a number of another axis, at a corner, is left out."""
    boxes = []
    for place, text in zip(ruler.places, ruler.texts, strict=True):
        half = _size([text]) / 2
        middle = place + (_TICK + _GAP) * ruler.outwards + half * _leaning(ruler)
        if not any((middle - half - _GAP < high).all() and (middle + half + _GAP > low).all() for low, high in taken):
            page.text(middle[0], middle[1], text, size=_FONT, color=INK, ha="center", va="center_baseline")
            boxes.append(np.array([middle - half, middle + half]))
    return boxes


def _leaning(ruler: Ruler) -> Floats:
    """From the point of a number that touches its tick to its middle, in halves of its size."""
    return np.where(np.abs(ruler.outwards) > _LEANING, np.sign(ruler.outwards), 0.0)


def _draw_title(page: Axes, ruler: Ruler, title: str) -> Floats:
    half = _size(ruler.texts) / 2
    beyond = half @ np.abs(ruler.outwards) * (1 + np.abs(_leaning(ruler))).max()
    middle = ruler.ends.mean(axis=0) + (_TICK + 2 * _GAP + beyond + _LINE / 2) * ruler.outwards
    way = ruler.ends[1] - ruler.ends[0]
    angle = 90.0 if abs(way[0]) < 1e-3 else float(np.degrees(np.arctan(way[1] / way[0])))
    page.text(middle[0], middle[1], literal(title), color=INK, rotation=angle, ha="center", va="center")
    reach = np.abs(way) / np.linalg.norm(way) * _LETTER * len(title) / 2 + _LINE / 2
    return np.array([middle - reach, middle + reach])


def _grid(box: Floats, to_page: ToPage, found: list[Ruler]) -> list[Floats]:
    """The rims of the three far walls, and a line across them at each tick."""
    far = [box[int(np.diff(to_page(_edges(box, axis)[0])[:, 2])[0] < 0), axis] for axis in range(3)]
    ticks, lines = {ruler.axis: ruler.values for ruler in found}, []
    for wall, axis, along in itertools.permutations(range(3)):
        for value in (*box[:, axis], *ticks.get(axis, ())):
            ends = np.empty((2, 3))
            ends[:, wall], ends[:, axis], ends[:, along] = far[wall], value, box[:, along]
            lines.append(to_page(ends)[:, :2])
    return lines
