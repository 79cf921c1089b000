"""The Improve panel, under Remesh."""

import bpy
from bpy.types import Context

from ..operators.results import last_report
from .widgets import Sidebar, paragraph, run_button


class STRATAMESH_PT_improve(Sidebar, bpy.types.Panel):
    bl_label = "Improve in Place"
    bl_parent_id = "STRATAMESH_PT_remesh"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.stratamesh_improve
        layout.grid_flow(columns=2, align=True).prop(settings, "operations")
        layout.prop(settings, "selection")
        run_button(layout, "stratamesh.improve", "Improve", "MOD_SMOOTH")
        if "operations" in (report := last_report(context)):
            paragraph(layout, context, report["summary"])


CLASSES = (STRATAMESH_PT_improve,)
