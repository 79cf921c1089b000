"""The cut and the colours of the cells that are shown. It lies at the top, in sight of whatever made the cells."""

import bpy
from bpy.types import Context

from ..scene import section_links, volumes
from .coloring import draw_colors
from .widgets import Sidebar, fields


class STRATAMESH_PT_view(Sidebar, bpy.types.Panel):
    bl_label = "Cut and Legend"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return section_links.cells_seen(context) is not None

    def draw(self, context: Context) -> None:
        if obj := volumes.shown(context):  # and not only through a section
            row = self.layout.row(align=True)
            row.prop(obj.stratamesh_cutaway, "axis", expand=True)
            row.prop(obj.stratamesh_cutaway, "flip", text="", icon="ARROW_LEFTRIGHT")
            fields(self.layout, obj.stratamesh_cutaway, "position")
        draw_colors(self.layout, context)


CLASSES = (STRATAMESH_PT_view,)
