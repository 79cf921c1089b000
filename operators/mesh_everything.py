"""Take the selection to cells in one click."""

from functools import partial
from typing import Any

import bpy
from bpy.types import Context, Object

from ..scene import history, members, viewport
from ..scene.jobs import Work
from ..scene.tasks.verbs import mesh_everything
from ..verbs.values import Files
from ..verbs.volume import MESH_VOLUME
from .base import LongAction
from .cell_settings import cell_settings
from .results import show_leaks
from .sidebar import model_settings, pass_on
from .verb import input_heads


class STRATAMESH_OT_mesh_everything(LongAction, bpy.types.Operator):
    """Build or seal as need be, and fill with cells as Layers and Cells say: mixed ones, until you choose a kind"""

    bl_idname = "stratamesh.mesh_everything"
    bl_label = "Mesh Everything"
    needs_faces = False

    def prepare(self, context: Context) -> Work:
        from ..scene.origins import note_whole_chain
        from ..scene.picked import read_file, read_picked
        from ..scene.reading import read_source
        from ..scene.surveys import is_survey, read_survey

        self._warnings: list[str] = []
        self._seal_is_set = self.from_button and bool(model_settings(context, "seal").as_options())
        options = self._options(context)
        named = [own for own in MESH_VOLUME.options if isinstance(own.value, Files) and own.name in options]
        heads = input_heads(context, [options[own.name] for own in named])
        points = [] if is_survey(heads) else [head for head in heads if members.only_points(head)]
        main = [head for head in heads if head not in points]
        data, self._placement = read_survey(context, heads) if is_survey(heads) else read_source(context, main)[:2]
        self._heads, self._history, self._unit = members.identities(heads), history.of(main, data), data.unit
        picks = self._picks(context, points, data) if points else None
        used = heads if picks else main
        self.warn_if_stale(context, used)
        self._whole = note_whole_chain(context, used, None if picks else data, options, [own.name for own in named])
        frame = next(filter(members.is_root, used), None)
        for own in named:
            obj = context.scene.objects.get(name := options[own.name])
            options[own.name] = read_picked(context, own, obj, frame) if obj else read_file(own, name)
        return partial(mesh_everything, data, picks, self._whole.drawn, options)

    def _options(self, context: Context) -> dict[str, Any]:
        """Of the cells. A script gets none from the sidebar, as with every operator."""
        options = cell_settings(context) if self.from_button else {}
        if options.pop("density", None):
            options.pop("contrast", None)
            self._warnings.append("The Weights were not used: only Fill with Cells takes them")
        return options

    def _picks(self, context: Context, heads: list[Object], model: Any) -> Any:
        """The points that are selected beside surfaces, if any of them are still to be fitted."""
        from ..scene.reading import model_fields
        from ..scene.surveys import read_survey
        from ..steps.automatic import calls_for_building, left_out, unfitted

        selected = members.selected_heads(context)
        model_fields(selected)  # refuses different units
        survey = read_survey(context, heads, next(filter(members.is_root, selected), None))[0]
        if not (calls_for_building(model, survey) or unfitted(model, survey)):
            self._warnings += left_out(model, survey)
            return None
        files = history.as_files(heads[0], survey) if len(heads) == 1 else None
        self._history = history.extended(self._history, "add_files", files) if isinstance(files, dict) else None
        return survey

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.cutaway import add_volume
        from ..scene.writing import add_model, all_or_nothing

        show_leaks(result, self._heads, self._placement, self._unit)
        stages, measures, stored = result
        made, heads, mesh = self._history, members.still_there(self._heads), stages[-1].result
        for verb, options, model in stages[:-1]:
            if verb != "add_files":  # `_picks` has noted that, with the files
                made = history.summed_up(history.extended(made, verb, options), model.report.get("summary", ""))
        if self._whole.sealing.making.features and len(stages) > 1:
            made = history.unrecorded(made, stages[-2].verb)
        with all_or_nothing():
            parents = [head for head in heads if not members.only_points(head)]
            if len(stages) > 1:
                sealed = history.without_lists(stages[-2].result)
                parents = [add_model(context, sealed, self._placement, measures, suffix="sealed", color_by="LAYER")]
                history.keep(parents[0], made, sealed)
                pass_on(heads, parents[0])
                self._origins = self._whole.sealing
                self.keep_making(context, parents[0], sealed)
                made = made if made and not self._origins.making.features else history.of(parents, sealed)
            cells = add_volume(
                context, self._placement, members.identities(parents), mesh, stored, by_layer=self.from_button
            )
            self._origins = self._whole.of_cells(stages[-1].options, (parents[0], sealed) if len(stages) > 1 else None)
            (step,) = self._origins.making.steps
            in_recipes = not (self._origins.has_features or step.picked)
            made = history.extended(made, "mesh_volume", step.options)
            history.keep(cells, made if in_recipes else history.unrecorded(made, "mesh_volume"), mesh)
            self.keep_making(context, cells, mesh)
        covering = [obj for head in {*heads, *parents} for obj in members.meshes_of(head) if obj != cells]
        members.set_hidden(context, covering, True)
        viewport.show_colors(edges=True)
        for warning in (*self._warnings, *(text for each in stages for text in each.result.report.get("warnings", ()))):
            self.say(warning, "WARNING")
        self.say(mesh.report["summary"], "WARNING" if MESH_VOLUME.fell_short(mesh.report) else "INFO")
        if self._seal_is_set and len(stages) > 1:
            self.say("The settings under Seal were not used. Press Seal for those, or add a Domain Box", "WARNING")


CLASSES = (STRATAMESH_OT_mesh_everything,)
