"""Convexify the selected surface."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene import history, viewport
from ..scene.jobs import Work
from .fault_options import FaultAction, option


class STRATAMESH_OT_convexify(FaultAction, bpy.types.Operator):
    """Make a copy of the surface with its hollows filled and its border held"""

    bl_idname = "stratamesh.convexify"
    bl_label = "Convexify Surface"
    from_sidebar = ("side", "smooth", "keep_sweeps")

    side: option("side")
    smooth: option("smooth")
    sweeps: option("sweeps")
    keep_sweeps: option("keep_sweeps")
    hide_input: option("hide_input")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.reading import read_source

        source = self._source = read_source(context)
        options = self.limits("side", "smooth", "sweeps", "keep_sweeps")
        self.note(source, "convexify", options)

        def work(progress: Progress) -> Any:
            from ..steps.convexify import convexify

            model = convexify(source.model, **options, progress=within(progress, 0.0, 0.95))
            progress(0.95, "Measuring the result")
            return model, measure(model, before=source.model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.fault_views import add_sweeps
        from ..scene.writing import add_model, all_or_nothing

        model, measures = result
        with all_or_nothing():
            root = add_model(context, model, self._source.placement, measures, suffix="convex")
            add_sweeps(root, self._source.placement.origin, model.stages)
        history.keep(root, self._history, model)
        self.hide(context, self._source.objects)
        viewport.show_colors(edges=True)
        self.say(model.report["summary"])


CLASSES = (STRATAMESH_OT_convexify,)
