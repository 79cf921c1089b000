"""Take the selection to cells in one click."""

from typing import Any

import bpy
from bpy.types import Context

from ..scene import history, members, viewport, volumes
from ..scene.jobs import Work
from ..steps.progress import Progress, within
from .base import LongAction
from .seal import show_leaks

_KEPT = {"seal": "sealed", "remesh": "remeshed"}  # the stages that become models, with their suffixes


class STRATAMESH_OT_mesh_everything(LongAction, bpy.types.Operator):
    """Do all that the selection needs, with automatic settings: fit, fill holes, seal, remesh, and fill with cells"""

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
            sealed: Any = stages[-3].result if len(stages) > 2 else data
            measures = {
                stage.verb: measure(stage.result, before=sealed if stage.verb == "remesh" else None)
                for stage in stages
                if stage.verb in _KEPT
            }
            return stages, measures, volumes.prepared(stages[-1].result)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.reading import Source
        from ..scene.writing import add_model, all_or_nothing

        show_leaks(result, self._heads, self._placement, self._unit)
        stages, measures, stored = result
        made, heads = self._history, members.still_there(self._heads)
        with all_or_nothing():
            for verb, options, model in stages[:-1]:
                made = history.summed_up(history.extended(made, verb, options), model.report.get("summary", ""))
                if verb in _KEPT:
                    heads.append(
                        add_model(context, model, self._placement, measures[verb], suffix=_KEPT[verb], color_by="LAYER")
                    )
                    history.keep(heads[-1], made, model)
            verb, options, mesh = stages[-1]
            source = Source(model, self._placement, members.identities(heads[-1:]), [], [])
            cells = volumes.add_volume(context, source, mesh, stored)
            history.keep(cells, history.extended(made, verb, options), mesh)
        members.set_hidden(context, [obj for head in heads for obj in members.meshes_of(head) if obj != cells], True)
        viewport.show_colors(edges=True)
        for stage in stages:
            for warning in stage.result.report.get("warnings", ()):
                self.say(warning, "WARNING")
        self.say(mesh.report["summary"])


CLASSES = (STRATAMESH_OT_mesh_everything,)
