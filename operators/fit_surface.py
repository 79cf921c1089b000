"""Fit surfaces through the selected picks or fault sticks."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene import history, members, viewport
from ..scene.jobs import Work
from .base import LongAction
from .survey_options import option, take_from_sidebar


class STRATAMESH_OT_fit_surface(LongAction, bpy.types.Operator):
    """Make a surface through the vertices of each selected object: picks, fault sticks or contours"""

    bl_idname = "stratamesh.fit_surface"
    bl_label = "Fit Surfaces to Points"
    needs_faces = False

    method: option("method")
    size: option("size")
    variogram: option("variogram")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.surveys import read_survey

        take_from_sidebar(self, context, "method", "size", "variogram")
        survey, self._placement = read_survey(context)
        options = {name: value for name, value in self.given("method", "size", "variogram").items() if value != "auto"}
        self._history = history.extended(history.of(members.selected_heads(context), survey), "fit_surface", options)

        def work(progress: Progress) -> Any:
            from ..steps.fit import fit_surface

            model = fit_surface(survey, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.writing import add_model

        root = add_model(context, result[0], self._placement, result[1], suffix="fitted")
        history.keep(root, self._history, result[0])
        viewport.show_colors(edges=True)
        for entry in result[0].report["fits"]:
            self.say(entry["message"])


CLASSES = (STRATAMESH_OT_fit_surface,)
