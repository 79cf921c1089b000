"""The Remesh panel."""

import bpy
from bpy.types import Context

from ..operators.remesh import merges_of
from ..operators.results import last_report
from ..operators.sidebar import model_settings
from ..verbs.remeshing import REMESH
from .guide import Link, draw_result
from .widgets import Sidebar, clickable_list, draw_report, fields, option_fields, run_button


class STRATAMESH_PT_remesh(Link, bpy.types.Panel):
    bl_label = "Remesh"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, model_settings(context, "remesh")
        self.advise(context)
        fields(layout, settings, "target")
        option_fields(layout, context, "remesh", "resolution")
        run_button(layout, "stratamesh.remesh", "Remesh", "MOD_TRIANGULATE")
        if "merges" in (report := last_report(context)):
            draw_report(layout, context, report, REMESH.fell_short(report))
        else:
            draw_result(layout, context, "remesh")
        if merges := merges_of(context):
            clickable_list(layout, context, merges, "stratamesh.show_merge", "merges")


class STRATAMESH_PT_remesh_more(Sidebar, bpy.types.Panel):
    bl_label = "More"
    bl_parent_id = "STRATAMESH_PT_remesh"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        fields(self.layout, model_settings(context, "remesh"), "finer")
        option_fields(self.layout, context, "remesh", "density")
        option_fields(self.layout, context, "remesh")
        run_button(self.layout, "stratamesh.voronoi_cells", "Show Voronoi Cells", "MESH_ICOSPHERE")


CLASSES = (STRATAMESH_PT_remesh, STRATAMESH_PT_remesh_more)
