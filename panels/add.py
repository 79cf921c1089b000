"""Add > Stratamesh, and the panel with the fields of the active feature."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..operators.add import may_have_role
from ..scene import members, records
from ..scene.feature_settings import fields_for
from ..scene.features import ROLES, SIZED
from .widgets import Sidebar

_SHORT = {"refinement": "Refine", "domain": "Domain"}  # half a sidebar holds about eight letters
_EDGE = 2.0  # pixels

_handlers: list[Any] = []


class STRATAMESH_MT_add(bpy.types.Menu):
    bl_label = "Stratamesh"

    def draw(self, context: Context) -> None:
        for name, role in ROLES.items():
            self.layout.operator(f"stratamesh.add_{name}", icon=role.icon)


def draw_submenu(self: Any, context: Context) -> None:
    self.layout.separator()
    self.layout.menu(STRATAMESH_MT_add.__name__, icon="RNDCURVE")


def draw_add(layout: UILayout, context: Context) -> None:
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for name, role in ROLES.items():
        grid.operator(f"stratamesh.add_{name}", text=_SHORT.get(name, role.title), icon=role.icon)


def draw_feature(layout: UILayout, context: Context) -> None:
    """The role of the active object, and its fields if it has one."""
    obj = context.view_layer.objects.active
    if obj is None or not may_have_role(obj) or not obj.select_get():
        return
    role, row = members.role_of(obj), layout.row(align=True)
    row.prop(obj, "name", text="")
    row.operator_menu_enum("stratamesh.set_role", "role", text=ROLES[role].title if role in ROLES else "Use As")
    for names in (("x", "y", "z"), fields_for(obj), ["size"] * (role in SIZED)) if role else ():
        column = layout.column(align=True)
        for name in names:
            column.prop(obj.stratamesh_feature, name)


class STRATAMESH_PT_add(Sidebar, bpy.types.Panel):
    bl_label = "Add"

    def draw(self, context: Context) -> None:
        draw_add(self.layout, context)
        draw_feature(self.layout, context)


def _draw_domains() -> None:
    """Blender draws the edges of a box that is not selected in black, like those of the model."""
    import gpu
    from gpu_extras.batch import batch_for_shader

    context: Any = bpy.context
    boxes = [obj for obj in context.visible_objects if members.role_of(obj) == "domain" and obj.type == "MESH"]
    for box in boxes if context.space_data.overlay.show_overlays else ():
        if box.select_get() or not records.peek(box, records.FEATURE).get("added"):
            continue
        ends = [box.matrix_world @ box.data.vertices[end].co for edge in box.data.edges for end in edge.vertices]
        shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", _EDGE)
        shader.uniform_float("color", ROLES["domain"].color)
        gpu.state.depth_test_set("NONE")
        batch_for_shader(shader, "LINES", {"pos": ends}).draw(shader)


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_domains, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


CLASSES = (STRATAMESH_MT_add, STRATAMESH_PT_add)
