"""Under Data: the list of surfaces, with their kinds and ages."""

from typing import Any

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Object, UILayout

from ..model.kinds import GUESSED
from ..scene import members, records
from .short_names import told_apart
from .widgets import Sidebar, fields, holder, letters, paragraph

_ICONS: dict[str, Any] = {
    "horizon": "REMOVE",
    "unconformity": "RNDCURVE",
    "fault": "IPO_LINEAR",
    "boundary": "MESH_CUBE",
    "body": "META_BALL",
}
_ROWS = 8
_NAME_SHARE = 0.7  # of a row; the rest is for the eye and the list's scroll bar


def _listed(context: Context) -> list[Object]:
    return members.surfaces_of(*members.selected_heads(context))


def _is_guessed(obj: Object) -> bool:
    record = records.peek(obj, records.SURFACE)
    return "kind" not in record or GUESSED in record.get("notes", ())


def _get_active(self: Any) -> int:
    active = bpy.context.view_layer.objects.active
    return bpy.context.scene.objects.find(active.name) if active else -1


def _set_active(self: Any, index: int) -> None:
    """The rest of the input stays selected. Blender selects nothing that is hidden."""
    context = bpy.context
    obj, heads = context.scene.objects[index], members.selected_heads(context)
    members.set_hidden(context, [obj], False)
    members.select_only(context, [obj, *heads])


class StratameshSurfaceList(bpy.types.PropertyGroup):
    attach_to = (bpy.types.WindowManager, "stratamesh_surfaces")

    active: IntProperty(name="Surface", description="Click to select it", get=_get_active, set=_set_active)


class STRATAMESH_UL_surfaces(bpy.types.UIList):
    short = dict[str, str]()  # Blender filters just before it draws the rows

    def filter_items(self, context: Context, data: Any, property: str) -> Any:
        """Of the scene's objects, the selection's surfaces, in the order of their model."""
        surfaces, objects = _listed(context), list(data.objects)
        names = {obj: members.model_name(obj) for obj in surfaces}
        STRATAMESH_UL_surfaces.short = told_apart(tuple(names.values()), letters(context, _NAME_SHARE, icon=True))
        wanted = {obj for obj, name in names.items() if self.filter_name.lower() in name.lower()}
        places = {obj: place for place, obj in enumerate(dict.fromkeys([*surfaces, *objects]))}
        return [self.bitflag_filter_item * (obj in wanted) for obj in objects], [places[obj] for obj in objects]

    def draw_item(
        self, context: Context, layout: UILayout, data: Any, item: Any, icon: Any, state: Any, active: Any
    ) -> None:
        mark: Any = "QUESTION" if _is_guessed(item) else _ICONS[item.stratamesh.kind]
        layout.label(text=STRATAMESH_UL_surfaces.short[members.model_name(item)], icon=mark, translate=False)
        eye: Any = "HIDE_OFF" if item.stratamesh.shown else "HIDE_ON"
        layout.prop(item.stratamesh, "shown", text="", icon=eye, emboss=False)


class STRATAMESH_PT_surfaces(Sidebar, bpy.types.Panel):
    bl_label = "Surfaces"
    bl_parent_id = "STRATAMESH_PT_data"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return holder(context) is not None

    def draw(self, context: Context) -> None:
        layout, surfaces, active = self.layout, _listed(context), context.view_layer.objects.active
        state, rows = context.window_manager.stratamesh_surfaces, min(len(surfaces), _ROWS)
        layout.template_list("STRATAMESH_UL_surfaces", "", context.scene, "objects", state, "active", rows=rows)
        if active in surfaces:
            paragraph(layout, context, members.model_name(active))
            fields(layout, active.stratamesh, "kind", "age")
        else:
            paragraph(layout, context, "Click a surface to select it, and to set its kind and its age.")
        if any(map(_is_guessed, surfaces)):
            paragraph(layout, context, "The file gave no kind: this one is a guess.", "QUESTION")


CLASSES = (StratameshSurfaceList, STRATAMESH_UL_surfaces, STRATAMESH_PT_surfaces)
