"""Fill the holes in the selected surfaces."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene.jobs import Work
from .base import LongAction
from .results import ShowPlace, add_result, last_report
from .survey_options import named_surfaces, option, take_from_sidebar

_OPTIONS = ("method", "max_width", "heaves")


class STRATAMESH_OT_fill_holes(LongAction, bpy.types.Operator):
    """Make a copy with its holes filled. New faces have the attribute 'filled'"""

    bl_idname = "stratamesh.fill_holes"
    bl_label = "Fill Holes in Surfaces"

    method: option("method")
    surfaces: option("surfaces")
    max_width: option("max_width")
    heaves: option("heaves")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure
        from ..scene.reading import read_source

        take_from_sidebar(self, context, *_OPTIONS)
        source = self._source = read_source(context)
        options = {**self.given(*_OPTIONS), "surfaces": named_surfaces(self)}
        self.note(source, "fill_holes", options)

        def work(progress: Progress) -> Any:
            from ..steps.fill import fill_holes

            model = fill_holes(source.model, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        add_result(self, context, result, "filled")
        self.say(result[0].report["summary"], "WARNING" if result[0].report["left_open"] else "INFO")


def holes_of(context: Context) -> list[dict[str, Any]]:
    """Those left open, and then those filled."""
    return [
        {**hole, "title": f"{title}: {hole['surface']}, {hole['width']:.3g} wide"}
        for title, key in (("Open", "left_open"), ("Filled", "filled"))
        for hole in last_report(context).get(key, ())
    ]


class STRATAMESH_OT_show_hole(ShowPlace, bpy.types.Operator):
    """Look at a hole that was filled or left open"""

    bl_idname = "stratamesh.show_hole"
    bl_label = "Show Hole"
    noun = "hole"
    entries = staticmethod(holes_of)


CLASSES = (STRATAMESH_OT_fill_holes, STRATAMESH_OT_show_hole)
