"""Drag a surface in the viewport."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Event, Region

from ..model.errors import OptionError, StratameshError
from ..scene import jobs, viewport
from ..scene.names import printable
from ..verbs.editing import RADIUS
from .base import Action
from .properties import properties_of
from .sidebar import model_settings

if TYPE_CHECKING:
    from .drag_tool import DragTool, Outcome

_running: list["DragTool"] = []


def running_tool() -> "DragTool | None":
    return next(iter(_running), None)


class ViewRays:
    """The ray under the mouse in a 3D view."""

    def __init__(self, region: Region) -> None:
        self.region = region

    def __call__(self, event: Event) -> tuple[Any, Any]:
        from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

        region, view = self.region, self.region.data
        spot = event.mouse_x - region.x, event.mouse_y - region.y
        return region_2d_to_origin_3d(region, view, spot), region_2d_to_vector_3d(region, view, spot)


class STRATAMESH_OT_drag(Action, bpy.types.Operator):
    """Press on a horizon or a fault in the viewport and drag it. The wheel sets the radius. The model stays sealed"""

    bl_idname = "stratamesh.drag"
    bl_label = "Drag Surface"

    __annotations__ = properties_of([RADIUS])

    @classmethod
    def poll(cls, context: Context) -> bool:
        busy = jobs.current()
        if busy or _running:
            cls.poll_message_set(f"{busy.title if busy else cls.bl_label} is still running. Wait, or press Esc")
            return False
        if context.mode != "OBJECT":
            cls.poll_message_set("Go to Object Mode first")
            return False
        return super().poll(context)

    def run(self, context: Context) -> None:
        raise OptionError("Drag Surface needs the mouse in a 3D view. In a script, use stratamesh.move")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        area = context.area
        if bpy.app.background or area is None or area.type != "VIEW_3D":
            return self.execute(context)
        rays = ViewRays(next(region for region in area.regions if region.type == "WINDOW"))
        if "CANCELLED" in self.attempt(lambda: begin(context, rays, self.radius)):
            return {"CANCELLED"}
        context.window.cursor_modal_set("SCROLL_Y")
        context.window_manager.modal_handler_add(self)
        _show_status(context)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        outcomes: list[Outcome] = []
        try:
            self.attempt(lambda: outcomes.append(respond(context, event)))
        finally:
            if not _running:
                self.cancel(context)
        if _running:
            _show_status(context)
            return {"PASS_THROUGH"} if outcomes == ["passed"] else {"RUNNING_MODAL"}
        return {"FINISHED"} if outcomes == ["confirmed"] else {"CANCELLED"}

    def cancel(self, context: Context) -> None:
        """Also called by Blender, when it quits or loads a file."""
        end()
        if context.window:
            context.window.cursor_modal_restore()
            context.workspace.status_text_set(None)
        viewport.redraw(view=True)


def begin(context: Context, rays: Any, radius: float = 0.0) -> "DragTool":
    from .drag_tool import DragTool

    _running[:] = [DragTool(context, rays, radius or model_settings(context, "edit").radius or None)]
    return _running[0]


def respond(context: Context, event: Any) -> "Outcome":
    """Give the running tool an event. When it ends, the scene is as before, or has had one `stratamesh.move`."""
    tool, outcome = _running[0], "cancelled"
    try:
        outcome = tool.handle(event)
    finally:
        if outcome not in ("running", "passed"):
            end()
    if outcome == "confirmed" and tool.drag and tool.preview:
        settings, operators = model_settings(context, "edit"), bpy.ops.stratamesh
        settings.surface, settings.radius = tool.drag.name, tool.radius
        at, by = repr(tool.drag.handle.tolist()), tool.preview.by
        try:
            operators.move(surface=tool.drag.name, at_exact=at, by=by, radius=tool.radius, in_place=settings.in_place)
        except RuntimeError as error:  # so Blender passes on the message of an operator that another has called
            raise StratameshError(str(error).removeprefix("Error: ").strip()) from error
    return outcome


def end() -> None:
    while _running:
        _running.pop().close()


def _show_status(context: Context) -> None:
    context.workspace.status_text_set(printable(_running[0].status()))
    viewport.redraw()


CLASSES = (STRATAMESH_OT_drag,)
