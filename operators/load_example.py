"""Add the built-in model."""

from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context

from ..scene import history, members, placement, viewport
from ..scene.jobs import Work
from ..scene.tasks.verbs import load_example
from .base import LongAction


class STRATAMESH_OT_load_example(LongAction, bpy.types.Operator):
    """Add a model to try things on: four folded layers cut by two faults, in poor triangles"""

    bl_idname = "stratamesh.load_example"
    bl_label = "Load Example"
    needs_selection = False

    raw: BoolProperty(name="Raw", description="Surfaces that still have to be sealed", options={"SKIP_SAVE"})

    def prepare(self, context: Context) -> Work:
        self._history = history.begun("example", self.given("raw"))
        return partial(load_example, self.raw)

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
