"""Switch between the models of a scene."""

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, viewport
from .base import Action


class STRATAMESH_OT_show_model(Action, bpy.types.Operator):
    """Show and select this model, and hide the others"""

    bl_idname = "stratamesh.show_model"
    bl_label = "Show Model"
    bl_options = {"UNDO", "INTERNAL"}
    needs_selection = False

    name: StringProperty(name="Model", description="The name of the model's empty", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        roots = {root.name: root for root in members.roots(context)}
        if self.name not in roots:
            raise OptionError(f"There is no model {self.name!r}. The scene has: {', '.join(roots) or 'none'}")
        members.leave_edit_mode(context)
        for root in roots.values():
            members.set_hidden(context, members.meshes_of(root), True)
        surfaces = members.surfaces_of(roots[self.name])
        members.set_hidden(context, [*surfaces, roots[self.name]], False)
        members.select_only(context, [roots[self.name]])
        if surfaces:
            viewport.keep_in_sight(context, surfaces)


CLASSES = (STRATAMESH_OT_show_model,)
