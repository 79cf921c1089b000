"""The frame around a section, a map or an Allan diagram: its size, its axes in real coordinates, and its titles."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from ...model.arrays import Floats, ranks_within
from ...model.polygons import Polygons
from ...model.section import Leg
from .canvas import INK, literal
from .palette import Color

_WIDTH, _HEIGHT = 9.0, 6.0  # inches at most: with its legend, the picture fills a page that lies on its side
_LEAST = 0.35  # inches, which two labels need
_MARGIN = 0.02  # of the width and of the height, so that outlines stand clear of the frame
_TICKS_AN_INCH = 0.9, 2.2  # along x, where labels have seven digits, and along y
_MOST_BENDS = 12  # more are those of a curve, and would hide the rock
_JOINED = 1e-6  # of the width: a smaller gap between two legs is rounding
JOINTS: dict[str, dict[str, Any]] = {
    "Bend": {"color": INK, "lw": 0.6, "ls": (0, (6, 2, 1, 2)), "zorder": 4},
    "Break between lines": {"color": (0.45, 0.45, 0.45), "lw": 2.0, "zorder": 4},
}
_COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


class Frame(NamedTuple):
    """Draws the unfolded coordinates of some legs."""

    legs: Sequence[Leg]
    low: Floats  # of what is shown, unfolded
    high: Floats
    exaggeration: float
    unit: str
    depths: bool  # whether heights are given as depths

    @property
    def is_map(self) -> bool:
        return not self.legs[0].up[2]

    @property
    def stretch(self) -> float:
        """Of the picture's y. In an inclined plane, only the vertical part of a length is exaggerated."""
        up = self.legs[0].up
        return math.hypot(up[0], up[1], self.exaggeration * up[2])

    @property
    def size(self) -> tuple[float, float]:
        """Of the axes, in inches."""
        spans = (self.high - self.low) * (1, self.stretch)
        width, height = np.maximum(spans / (max(spans / (_WIDTH, _HEIGHT)) or 1.0), _LEAST)
        return float(width), float(height)

    @property
    def joints(self) -> dict[str, list[float]]:
        """Where a fence bends, and where it leaps to another line. Unmarked, a leap would look like a fault."""
        bends, leaps = list[float](), list[float]()
        for last, leg in pairwise(self.legs):
            apart = np.linalg.norm(last.origin + last.length * last.right - leg.origin)
            (leaps if apart > _JOINED * (self.high[0] - self.low[0]) else bends).append(leg.start)
        found = zip(JOINTS, (bends if len(bends) < _MOST_BENDS else [], leaps), strict=True)
        within = {name: [own for own in starts if self.low[0] < own < self.high[0]] for name, starts in found}
        return {name: starts for name, starts in within.items() if starts}

    def add_to(self, figure: Figure, title: str) -> Axes:
        """Axes that fill a figure of `size`. Labels lie outside it, and the page grows to hold them."""
        axes, size = figure.add_axes((0, 0, 1, 1)), np.array(self.size)
        scale = max((self.high - self.low) * (1, self.stretch) / size) or 1.0
        middle, half = (self.low + self.high) / 2, (0.5 + _MARGIN) * scale * size / (1, self.stretch)
        axes.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
        axes.set_autoscale_on(False)
        (self._label_map if self.is_map else self._label_section)(axes)
        axes.set_title(literal(title), loc="left", fontsize=11, y=1, pad=self._headroom)
        return axes

    @property
    def _headroom(self) -> float:
        """Points between the frame and the title."""
        return 8.0 if self.is_map else 24.0 if self._axis is not None else 44.0

    @property
    def _axis(self) -> int | None:
        """That of the map along which a straight section runs, if any."""
        right = self.legs[0].right
        return None if len(self.legs) > 1 or (right[0] and right[1]) else int(right[1] != 0)

    def _label_map(self, axes: Axes) -> None:
        self._ticks(axes, 0, 0.0, 1.0, "X")
        self._ticks(axes, 1, 0.0, 1.0, "Y")
        arrow = {"arrowstyle": "<|-", "color": INK}
        beside = axes.transAxes + ScaledTranslation(0.18, 0, axes.figure.dpi_scale_trans)
        axes.annotate("N", (1, 0), (0, 34), beside, "offset points", arrow, ha="center", weight="bold")

    def _label_section(self, axes: Axes) -> None:
        first, sign = self.legs[0], -1 if self.depths else 1
        self._ticks(axes, 1, sign * first.origin[2], sign * first.up[2], "Depth" if self.depths else "Elevation")
        if (axis := self._axis) is not None:
            self._ticks(axes, 0, first.origin[axis], first.right[axis], "XY"[axis])
        else:
            self._ticks(axes, 0, 0.0 if math.isfinite(first.length) else -self.low[0], 1.0, "Distance")
            self._coordinates_above(axes)
        for x, way, align in ((0, -first.right, "left"), (1, self.legs[-1].right, "right")):
            place = (x, 1), (0, self._headroom - 19), "axes fraction", "offset points"
            axes.annotate(compass(way), *place, ha=align, weight="bold")
        for name, starts in self.joints.items():
            for number, start in enumerate(starts):
                axes.axvline(start, gid=f"{name.split()[0].lower()}-{number + 1}", **JOINTS[name])
        stated = (
            "No vertical exaggeration" if self.exaggeration == 1 else f"Vertical exaggeration ×{self.exaggeration:g}"
        )
        axes.annotate(stated, (0, 0), (0, -44), "axes fraction", "offset points")

    def _ticks(self, axes: Axes, along: int, offset: float, rate: float, label: str) -> None:
        """Round values of what is `offset + rate * coordinate`."""
        axis, limits = ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim()))[along]
        low, high = sorted(offset + rate * np.array(limits))
        bins = max(2, round(self.size[along] * _TICKS_AN_INCH[along]))
        values = MaxNLocator(bins, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(low, high)
        values = values[(low <= values) & (values <= high)]
        axis.set_ticks((values - offset) / rate, [f"{round(value, 9) + 0.0:.12g}" for value in values])
        axis.set_label_text(literal(f"{label} ({self.unit})" if self.unit else label))

    def _coordinates_above(self, axes: Axes) -> None:
        """Where each tick of distance lies on the map. In an inclined plane, that is at the top of the frame."""
        starts, top = [leg.start for leg in self.legs], axes.get_ylim()[1]
        digits = max(0, 3 - math.floor(math.log10(np.ptp(axes.get_xlim()))))

        def place(x: float, _: object) -> str:
            leg = self.legs[max(int(np.searchsorted(starts, x, "right")) - 1, 0)]
            east, north, _ = leg.placed(np.array([x - leg.start, top])).round(digits) + 0.0
            return f"X {east:.{digits}f}\nY {north:.{digits}f}"

        above = axes.secondary_xaxis("top")
        above.set_xticks(axes.get_xticks())
        above.xaxis.set_major_formatter(FuncFormatter(place))
        above.tick_params(labelsize=7, pad=1)


def compass(way: Floats) -> str:
    """The nearest of the sixteen points."""
    return _COMPASS[round(math.degrees(math.atan2(way[0], way[1])) / 22.5) % 16]


def add_fill(axes: Axes, points: Floats, loops: Polygons, color: Color, name: str) -> None:
    """All the loops as one shape, so that no seam shows between them. `name` is its id in an SVG."""
    loop, rank = ranks_within(loops.sizes + 1)
    closing = rank == loops.sizes[loop]
    codes = np.select([rank == 0, closing], [Path.MOVETO, Path.CLOSEPOLY], Path.LINETO)
    path = Path(points[loops.nodes[loops.starts[loop] + np.where(closing, 0, rank)]], codes.astype(np.uint8))
    axes.add_artist(PathPatch(path, fc=to_rgba(color), ec="none", lw=0, gid=name, snap=False))
