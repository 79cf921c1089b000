"""Fill the selected model with cells."""

from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Object

from ..scene import history, viewport
from ..scene.tasks.verbs import stored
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
        self._group = self.density
        return read_with_weights(context, heads, self.density, options)

    def load(self, context: Context, option: Option, name: str) -> tuple[Any, Any]:
        """A recipe gets the coordinates of an object's wells, lines or points."""
        from ..model.survey import Survey
        from ..scene.picked import in_numbers

        data, recorded = super().load(context, option, name)
        if name in context.scene.objects and isinstance(data, Survey):
            return data, in_numbers(option.name, data, self._source.model.unit)
        return data, recorded

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.cutaway import add_volume

        added = add_volume(
            context, self._source.placement, self._source.heads, result, prepared, by_layer=self.from_button
        )
        history.keep(added, self._history, result)
        self.keep_making(context, added, result)
        if self.hide_input:
            self.hide_source(context, but=added)
        viewport.show_colors(edges=True)


CLASSES = (StratameshVolumeSettings, STRATAMESH_OT_mesh_volume)
