"""Measure the selected model as it now is, and colour it."""

from functools import partial
from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import coloring, freshness, members, records, viewport
from ..scene.jobs import Work
from ..scene.tasks.verbs import measure_model
from .base import LongAction

COLOR_MODES = (
    ("QUALITY", "Quality", "Shape of each triangle: 1 is equilateral, 0 is flat"),
    ("MIN_ANGLE", "Smallest Angle", "Smallest angle of each triangle"),
    ("RADIUS_RATIO", "Radius Ratio", "Twice the inradius over the circumradius: 1 is equilateral"),
    ("DEVIATION", "Deviation", "Distance from the model that this one was made from"),
    ("SURFACE", "Surface", "A colour for each surface"),
    ("KIND", "Kind", "Horizons, unconformities, faults and boundaries"),
    ("PATCH", "Patch", "A colour for each piece of surface between contact lines"),
    ("REGION", "Region", "A colour for each closed volume"),
    ("LAYER", "Layer", "A colour for each layer"),
    ("FAULT_BLOCK", "Fault Block", "A colour for each fault block"),
    ("MISFIT", "Misfit", "How far a built model is from its nearest datum"),
    ("THROW", "Throw", "The size of the throw on a built model's faults"),
)


class STRATAMESH_OT_quality(LongAction, bpy.types.Operator):
    """Measure the triangles as they are now, store the result as attributes, and colour the model"""

    bl_idname = "stratamesh.quality"
    bl_label = "Measure and Colour"

    color_by: EnumProperty(name="Colour By", items=(*COLOR_MODES, *coloring.VALUE_MODES), options={"SKIP_SAVE"})

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_source

        # Attributes live on the meshes themselves, so those are measured, without their modifiers.
        source = self._source = read_source(context, evaluated=False)
        if self.color_by == "DEVIATION":
            for obj in members.still_there(source.objects):
                if "deviation" not in obj.data.attributes:
                    raise OptionError(f"{obj.name!r} has no deviation: only a result, such as that of Remesh, has one")
        return partial(measure_model, source.model)

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.colors import paint
        from ..scene.measures import store_measures
        from ..scene.reading import read_source
        from ..scene.tasks.measuring import fingerprint

        heads = members.still_there(self._source.heads)
        source = read_source(context, heads, evaluated=False)
        if fingerprint(source.model) != result.record["fingerprint"]:
            raise OptionError("The model changed while it was being measured. Measure it again")
        members.leave_edit_mode(context)
        objects = members.still_there(source.objects)
        store_measures(heads[0], objects, source.model, result, source.faces)
        paint(heads[0], objects, self.color_by)
        coloring.announce(heads[0])
        freshness.forget()
        viewport.show_colors()
        now = records.load(heads[0], records.QUALITY)["now"]
        self.say(f"{now['triangles']:,} triangles of mean quality {now['q_mean']:.2f}")


CLASSES = (STRATAMESH_OT_quality,)
