"""The Export panel."""

import bpy
from bpy.types import Context

from ..scene import volumes
from .guide import Link, draw_result
from .widgets import run_button


class STRATAMESH_PT_export(Link, bpy.types.Panel):
    bl_label = "Export"

    def draw(self, context: Context) -> None:
        layout = self.layout
        self.advise(context)
        run_button(layout, "stratamesh.export_cells", "Export Cells...", "EXPORT")
        if not volumes.selected(context):  # with cells selected, it too writes those
            run_button(layout, "stratamesh.export_model", "Export Surfaces...", "EXPORT", small=True)
        run_button(layout, "stratamesh.save_recipe", "Save Recipe...", "TEXT", small=True)
        draw_result(layout, context, "write")


CLASSES = (STRATAMESH_PT_export,)
