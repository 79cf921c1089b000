"""The Figure panel."""

import bpy
from bpy.types import Context

from ..scene import members
from .widgets import Sidebar, fields, run_button


class STRATAMESH_PT_figure(Sidebar, bpy.types.Panel):
    bl_label = "Figure"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(members.roots(context) or members.selected_heads(context))

    def draw(self, context: Context) -> None:
        run_button(self.layout, "stratamesh.make_figure", "Make Figure", "RENDER_STILL")
        settings = context.scene.stratamesh_figure
        fields(self.layout, settings, "view", "edges", "see_through", "pixels", "title", "filepath")


CLASSES = (STRATAMESH_PT_figure,)
