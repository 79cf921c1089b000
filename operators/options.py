"""Tables of options, each declared once for an operator and once for the sidebar to remember.

They have soft limits only: Blender would clamp a wrong value silently, where the step refuses it and says why.
"""

import math
from collections.abc import Mapping
from typing import Any

from bpy.props import BoolProperty, FloatProperty, IntProperty

from ..model.errors import OptionError

Entry = tuple[Any, dict[str, Any]]  # a kind of property, and its settings


def entry(kind: Any, name: str, description: str = "", **more: Any) -> Entry:
    return kind, {"name": name, "description": description, **more}


def length(name: str, description: str, **more: Any) -> Entry:
    return entry(FloatProperty, name, description, **{"soft_min": 0.0, "step": 100, **more})


SHARED = {
    "sites": entry(
        IntProperty,
        "Sites",
        "About this many nodes on the surfaces, and twice as many triangles",
        default=12000,
        soft_min=100,
        soft_max=1_000_000,
    ),
    "size": length("Size", "The length of an edge, in the model's unit"),
    "simplify": length("Simplify", "Merge lines and corners closer than this, in the model's unit. 0 merges nothing"),
    "seed": entry(IntProperty, "Seed", "The same seed gives the same result", soft_min=0),
    "hide_input": entry(
        BoolProperty,
        "Hide Input",
        "Hide the input, which would show through the result. On by default from a button or a menu",
    ),
}


class OptionTable:
    """Call it with a name, of its own or of `SHARED`, to declare that property."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self.entries = entries

    def __call__(self, name: str, /, *, remembered: bool = False, **changes: Any) -> Any:
        """An operator's options are not remembered, so that a script's call means the same whatever ran before."""
        kind, settings = self.entries.get(name) or SHARED[name]
        return kind(**{**settings, **changes}, options=set() if remembered else {"SKIP_SAVE"})

    def all(self, *, remembered: bool = False) -> dict[str, Any]:
        """The annotations of a class that has every option."""
        return {name: self(name, remembered=remembered) for name in self.entries}


def exact_numbers(text: str, count: int, name: str) -> list[float]:
    """Coordinates from a text option: Blender's own decimal options are float32, too coarse for a map."""
    try:
        numbers = [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise OptionError(f"{name} is {text!r}; it must be {count} numbers, parted by spaces or commas")
    return numbers
