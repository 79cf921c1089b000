"""Under Data: a faulted model from grids, picks and sticks."""

from collections.abc import Mapping
from typing import Any

import bpy
from bpy.types import Context

from ..operators.building import gaps_of
from ..operators.results import last_report
from .widgets import Sidebar, clickable_list, draw_report, paragraph, verb_button

_LISTED = 8  # faults; the report has them all


class STRATAMESH_PT_build(Sidebar, bpy.types.Panel):
    bl_label = "Build"
    bl_parent_id = "STRATAMESH_PT_data"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, report = self.layout, last_report(context)
        verb_button(layout, context, "build", "Build Model", "MOD_BUILD")
        if report.get("step") != "build":
            paragraph(layout, context, "Select all the data. The domain and the column are those under Seal.")
            return
        draw_report(layout, context, report)
        row = layout.row(align=True)
        for mode in ("Misfit", "Throw"):
            row.operator("stratamesh.quality", text=f"Show {mode}").color_by = mode.upper()
        for fault in report["faults"][:_LISTED]:
            paragraph(layout, context, _fault_text(fault))
        if gaps := gaps_of(context):
            clickable_list(layout, context, gaps, "stratamesh.show_data_gap", "holes")


def _fault_text(fault: Mapping[str, Any]) -> str:
    masters = f", ends on {', '.join(fault['ends_on'])}" * bool(fault["ends_on"])
    return f"{fault['fault']}: throw up to {fault['throw_max']:.3g}{masters}{', dies out' * bool(fault['tips'])}"


CLASSES = (STRATAMESH_PT_build,)
