"""Improve the selected model, or its selected faces."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, IntProperty
from bpy.types import Context, Event

from ..meshing.progress import Progress, within
from ..scene import members
from ..scene.jobs import Work
from .base import LongAction
from .results import add_result
from .sizing import option
from .survey_options import named_surfaces

if TYPE_CHECKING:
    from ..model.arrays import Ints
    from ..scene.reading import Source

_OPERATIONS = (
    ("smooth", "Smooth", "Slide vertices along their surface or line"),
    ("swap", "Swap", "Turn edges to the better diagonal"),
    ("collapse", "Collapse", "Remove short edges"),
    ("split", "Split", "Halve long edges"),
)


def _operations(*flags: str) -> Any:
    every = {item[0] for item in _OPERATIONS}
    return EnumProperty(name="Operations", items=_OPERATIONS, default=every, options={"ENUM_FLAG", *flags})


def _selection(*flags: str) -> Any:
    about = "Change only the faces that are selected in Edit Mode"
    return BoolProperty(name="Selected Faces Only", description=about, options={*flags})


class StratameshImproveSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_improve")

    operations: _operations()
    selection: _selection()


class STRATAMESH_OT_improve(LongAction, bpy.types.Operator):
    """Make a copy with better triangles of about the same size, keeping every contact and region"""

    bl_idname = "stratamesh.improve"
    bl_label = "Improve Triangles"

    operations: _operations("SKIP_SAVE")
    selection: _selection("SKIP_SAVE")
    surfaces: CollectionProperty(
        type=bpy.types.OperatorFileListElement, name="Surfaces", description="Change only these", options={"SKIP_SAVE"}
    )
    size: option("size")
    tolerance: option("tolerance")
    rounds: IntProperty(
        name="Rounds", description="How often to repeat the operations", default=8, soft_min=1, options={"SKIP_SAVE"}
    )
    crease_angle: option("crease_angle")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not self.given("operations", "selection"):
            settings = context.scene.stratamesh_improve
            self.operations, self.selection = settings.operations, settings.selection
        return self.execute(context)

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.reading import read_source

        # A selection is of the mesh's own faces, which modifiers would renumber.
        source = self._source = read_source(context, evaluated=not self.selection)
        options = self.given("operations", "size", "tolerance", "rounds", "crease_angle")
        options["surfaces"] = named_surfaces(self)
        options["selection"] = _selected_triangles(source) if self.selection else None
        self.note(source, "improve", options)

        def work(progress: Progress) -> Any:
            from ..steps.improve import improve

            model = improve(source.model, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model, before=source.model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        add_result(self, context, result, "improved")
        self.say(result[0].report["summary"])


def _selected_triangles(source: "Source") -> "Ints":
    import numpy as np

    selected = np.zeros(len(source.model.triangles), bool)
    for index, obj in enumerate(members.still_there(source.objects)):
        flags = np.empty(len(obj.data.polygons), bool)
        obj.data.polygons.foreach_get("select", flags)
        selected[source.model.rows(index)] = flags[source.faces[index]]
    return np.flatnonzero(selected)


CLASSES = (StratameshImproveSettings, STRATAMESH_OT_improve)
