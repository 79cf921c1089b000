"""Fill the selected model with cells."""

from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..scene import history, viewport
from ..tasks.verbs import stored
from ..verbs.declaration import Option
from ..verbs.volume import MESH_VOLUME
from .remesh import read_with_weights
from .sidebar import Settings, remembers
from .verb import HIDE_INPUT, VerbAction, runs


@remembers("volume")
class StratameshVolumeSettings(Settings, bpy.types.PropertyGroup):
    target: EnumProperty(
        name="Resolution",
        items=(
            ("auto", "Automatic", "Follow surfaces that have been remeshed, and remesh others"),
            ("sites", "Sites", "Give the number of nodes on the surfaces"),
            ("size", "Size", "Give the length of an edge"),
        ),
    )

    def applies(self, name: str) -> bool:
        return bool(self.split_faults) if name == "faults" else super().applies(name)


@runs(MESH_VOLUME, HIDE_INPUT)
class STRATAMESH_OT_mesh_volume(VerbAction, bpy.types.Operator):
    prepared = staticmethod(stored)

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> Any:
        return read_with_weights(context, heads, self.density, options)

    def load(self, context: Context, option: Option, name: str) -> tuple[Any, Any]:
        """A recipe gets the coordinates of an object's wells, lines or points."""
        from ..model.survey import Survey
        from ..steps.mesh_volume.options import map_lines, named_points, well_paths

        (data, recorded), unit = super().load(context, option, name), self._source.model.unit
        if name in context.scene.objects and isinstance(data, Survey) and option.name == "lines":
            recorded = {}
            for line in map_lines(data, unit):
                recorded.setdefault(line.name, []).append(line.points[:, : 2 + line.has_z].tolist())
        elif name in context.scene.objects and isinstance(data, Survey):
            recorded = well_paths(data, unit) if option.name == "wells" else named_points(data, unit, option.name)
        return data, recorded

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.cutaway import add_volume

        added = add_volume(context, self._source.placement, self._source.heads, result, prepared)
        history.keep(added, self._history, result)
        if self.hide_input:
            self.hide_source(context, but=added)
        viewport.show_colors(edges=True)


CLASSES = (StratameshVolumeSettings, STRATAMESH_OT_mesh_volume)
