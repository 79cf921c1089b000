"""The sidebar's box in float64. Its `box` is float32, which at a northing of 6,000,000 has steps of a half.

The exact limits are kept beside it as text, and each counts only while it agrees with `box`.
"""

import math
import struct
from collections.abc import Sequence
from typing import Any

from bpy.props import StringProperty

LIMITS = ("x0", "x1", "y0", "y1", "z0", "z1")


def as_typed(value: float) -> float:
    """The shortest decimal that rounds to this float32: 0.1 reaches an operator as 0.10000000149."""
    for digits in range(1, 9):
        if _agree(short := float(f"{value:.{digits}g}"), value):
            return short
    return value


def get_box(settings: Any) -> list[float]:
    exact = [*map(_number, settings.box_exact.split()), *[math.nan] * len(LIMITS)]
    return [own if _agree(own, rough) else as_typed(rough) for own, rough in zip(exact, settings.box, strict=False)]


def set_box(settings: Any, box: Sequence[float]) -> None:
    settings.box, settings.box_exact = box, " ".join(repr(float(value)) for value in box)


def limit_fields() -> dict[str, Any]:
    """The annotations of a text field for each limit. As in Blender's own, what is no number is not taken."""

    def field(index: int, name: str) -> Any:
        def put(self: Any, text: str) -> None:
            if abs(value := _number(text)) < 3.4e38:
                set_box(self, [value if k == index else old for k, old in enumerate(get_box(self))])

        about = f"The box's {'highest' if index % 2 else 'lowest'} {name[0]}, in the model's unit, with z up"
        return StringProperty(name=name, description=about, get=lambda self: f"{get_box(self)[index]:.10g}", set=put)

    return {name: field(index, name) for index, name in enumerate(LIMITS)}


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _agree(exact: float, rough: float) -> bool:
    return abs(exact) < 3.4e38 and struct.pack("f", exact) == struct.pack("f", rough)  # packing refuses more
