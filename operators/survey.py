"""Fit surfaces through the selected points, fill their holes, and extend them."""

from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, records
from ..scene.names import given_name
from ..verbs.survey import EXTEND, FILL_HOLES
from .domain import DomainAction
from .results import ShowPlace, last_report
from .sidebar import Settings, model_settings, remembers
from .verb import VerbAction, runs


@remembers("survey")
class StratameshSurveySettings(Settings, bpy.types.PropertyGroup):
    tops_up = True

    active_only: BoolProperty(name="Active Surface Only", description="Fill or extend only the active object")


class OnSurfaces(VerbAction):
    def take_from_sidebar(self, context: Context) -> None:
        super().take_from_sidebar(context)
        if model_settings(context, "survey").active_only and not self.surfaces:
            if (active := context.active_object) not in members.surfaces_of(*members.selected_heads(context)):
                raise OptionError("Click the surface to work on, or turn Active Surface Only off")
            self.surfaces.add().name = given_name(active, records.peek(active, records.SURFACE))


@runs(FILL_HOLES)
class STRATAMESH_OT_fill_holes(OnSurfaces, bpy.types.Operator):
    pass


@runs(EXTEND)
class STRATAMESH_OT_extend(OnSurfaces, DomainAction, bpy.types.Operator):
    pass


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


CLASSES = (StratameshSurveySettings, STRATAMESH_OT_fill_holes, STRATAMESH_OT_extend, STRATAMESH_OT_show_hole)
