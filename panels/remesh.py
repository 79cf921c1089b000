"""The Remesh panel."""

import bpy
from bpy.types import Context

from ..operators.remesh import merges_of
from ..scene import records
from .widgets import Sidebar, clickable_list, holder, paragraph, run_button


class STRATAMESH_PT_remesh(Sidebar, bpy.types.Panel):
    bl_label = "Remesh"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.stratamesh_remesh
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.prop(settings, "target")
        if settings.target != "auto":
            column.prop(settings, settings.target)
        column.prop(settings, "finer")
        if settings.finer == "weights":
            column.prop(settings, "density")
        if settings.finer != "even":
            column.prop(settings, "contrast")
        run_button(layout, "stratamesh.remesh", "Remesh", "MOD_TRIANGULATE")
        head = holder(context)
        report = records.peek(head, records.REPORT).get("report", {}) if head else {}
        if "merges" in report:
            paragraph(layout, context, report["summary"])
        if merges := merges_of(context):
            clickable_list(layout, context, merges, "stratamesh.show_merge", "merges")


class STRATAMESH_PT_remesh_more(Sidebar, bpy.types.Panel):
    bl_label = "More"
    bl_parent_id = "STRATAMESH_PT_remesh"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        column = self.layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        for name in ("simplify", "crease_angle", "seed"):
            column.prop(context.scene.stratamesh_remesh, name)
        run_button(self.layout, "stratamesh.voronoi_cells", "Show Voronoi Cells", "MESH_ICOSPHERE")


CLASSES = (STRATAMESH_PT_remesh, STRATAMESH_PT_remesh_more)
