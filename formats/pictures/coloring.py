"""Which colour a layer or a value gets, in a picture and in Blender alike."""

import colorsys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from .palette import NO_DATA, Color, distinct

# Five stops of viridis (Smith and van der Walt 2015, CC0): it grows evenly lighter, so it also reads in grey.
VALUE_RAMP: tuple[Color, ...] = (
    (0.267, 0.005, 0.329),
    (0.230, 0.322, 0.546),
    (0.128, 0.567, 0.551),
    (0.369, 0.789, 0.383),
    (0.993, 0.906, 0.144),
)
FAULT_LINE: Color = (0.70, 0.04, 0.08)  # darker than a fault's faces, so that it stands out against any layer
_PALE = 0.4  # of a layer's colour, where it faces itself: the windows between different layers should stand out
_GOLDEN = 0.618034  # steps of this share of the colour wheel never come back to a hue
_FEW = 0.05  # of the values: some tight cells must not put porosity on a logarithmic scale
_WIDE = 100.0  # highest over lowest: beyond it, as with permeability, a linear scale shows only the highest values


def dealt_downwards(
    names: Sequence[str], heights: Sequence[float] | Floats, chosen: Mapping[str, Color] | None = None
) -> dict[str, Color]:
    """A colour for each name, from the top down. Both lists have an entry for each region; `chosen` colours win."""
    downwards = dict.fromkeys(names[k] for k in np.argsort(-np.asarray(heights, float), kind="stable"))
    return {name: (chosen or {}).get(name, distinct(k)) for k, name in enumerate(downwards)}


def pair_colors(report: Mapping[str, Any]) -> dict[tuple[str, str], Color]:
    """A colour for each footwall and hanging-wall layer that face each other, from the report of `juxtapose`.

    They come from the top down. A layer that faces itself has its own colour, paler.
    """
    pairs = {(row["footwall_layer"], row["hanging_wall_layer"]) for row in report["connections"]}
    layers = report.get("layers") or sorted({name for pair in pairs for name in pair})  # an older scene has none
    dealt, windows = {}, 0
    for pair in sorted(pairs, key=lambda pair: [layers.index(name) for name in pair]):
        if pair[0] == pair[1]:
            red, green, blue = (1 - _PALE * (1 - band) for band in distinct(layers.index(pair[0])))
            dealt[pair] = (red, green, blue)
        else:
            tone = ((0.62, 0.80), (0.75, 0.58), (0.55, 0.97), (0.40, 0.48))[windows // 5 % 4]  # five hues in each
            dealt[pair], windows = colorsys.hsv_to_rgb((0.07 + windows * _GOLDEN) % 1, *tone), windows + 1
    return dealt


class Scale(NamedTuple):
    """A ramp of colours over a range of values."""

    label: str
    low: float
    high: float
    logarithmic: bool = False
    ramp: tuple[Color, ...] = VALUE_RAMP

    @classmethod
    def over(cls, label: str, values: Floats) -> "Scale":
        """The range of the finite values. It is logarithmic if all are positive and most span over two decades."""
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        return cls(label, low, high, low > 0 and bool(high > _WIDE * np.quantile(known, _FEW, method="lower")))

    def colors(self, values: Floats) -> Floats:
        """(n, 3) in sRGB; grey where there is no value."""
        known = np.isfinite(values)
        spread = np.r_[self.low, self.high, np.clip(np.where(known, values, self.low), self.low, self.high)]
        spread = np.log(spread) if self.logarithmic else spread
        shares = (
            (spread[2:] - spread[0]) / (spread[1] - spread[0]) if self.high > self.low else np.full(len(known), 0.5)
        )
        stops = np.linspace(0, 1, len(self.ramp))
        painted = np.column_stack([np.interp(shares, stops, band) for band in np.transpose(self.ramp)])
        return np.where(known[:, None], painted, NO_DATA)
