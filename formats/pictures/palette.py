"""Colours, in sRGB."""

import colorsys
from collections.abc import Sequence

Color = tuple[float, float, float]

NO_DATA: Color = (0.62, 0.62, 0.62)
WELL: Color = (0.08, 0.08, 0.10)
LINE: Color = (0.10, 0.45, 0.90)  # as rivers are drawn, which most lines in cells are

KINDS: dict[str, Color] = {
    "horizon": (0.93, 0.76, 0.36),
    "unconformity": (0.42, 0.70, 0.48),
    "fault": (0.84, 0.30, 0.27),
    "boundary": (0.68, 0.74, 0.80),
    "body": (0.66, 0.46, 0.80),
}

# Red for poor through pale yellow to blue for good: it reads with red-green blindness too.
RAMP: tuple[Color, ...] = (
    (0.70, 0.09, 0.15),
    (0.94, 0.45, 0.25),
    (0.99, 0.90, 0.60),
    (0.66, 0.83, 0.89),
    (0.30, 0.54, 0.80),
)

# The first few are chosen, in the muted tones of a geological map.
_FIRST: tuple[Color, ...] = (
    (0.66, 0.80, 0.55),
    (0.50, 0.66, 0.82),
    (0.97, 0.82, 0.45),
    (0.84, 0.52, 0.46),
    (0.70, 0.60, 0.80),
    (0.45, 0.76, 0.73),
)
# Each differs from all others in hue or in lightness. None is the pale green of a first layer.
_FAULTS: tuple[Color, ...] = (
    *((0.84, 0.19, 0.17), (0.17, 0.36, 0.76), (0.96, 0.56, 0.10), (0.52, 0.24, 0.66), (0.00, 0.55, 0.55)),
    *((0.93, 0.40, 0.68), (0.55, 0.33, 0.16), (0.97, 0.87, 0.15), (0.10, 0.45, 0.18), (0.30, 0.78, 0.95)),
    *((0.52, 0.05, 0.18), (0.10, 0.14, 0.42), (0.55, 0.55, 0.08), (0.76, 0.66, 0.96), (1.00, 0.74, 0.62)),
    *((0.20, 0.80, 0.25), (0.80, 0.08, 0.72), (0.36, 0.42, 0.48), (0.55, 0.98, 0.88), (0.98, 0.96, 0.82)),
)
_GOLDEN = 0.618034  # steps of this share of the colour wheel never come back to a hue


def distinct(index: int) -> Color:
    """Colours of which neighbours in the sequence differ most."""
    if index < len(_FIRST):
        return _FIRST[index]
    return colorsys.hsv_to_rgb((0.11 + index * _GOLDEN) % 1, (0.55, 0.42, 0.62)[index % 3], (0.93, 0.80)[index % 2])


def fault(index: int) -> Color:
    """Strong colours, so that faults stand out from the muted layers."""
    if index < len(_FAULTS):
        return _FAULTS[index]
    return colorsys.hsv_to_rgb(index * _GOLDEN % 1, (0.85, 0.55)[index % 2], (0.85, 0.60, 0.95)[index % 3])


def darker(color: Color) -> Color:
    """For the rim of a surface."""
    return (color[0] / 2, color[1] / 2, color[2] / 2)


def encoded(color: Sequence[float]) -> Color:
    """The reverse of `linear`."""
    r, g, b = (12.92 * own if own <= 0.0031308 else 1.055 * min(own, 1) ** (1 / 2.4) - 0.055 for own in color)
    return r, g, b


def linear(color: Color) -> tuple[float, ...]:
    """For Blender's shaders."""
    return tuple(value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4 for value in color)
