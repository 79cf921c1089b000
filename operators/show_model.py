"""Choose what is seen: one model of the scene, and its walls or its inside."""

from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Object

from ..model.errors import OptionError
from ..scene import features, lineage, members, records, viewport, volumes
from .base import Action


class STRATAMESH_OT_show_model(Action, bpy.types.Operator):
    """Show and select this model, and hide the others. With Shift, add it to the selection"""

    bl_idname = "stratamesh.show_model"
    bl_label = "Show Model"
    bl_options = {"UNDO", "INTERNAL"}
    needs_selection = False

    name: StringProperty(name="Model", description="The name of the model's empty", options={"SKIP_SAVE"})
    extend: BoolProperty(name="Extend", description="Keep the models that are selected", options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.extend |= event.shift
        return self.execute(context)

    def run(self, context: Context) -> None:
        roots = {root.name: root for root in members.roots(context)}
        if self.name not in roots:
            raise OptionError(f"There is no model {self.name!r}. The scene has: {', '.join(roots) or 'none'}")
        members.leave_edit_mode(context)
        chosen = [roots[self.name], *filter(members.is_root, members.selected_heads(context) if self.extend else ())]
        for root in roots.values():
            members.set_hidden(context, members.meshes_of(root), True)
        bare = [root for root in chosen if members.only_points(root) or not members.surfaces_of(root)]  # wells, cells
        surfaces = list({*members.surfaces_of(*chosen), *(obj for root in bare for obj in members.meshes_of(root))})
        members.set_hidden(context, [*surfaces, *chosen], False)
        features.show_only(context, lineage.all_features(chosen))
        members.select_only(context, chosen)
        if surfaces:
            viewport.keep_in_sight(context, surfaces)


class STRATAMESH_OT_toggle_walls(Action, bpy.types.Operator):
    """Hide the boundary surfaces to see the horizons and faults, or show them again. They still count in every step"""

    bl_idname = "stratamesh.toggle_walls"
    bl_label = "Look Inside"
    bl_options = {"UNDO", "INTERNAL"}

    def run(self, context: Context) -> None:
        walls = walls_of(context)
        if cells := volumes.shown(context):
            _show_surfaces_of(context, cells)
        members.select_heads_only(context)  # hiding a selected wall would deselect its model
        members.set_hidden(context, walls, any(obj.visible_get() for obj in walls))


def _show_surfaces_of(context: Context, cells: Object) -> None:
    """In the place of the cells, which would cover them."""
    heads = members.selected_heads(context)
    members.select_heads_only(context)
    members.set_hidden(context, [cells, *cells.children], True)
    members.set_hidden(context, members.surfaces_of(*heads), False)


def walls_of(context: Context) -> list[Object]:
    """The boundary surfaces of the selected models, if there is anything in view within them, or cells."""
    surfaces = members.surfaces_of(*filter(members.is_root, members.selected_heads(context)))
    walls = [obj for obj in surfaces if records.peek(obj, records.SURFACE).get("kind") == "boundary"]
    return walls if volumes.shown(context) or any(obj.visible_get() for obj in set(surfaces) - set(walls)) else []


CLASSES = (STRATAMESH_OT_show_model, STRATAMESH_OT_toggle_walls)
