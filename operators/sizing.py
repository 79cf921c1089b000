"""The options that Remesh and Voronoi Cells share, and their copy in the sidebar."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event

from ..scene import members, records
from .base import LongAction
from .options import OptionTable, entry, length

if TYPE_CHECKING:
    from ..scene.reading import Source

option = OptionTable(
    {
        "tolerance": length("Tolerance", "Largest distance from the input, in the model's unit", precision=3, step=3),
        "density": entry(
            StringProperty,
            "Density",
            "Where triangles are finer: curvature, corners, faults, or the name of an attribute or vertex group "
            "(higher is finer)",
        ),
        "contrast": entry(
            FloatProperty,
            "Contrast",
            "How much the finest and the coarsest triangles differ",
            default=4.0,
            soft_min=1.0,
            soft_max=20.0,
        ),
        "crease_angle": entry(
            FloatProperty,
            "Crease Angle",
            "Folds sharper than this many degrees are kept as lines",
            default=45.0,
            soft_min=1.0,
            soft_max=180.0,
            step=100,
            precision=0,
        ),
    }
)
_BUILT_IN_DENSITIES = ("curvature", "corners", "faults")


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


class StratameshRemeshSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_remesh")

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
    sites: option("sites", remembered=True)
    size: option("size", remembered=True)
    tolerance: option("tolerance", remembered=True)
    density: option("density", remembered=True, name="Weights", search=_weight_names)
    contrast: option("contrast", remembered=True)
    simplify: option("simplify", remembered=True)
    crease_angle: option("crease_angle", remembered=True)
    seed: option("seed", remembered=True)

    def as_options(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in ("contrast", "simplify", "crease_angle", "seed")}
        if self.target != "auto":
            options[self.target] = getattr(self, self.target)
        if self.finer != "even":
            options["density"] = self.density if self.finer == "weights" else self.finer
        return options


class SizedAction(LongAction):
    """A step that spreads sites over the selected model. Invoked with no option, it takes the sidebar's."""

    option_names: tuple[str, ...] = ()

    sites: option("sites")
    size: option("size")
    density: option("density")
    contrast: option("contrast")
    crease_angle: option("crease_angle")
    seed: option("seed")
    hide_input: option("hide_input")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not self.given(*self.option_names):
            settings = context.scene.stratamesh_remesh
            if settings.finer == "weights" and not settings.density:
                self.say("Choose the attribute or vertex group that holds the weights", "ERROR")
                return {"CANCELLED"}
            for name, value in settings.as_options().items():
                if name in self.option_names:
                    setattr(self, name, value)
        self.hide_by_default()
        return self.execute(context)

    def read(self, context: Context) -> tuple["Source", dict[str, Any]]:
        """The selected model, and the keyword arguments for the step."""
        from ..scene.properties import property_behind
        from ..scene.reading import read_source

        options = self.given(*self.option_names)
        density = options.pop("density", "")
        weights = "" if density in _BUILT_IN_DENSITIES else density
        self._source = read_source(context, group=weights)
        if density:
            meshes = [obj.data for obj in members.still_there(self._source.objects)]
            entries = [each for mesh in meshes for each in records.load(mesh, records.MESH).get("properties", ())]
            options["density"] = property_behind(weights, entries) or density
        return self._source, options


CLASSES = (StratameshRemeshSettings,)
