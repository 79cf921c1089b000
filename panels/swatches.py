"""Icons of one plain colour, for legends."""

from collections.abc import Sequence
from typing import Any

_SIDE = 16  # pixels

_icons: Any = None


def swatch(color: Sequence[float]) -> int:
    """The `icon_value` of a square of this sRGB colour."""
    global _icons
    if _icons is None:
        from bpy.utils import previews

        _icons = previews.new()
    key = repr(tuple(color))
    if key not in _icons:
        icon = _icons.new(key)
        icon.icon_size = (_SIDE, _SIDE)
        icon.icon_pixels_float = [*color, 1.0] * _SIDE**2
    return int(_icons[key].icon_id)


def unregister() -> None:
    global _icons
    if _icons is not None:
        from bpy.utils import previews

        previews.remove(_icons)
        _icons = None
