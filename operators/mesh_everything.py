"""Take the selection to cells in one click."""

from typing import Any

import bpy
from bpy.types import Context

from ..scene import history, members, viewport, volumes
from ..scene.jobs import Work
from ..steps.progress import Progress, within
from .base import LongAction
from .seal import show_leaks


class STRATAMESH_OT_mesh_everything(LongAction, bpy.types.Operator):
    """Do all that the selection needs, with automatic settings: fit, fill holes, seal, and fill with mixed cells"""

    bl_idname = "stratamesh.mesh_everything"
    bl_label = "Mesh Everything"
    needs_faces = False

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.reading import read_source
        from ..scene.surveys import is_survey, read_survey

        heads = members.selected_heads(context)
        data, self._placement = read_survey(context) if is_survey(heads) else read_source(context)[:2]
        self._heads, self._history, self._unit = members.identities(heads), history.of(heads, data), data.unit

        def work(progress: Progress) -> Any:
            from ..steps.automatic import mesh_everything
            from ..steps.seal import LeakError

            try:
                stages = mesh_everything(data, within(progress, 0.0, 0.95))
            except LeakError as error:
                return error  # to be drawn first, which only the main thread may do
            progress(0.95, "Measuring the result")
            measures = measure(stages[-2].result) if len(stages) > 1 else None
            return stages, measures, volumes.prepared(stages[-1].result)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.writing import add_model, all_or_nothing

        show_leaks(result, self._heads, self._placement, self._unit)
        stages, measures, stored = result
        made, heads, mesh = self._history, members.still_there(self._heads), stages[-1].result
        for verb, options, model in stages[:-1]:
            made = history.summed_up(history.extended(made, verb, options), model.report.get("summary", ""))
        with all_or_nothing():
            parents = heads
            if len(stages) > 1:
                sealed = stages[-2].result
                parents = [add_model(context, sealed, self._placement, measures, suffix="sealed", color_by="LAYER")]
                history.keep(parents[0], made, sealed)
            cells = volumes.add_volume(context, self._placement, members.identities(parents), mesh, stored)
            history.keep(cells, history.extended(made, "mesh_volume", stages[-1].options), mesh)
        covering = [obj for head in {*heads, *parents} for obj in members.meshes_of(head) if obj != cells]
        members.set_hidden(context, covering, True)
        viewport.show_colors(edges=True)
        for stage in stages:
            for warning in stage.result.report.get("warnings", ()):
                self.say(warning, "WARNING")
        self.say(mesh.report["summary"])


CLASSES = (STRATAMESH_OT_mesh_everything,)
