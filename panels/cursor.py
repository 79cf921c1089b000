"""The 3D cursor in real coordinates."""

from typing import Any

import bpy
from bpy.types import Context, Object
from mathutils import Vector

from ..scene import members, records
from .widgets import Sidebar


def real_place(root: Object, place: Vector) -> list[float]:
    """Without the model's shift and exaggeration. The sum is in float64: a field would round it to half a metre."""
    local = root.matrix_world.inverted_safe() @ place
    return [
        own + shift
        for own, shift in zip(local, records.peek(root, records.MODEL).get("origin", (0, 0, 0)), strict=True)
    ]


def _model(context: Context) -> Any:
    return next(filter(members.is_root, members.selected_heads(context)), None) or next(
        iter(members.roots(context)), None
    )


class STRATAMESH_PT_cursor(Sidebar, bpy.types.Panel):
    bl_label = "3D Cursor"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _model(context) is not None

    def draw(self, context: Context) -> None:
        root = _model(context)
        facts, (x, y, z) = records.peek(root, records.MODEL), real_place(root, context.scene.cursor.location)
        height = ("Depth", -z) if facts.get("z_positive") == "depth" else ("Elevation", z)
        column = self.layout.column(align=True)
        column.scale_y = 0.85
        for name, value in (("Easting", x), ("Northing", y), height):
            row = column.row()
            row.label(text=name)
            row.label(text=f"{round(value, 2) + 0.0:.2f} {facts.get('unit', '')}".rstrip(), translate=False)


CLASSES = (STRATAMESH_PT_cursor,)
