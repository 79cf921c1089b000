"""Cut the selected surfaces by each other."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene.jobs import Work
from .base import LongAction
from .results import add_result


class STRATAMESH_OT_intersect(LongAction, bpy.types.Operator):
    """Make a copy whose surfaces are cut where they cross, and a mesh of the curves. Nothing is trimmed or extended"""

    bl_idname = "stratamesh.intersect"
    bl_label = "Intersect Surfaces"

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.reading import read_source

        source = self._source = read_source(context)
        self.note(source, "intersect", {})

        def work(progress: Progress) -> Any:
            from ..steps.intersect import intersect, intersection_curves

            model = intersect(source.model, progress=within(progress, 0.0, 0.95))
            return model, measure(model), intersection_curves(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.curves import add_curves

        model, measures, curves = result
        root = add_result(self, context, (model, measures), "intersected")
        if len(curves.edges):
            add_curves(root, curves)
        length = f"{curves.length:.6g} {model.unit}".strip()
        self.say(f"{model.report['patches']:,} patches; the curves are {length} long")


CLASSES = (STRATAMESH_OT_intersect,)
