"""Under Data: surfaces from picks, holes filled, and surfaces extended."""

import bpy
from bpy.types import Context

from ..operators.results import last_report
from ..operators.sidebar import model_settings
from ..operators.survey import holes_of
from .widgets import Sidebar, clickable_list, draw_report, fields, paragraph, verb_button

_LISTED = 6  # fits or extensions; the report has them all


class STRATAMESH_PT_survey(Sidebar, bpy.types.Panel):
    bl_label = "Fit, Fill and Extend"
    bl_parent_id = "STRATAMESH_PT_data"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, model_settings(context, "survey")
        fields(layout, settings, "method")
        verb_button(layout, context, "fit_surface", "Fit to Points", "OUTLINER_OB_SURFACE")
        fields(layout, settings, "active_only")
        verb_button(layout, context, "fill_holes", "Fill Holes", "MESH_GRID")
        verb_button(layout, context, "extend", "Extend to the Domain", "FULLSCREEN_ENTER")
        report = last_report(context)
        for entry in [*report.get("fits", ()), *report.get("extended", ())][:_LISTED]:
            paragraph(layout, context, entry["message"])
        if report.keys() & {"fits", "extended", "left_open"}:
            draw_report(layout, context, report)
        if holes := holes_of(context):
            clickable_list(layout, context, holes, "stratamesh.show_hole", "holes")


CLASSES = (STRATAMESH_PT_survey,)
