"""Add the built-in model."""

from typing import Any

import bpy
from bpy.types import Context

from ..scene import members, placement, viewport
from ..scene.jobs import Work
from ..steps.progress import Progress
from .base import LongAction


class STRATAMESH_OT_load_example(LongAction, bpy.types.Operator):
    """Add a sealed model to try things on: four folded layers cut by two faults, in poor triangles"""

    bl_idname = "stratamesh.load_example"
    bl_label = "Load Example"
    needs_selection = False

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..steps.example import example_model

        def work(progress: Progress) -> Any:
            model = example_model()
            progress(0.5, "Finding regions")
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.writing import add_model

        model, measures = result
        root = add_model(context, model, measures=measures, color_by="LAYER")
        if self.interactive:
            placement.hide_other_areas(context, root)
        viewport.frame_objects(context, members.surfaces_of(root))
        viewport.show_colors(edges=True)


CLASSES = (STRATAMESH_OT_load_example,)
