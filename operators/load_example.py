"""Add the built-in model."""

from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context

from ..meshing.progress import Progress
from ..scene import history, members, placement, viewport
from ..scene.jobs import Work
from .base import LongAction


class STRATAMESH_OT_load_example(LongAction, bpy.types.Operator):
    """Add a model to try things on: four folded layers cut by two faults, in poor triangles"""

    bl_idname = "stratamesh.load_example"
    bl_label = "Load Example"
    needs_selection = False

    raw: BoolProperty(name="Raw", description="Surfaces that still have to be sealed", options={"SKIP_SAVE"})

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..steps.example import example_model
        from ..steps.raw_example import raw_example

        raw, self._history = self.raw, history.begun("example", self.given("raw"))

        def work(progress: Progress) -> Any:
            model = raw_example() if raw else example_model()
            progress(0.5, "Finding regions")
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.writing import add_model

        model, measures = result
        root = add_model(context, model, measures=measures, color_by="SURFACE" if self.raw else "LAYER")
        history.keep(root, self._history, model)
        if self.interactive:
            placement.hide_other_areas(context, root)
        viewport.frame_objects(context, members.surfaces_of(root))
        viewport.show_colors(edges=True)


CLASSES = (STRATAMESH_OT_load_example,)
