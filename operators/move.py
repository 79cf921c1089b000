"""Displace a surface of the selected model: around one point, or to markers."""

import bpy
from bpy.props import FloatVectorProperty, StringProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members
from ..scene.exact_box import as_typed
from ..scene.jobs import Work
from .edit_options import EditAction, chosen_surface, named_head, option
from .options import exact_numbers


class STRATAMESH_OT_move(EditAction, bpy.types.Operator):
    """Displace a horizon or a fault around the 3D cursor. Its contacts slide, and the model stays sealed"""

    bl_idname = "stratamesh.move"
    bl_label = "Move Surface"
    verb, remembered = "move", ("surface", "by", "radius")

    surface: option("surface")
    at: FloatVectorProperty(
        name="At", description="A point of the surface, in the model's coordinates", size=3, options={"SKIP_SAVE"}
    )
    at_exact: StringProperty(
        name="Exactly At", description="The point as text, which keeps every digit", options={"SKIP_SAVE"}
    )
    by: option("by")
    radius: option("radius")

    def prepare(self, context: Context) -> Work:
        from ..scene.frames import to_model

        source = self.read(context)
        if len(self.given("at", "at_exact")) > 1:
            raise OptionError("Give at or at_exact, not both")
        if self.given("at_exact"):
            at = exact_numbers(self.at_exact, 3, "at_exact")
        elif self.given("at"):
            at = [as_typed(value) for value in self.at]
        else:
            at = to_model(source.placement, context.scene.cursor.location).tolist()
        if not any(self.by):
            raise OptionError("Say how far to move: By is zero")
        by = [as_typed(value) for value in self.by]
        return self.work_of(surface=chosen_surface(context, self.surface), at=at, by=by, **self.given("radius"))


class STRATAMESH_OT_fit_to_points(EditAction, bpy.types.Operator):
    """Move the horizons to the well markers or picks that bear their names, keeping the model sealed"""

    bl_idname = "stratamesh.fit_to_points"
    bl_label = "Fit to Markers"
    verb, remembered = "fit_to_points", ("points", "radius", "tolerance")

    points: StringProperty(
        name="Markers",
        description="The name of imported wells or picks. Empty: the selected ones",
        options={"SKIP_SAVE"},
    )
    surface: option("surface", description="The one surface to fit. Empty: all that the markers name")
    radius: option("radius")
    tolerance: option("tolerance")

    def prepare(self, context: Context) -> Work:
        from ..scene.surveys import read_survey

        selected = [head.name for head in members.selected_heads(context) if members.only_points(head)]
        head = named_head(context, self.points or next(iter(selected), ""), "the markers")
        self.read(context, without=members.root_of(head) or head)
        frame = members.root_among(self._source.heads)
        survey = read_survey(context, [head], frame)[0]
        return self.work_of(head, points=survey, **self.given("surface", "radius", "tolerance"))


CLASSES = (STRATAMESH_OT_move, STRATAMESH_OT_fit_to_points)
