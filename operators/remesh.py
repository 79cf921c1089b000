"""Remesh the selected model, or show the Voronoi cells that this starts from."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..model.limits import DENSITIES
from ..scene import members, records
from ..scene.tasks.verbs import nothing, with_deviation
from ..verbs.remeshing import REMESH, VORONOI_CELLS
from .results import ShowPlace, last_report
from .sidebar import Settings, model_settings, remembers
from .verb import HIDE_INPUT, VerbAction, runs

if TYPE_CHECKING:
    from ..scene.reading import Source


def _weight_names(self: Any, context: Context, text: str) -> list[str]:
    names = set()
    for obj in members.surfaces_of(*members.selected_heads(context)):
        derived = records.peek(obj.data, records.MESH).get("derived", ())
        names.update(obj.vertex_groups.keys())
        names.update(
            held.name for held in obj.data.attributes if held.data_type == "FLOAT" and held.name not in derived
        )
    return sorted(name for name in names if not name.startswith("."))


def _suggest_lengths(self: Any, context: Context) -> None:
    """Fill an empty length from the selected model's size, as a starting point."""
    if self.target in ("size", "tolerance") and not getattr(self, self.target):
        heads = members.selected_heads(context)
        diagonal = max((obj.dimensions.length for obj in members.surfaces_of(*heads)), default=0.0)
        setattr(self, self.target, float(f"{diagonal / (50 if self.target == 'size' else 1000):.1g}"))


@remembers("remesh")
class StratameshRemeshSettings(Settings, bpy.types.PropertyGroup):
    target: EnumProperty(
        name="Resolution",
        items=(
            ("auto", "Automatic", "Choose the number of sites from the model"),
            ("sites", "Sites", "Give the number of sites"),
            ("size", "Size", "Give the length of an edge"),
            ("tolerance", "Tolerance", "Give the largest distance from the input"),
        ),
        update=_suggest_lengths,
    )
    finer: EnumProperty(
        name="Finer",
        items=(
            ("even", "Nowhere", "Triangles of one size"),
            ("curvature", "Where Curved", "Finer where surfaces bend"),
            ("corners", "Near Corners", "Finer near the points where contact lines meet"),
            ("faults", "Near Faults", "Finer near faults"),
            ("weights", "By Weights", "Finer where an attribute or a vertex group is higher"),
        ),
    )
    density: StringProperty(name="Weights", description="Triangles are finer where it is higher", search=_weight_names)

    def applies(self, name: str) -> bool:
        return self.finer == "weights" if name == "density" else super().applies(name)

    def as_options(self) -> dict[str, Any]:
        return super().as_options() | ({"density": self.finer} if self.finer in DENSITIES else {})


@remembers("improve")
class StratameshImproveSettings(Settings, bpy.types.PropertyGroup):
    tops_up = True


class SizedAction(VerbAction):
    """A step that spreads sites over the selected model, whose density may come from an attribute or a vertex group."""

    def take_from_sidebar(self, context: Context) -> None:
        settings = model_settings(context, "remesh")
        if settings.finer == "weights" and not settings.density and not self.given(*self.verb.by_name):
            raise OptionError("Choose the attribute or vertex group that holds the weights")
        super().take_from_sidebar(context)

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        self._group = "" if self.density in DENSITIES else self.density
        return read_with_weights(context, heads, self._group, options)


def read_with_weights(context: Context, heads: list[Object], group: str, options: dict[str, Any]) -> "Source":
    """Read the selection with a vertex group or an attribute as a property, and make that the option `density`."""
    from ..scene.properties import property_behind
    from ..scene.reading import read_source

    source = read_source(context, heads, group=group)
    if group:
        meshes = [obj.data for obj in members.still_there(source.objects)]
        entries = [each for mesh in meshes for each in records.load(mesh, records.MESH).get("properties", ())]
        options["density"] = property_behind(group, entries) or group
    return source


@runs(REMESH, HIDE_INPUT)
class STRATAMESH_OT_remesh(SizedAction, bpy.types.Operator):
    prepared = staticmethod(with_deviation)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        super().show(context, result, prepared)
        for merge in result.report["merges"]:
            self.say(merge["message"])


@runs(VORONOI_CELLS, HIDE_INPUT)
class STRATAMESH_OT_voronoi_cells(SizedAction, bpy.types.Operator):
    prepared = staticmethod(nothing)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.cells import add_cells

        added = add_cells(context, self._source, result)
        if self.hide_input:
            self.hide_source(context, but=added)


def merges_of(context: Context) -> list[dict[str, Any]]:
    return list(last_report(context).get("merges", ()))


class STRATAMESH_OT_show_merge(ShowPlace, bpy.types.Operator):
    """Look at a place where Simplify merged features"""

    bl_idname = "stratamesh.show_merge"
    bl_label = "Show Merge"
    noun = "merge"
    entries = staticmethod(merges_of)


CLASSES = (
    StratameshRemeshSettings,
    StratameshImproveSettings,
    STRATAMESH_OT_remesh,
    STRATAMESH_OT_voronoi_cells,
    STRATAMESH_OT_show_merge,
)
