"""What the editing operators share, and the two that displace a surface: around one point, or to markers."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, PointerProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import history, members, records
from ..scene.names import given_name
from ..verbs.declaration import Option
from ..verbs.editing import FIT_TO_POINTS, MOVE
from ..verbs.values import SWITCH
from .domain import is_mesh_or_model
from .properties import surface_names
from .sidebar import Settings, remembers
from .verb import VerbAction, runs

if TYPE_CHECKING:
    from ..scene.reading import Source

_ABOUT = "Change the model's own objects, unless they have modifiers or the like. Otherwise add a copy"
IN_PLACE = Option("in_place", SWITCH, _ABOUT, False, section="drag")


@remembers("edit", IN_PLACE)
class StratameshEditSettings(Settings, bpy.types.PropertyGroup):
    tops_up = True

    in_place: BoolProperty(name="In Place", description=_ABOUT, default=True)
    points: PointerProperty(type=Object, name="Markers", description="Imported wells or picks", poll=is_mesh_or_model)
    new: PointerProperty(type=Object, name="Mesh", description="The surface to add", poll=is_mesh_or_model)


@remembers("markers")
class StratameshMarkerSettings(Settings, bpy.types.PropertyGroup):
    tops_up = True


class EditAction(VerbAction):
    """An edit of the selected model, which may take its place."""

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.in_place import replace_surfaces, replaceable_root

        if root := self.in_place and replaceable_root(context, self._source, result):
            replace_surfaces(context, root, result, prepared)
            root.pop(records.HISTORY, None)
            history.keep(root, self._history, result)
            self.keep_making(context, root, result, in_place=True)
        else:
            super().show(context, result, prepared)
            if self.in_place:
                self.hide_source(context)


def chosen_surface(context: Context, name: str) -> str:
    """The name given, or else that of the active object."""
    active = context.view_layer.objects.active
    if name:
        return name
    if active is None or active not in members.surfaces_of(*members.selected_heads(context)):
        raise OptionError(f"Choose a surface: {', '.join(surface_names(context, 'horizon', 'unconformity', 'fault'))}")
    return given_name(active, records.peek(active, records.SURFACE))


@runs(MOVE, IN_PLACE)
class STRATAMESH_OT_move(EditAction, bpy.types.Operator):
    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        from ..scene.frames import to_model

        source = super().read(context, heads, options)
        if not any(self.by):
            raise OptionError("Say how far to move: By is zero")
        options.setdefault("at", to_model(source.placement, context.scene.cursor.location).tolist())
        options["surface"] = chosen_surface(context, self.surface)
        return source


@runs(FIT_TO_POINTS, IN_PLACE)
class STRATAMESH_OT_fit_to_points(EditAction, bpy.types.Operator):
    def chosen(self, context: Context) -> dict[str, Any]:
        selected = [head.name for head in members.selected_heads(context) if members.only_points(head)]
        if not (self.points or selected):
            raise OptionError("Choose the object with the markers")
        return super().chosen(context) | {"points": self.points or selected[0]}


CLASSES = (StratameshEditSettings, StratameshMarkerSettings, STRATAMESH_OT_move, STRATAMESH_OT_fit_to_points)
