"""Legends, and their icons of one plain colour."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Context, UILayout

from .short_names import told_apart
from .widgets import letters

_ROWS = 24  # a longer legend pushes all else out of sight
_GAP = 2  # letters that a label leaves free around its icon
_SIDE = 16  # pixels

_icons: Any = None


def draw_legend(layout: UILayout, context: Context, entries: list[Any], most_columns: int = 2) -> None:
    labels = tuple(label for label, _ in entries[:_ROWS])
    for columns in range(most_columns if len(entries) > 5 else 1, 0, -1):  # as many as leave the names apart
        short = told_apart(labels, room := letters(context, 1 / columns, icon=True) - _GAP)
        if all(len(text) <= room for text in short.values()):
            break
    grid = layout.grid_flow(columns=columns, even_columns=True, align=True)
    grid.scale_y = 0.85
    for label, color in entries[:_ROWS]:
        grid.label(text=short[label], icon_value=_swatch(color), translate=False)
    if len(entries) > _ROWS:
        layout.label(text=f"and {len(entries) - _ROWS} more")


def _swatch(color: Sequence[float]) -> int:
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
