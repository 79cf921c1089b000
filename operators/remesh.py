"""Remesh the selected model."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene.jobs import Work
from .results import ShowPlace, add_result, last_report
from .sizing import SizedAction, option


class STRATAMESH_OT_remesh(SizedAction, bpy.types.Operator):
    """Make a copy of the model in near-equilateral triangles that keeps every contact and region"""

    bl_idname = "stratamesh.remesh"
    bl_label = "Remesh Model"
    option_names = ("sites", "size", "tolerance", "density", "contrast", "simplify", "crease_angle", "seed")

    tolerance: option("tolerance")
    simplify: option("simplify")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure

        source, options = self.read(context)
        self.note(source, "remesh", options, group=self.density)

        def work(progress: Progress) -> Any:
            from ..steps.remesh import remesh

            model = remesh(source.model, **options, progress=within(progress, 0.0, 0.95))
            progress(0.95, "Measuring the result")
            return model, measure(model, before=source.model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        model = result[0]
        add_result(self, context, result, "remeshed")
        for merge in model.report["merges"]:
            self.say(merge["message"])
        self.say(model.report["summary"])


def merges_of(context: Context) -> list[dict[str, Any]]:
    return list(last_report(context).get("merges", ()))


class STRATAMESH_OT_show_merge(ShowPlace, bpy.types.Operator):
    """Look at a place where Simplify merged features"""

    bl_idname = "stratamesh.show_merge"
    bl_label = "Show Merge"
    noun = "merge"
    entries = staticmethod(merges_of)


CLASSES = (STRATAMESH_OT_remesh, STRATAMESH_OT_show_merge)
