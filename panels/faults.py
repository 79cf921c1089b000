"""The Faults panel: co-refinement, transfer, juxtaposition and convexification."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..operators.fault_options import selected_view
from ..operators.results import last_report
from ..operators.sidebar import model_settings
from .legend import draw_legend
from .widgets import Sidebar, draw_report, fields, option_fields, paragraph, run_button, verb_button


class STRATAMESH_PT_faults(Sidebar, bpy.types.Panel):
    bl_label = "Faults"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        view = selected_view(context, "overlay")
        if not view:
            paragraph(self.layout, context, "Select the two sides of a fault: click one, and Shift-click the other.")
        run_button(self.layout, "stratamesh.corefine", "Co-refine", "MOD_BOOLEAN")
        _draw_view(self.layout, context, view)
        self.layout.operator("stratamesh.export_overlay", text="Export Overlay...", icon="EXPORT")


class FaultSubpanel(Sidebar):
    bl_parent_id = "STRATAMESH_PT_faults"
    bl_options = {"DEFAULT_CLOSED"}


class STRATAMESH_PT_faults_transfer(FaultSubpanel, bpy.types.Panel):
    bl_label = "Transfer"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Select both sides, and choose what to carry across.")
        for_amounts = () if model_settings(context, "faults").density else ("whole",)
        _draw_settings(self.layout, context, "attribute", "density", *for_amounts)
        run_button(self.layout, "stratamesh.transfer_attribute", "Transfer", "MOD_DATA_TRANSFER")
        if last := context.scene.stratamesh_faults.transferred:
            paragraph(self.layout, context, last, "CHECKMARK")


class STRATAMESH_PT_faults_juxtaposition(FaultSubpanel, bpy.types.Panel):
    bl_label = "Juxtaposition"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Select a sealed model, and choose a fault.")
        verb_button(self.layout, context, "juxtapose", "Allan Diagram", "ALIGN_JUSTIFY")
        if view := selected_view(context, "juxtaposition"):
            _draw_view(self.layout, context, view, "Footwall | hanging wall")
            self.layout.operator("stratamesh.export_juxtaposition", text="Export Table...", icon="EXPORT")
            self.layout.operator("stratamesh.export_allan", text="Export Picture...", icon="EXPORT")


class STRATAMESH_PT_faults_convexify(FaultSubpanel, bpy.types.Panel):
    bl_label = "Convexify"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Select a surface whose hollows are to be filled.")
        verb_button(self.layout, context, "convexify", "Convexify", "SPHERECURVE")
        if "concave_edges" in (report := last_report(context)):
            draw_report(self.layout, context, report)


class STRATAMESH_PT_faults_more(FaultSubpanel, bpy.types.Panel):
    bl_label = "More"

    def draw(self, context: Context) -> None:
        option_fields(self.layout, context, "corefine")
        _draw_settings(self.layout, context, "swap")


def _draw_settings(layout: UILayout, context: Context, *names: str) -> None:
    fields(layout, model_settings(context, "faults"), *names)


def _draw_view(layout: UILayout, context: Context, view: Any, heading: str = "") -> None:
    if not view:
        return
    draw_report(layout, context, view["report"])
    if heading:
        layout.label(text=heading)
    draw_legend(layout, context, view["legend"], most_columns=1)


CLASSES = (
    STRATAMESH_PT_faults,
    STRATAMESH_PT_faults_transfer,
    STRATAMESH_PT_faults_juxtaposition,
    STRATAMESH_PT_faults_convexify,
    STRATAMESH_PT_faults_more,
)
