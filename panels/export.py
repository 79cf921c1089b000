"""The Export panel."""

import bpy
from bpy.types import Context

from ..scene import records
from .guide import Link, results_of
from .widgets import holder, paragraph, run_button


class STRATAMESH_PT_export(Link, bpy.types.Panel):
    bl_label = "Export"

    def draw(self, context: Context) -> None:
        layout = self.layout
        self.advise(context)
        run_button(layout, "stratamesh.export_cells", "Export Cells...", "EXPORT")
        run_button(layout, "stratamesh.export_model", "Export Surfaces...", "EXPORT", small=True, surfaces=True)
        run_button(layout, "stratamesh.save_recipe", "Save Recipe...", "TEXT", small=True)
        head = holder(context)
        surfaces = records.peek(head, records.HISTORY).get("results", {}).get("write") if head else None
        for text in dict.fromkeys(filter(None, [results_of(context).get("write"), surfaces])):
            paragraph(layout, context, text, "CHECKMARK")


CLASSES = (STRATAMESH_PT_export,)
