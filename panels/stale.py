"""The mark of a result that is out of date, and the buttons that lead between a model and its cells."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..operators.update import cells_of, notice, reason, source_of
from ..scene import jobs, volumes
from ..scene.names import printable
from .widgets import Sidebar, paragraph, run_button

_FONT_SIZE = 14
_CORNER = (70, 45)  # pixels from the lower left: clear of the toolbar, and of the last operator's panel
_AMBER = (1.0, 0.7, 0.2, 1.0)

_handlers: list[Any] = []


def draw_stale(layout: UILayout, context: Context) -> None:
    job = jobs.current()
    if (why := reason(context)) or (job and job.operator == "stratamesh.update"):
        box = layout.box()
        warning = box.column()
        warning.alert = True
        paragraph(warning, context, f"Out of date: {why}." if why else "Updating.", "ERROR")
        run_button(box, "stratamesh.update", "Update", "FILE_REFRESH")
    elif text := notice(context):
        paragraph(layout, context, f"{text}.", "ERROR")
    row = layout.row(align=True)
    if volumes.shown(context):
        if source_of(context):
            row.operator("stratamesh.show_source", text="Show Model", icon="BACK")
        return
    if source_of(context):
        row.operator("stratamesh.show_source", text="Source", icon="BACK")
    if cells_of(context):
        row.operator("stratamesh.show_cells", text="Cells", icon="FORWARD")


class STRATAMESH_PT_stale(Sidebar, bpy.types.Panel):
    bl_label = "Result"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(source_of(context) or cells_of(context) or notice(context))

    def draw(self, context: Context) -> None:
        draw_stale(self.layout, context)


def _draw_in_view() -> None:
    """The sidebar may be closed, or on another tab."""
    import blf

    context: Any = bpy.context
    if context.space_data.overlay.show_overlays and (text := notice(context)):
        scale = context.preferences.system.ui_scale or 1.0
        blf.size(0, _FONT_SIZE * scale)
        blf.color(0, *_AMBER)
        blf.position(0, _CORNER[0] * scale, _CORNER[1] * scale, 0)
        blf.enable(0, blf.SHADOW)
        blf.shadow(0, 6, 0.0, 0.0, 0.0, 1.0)  # an outline
        blf.draw(0, printable(text))
        blf.disable(0, blf.SHADOW)


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_in_view, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


CLASSES = (STRATAMESH_PT_stale,)
