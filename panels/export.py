"""The Export panel."""

import bpy
from bpy.types import Context

from .widgets import Sidebar, run_button


class STRATAMESH_PT_export(Sidebar, bpy.types.Panel):
    bl_label = "Export"

    def draw(self, context: Context) -> None:
        run_button(self.layout, "stratamesh.export_model", "Export Model", "EXPORT")


CLASSES = (STRATAMESH_PT_export,)
