"""Look at stored cells."""

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import members, viewport, volumes
from ..scene.cut_settings import AXES, COLORS
from .base import Action

_NO_CELLS = "The selection has no cells. Use Fill with Cells first"


def required_cells(context: Context) -> Object:
    if not (obj := volumes.at_hand(context)):
        raise OptionError(_NO_CELLS)
    return obj


class OnCells(Action):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if not volumes.at_hand(context):
            cls.poll_message_set(_NO_CELLS)
            return False
        return super().poll(context)


class STRATAMESH_OT_cut_cells(OnCells, bpy.types.Operator):
    """Show the cells on one side of a plane"""

    bl_idname = "stratamesh.cut_cells"
    bl_label = "Cut Cells Open"

    axis: EnumProperty(name="Axis", items=AXES, options={"SKIP_SAVE"})
    position: FloatProperty(name="Cut", description="From 0 to 1 along the axis", min=0, max=1, options={"SKIP_SAVE"})
    flip: BoolProperty(name="Flip", description="Show the other side of the cut", options={"SKIP_SAVE"})
    color_by: EnumProperty(name="Colour", items=COLORS, options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        from ..scene.cutaway import show

        members.leave_edit_mode(context)
        show(required_cells(context), worst=0, **self.given("axis", "position", "flip", "color_by"))


class STRATAMESH_OT_show_worst_cells(OnCells, bpy.types.Operator):
    """Show only the cells of the lowest quality, and frame them"""

    bl_idname = "stratamesh.show_worst_cells"
    bl_label = "Show the Worst Cells"
    bl_options = {"REGISTER", "UNDO"}

    count: IntProperty(name="Cells", description="How many to show", default=100, min=1, options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        from ..scene.cutaway import show

        members.leave_edit_mode(context)
        show(obj := required_cells(context), worst=self.count, color_by="QUALITY")
        context.view_layer.update()
        viewport.frame_objects(context, [obj])


CLASSES = (STRATAMESH_OT_cut_cells, STRATAMESH_OT_show_worst_cells)
