"""The options of Fill with Cells: once for the operator, and once for the sidebar to remember."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context

from .options import SHARED, Entry, OptionTable, entry, length

CELL_KINDS = [
    ("tet", "Tetrahedra", "Tetrahedra everywhere"),
    ("mixed", "Mixed", "Prisms in thin layers, pyramids around them, and tetrahedra elsewhere"),
    ("voronoi", "Voronoi", "Polyhedra with orthogonal faces, for finite-volume codes"),
]
_SITES_ON = [
    ("both", "Both", "Count the sites on the surfaces, and give the inside the same spacing"),
    ("surfaces", "Surfaces", "Put no sites inside, other than those of Region Sites"),
    ("regions", "Regions", "Count the sites that fill the volume, and give the surfaces the same spacing"),
]
LAYERING = ("sublayers", "layer_sublayers", "prisms", "no_prisms", "sites_on")
# The options that the sidebar neither shows nor passes on, for each kind of cell.
NOT_FOR = {
    "tet": (*LAYERING, "region_sites"),
    "mixed": (),
    "voronoi": (*LAYERING, "keep_surfaces", "split_faults", "faults", "simplify", "time_limit"),
}


def _objects(self: Any, context: Context, text: str) -> list[str]:
    return sorted(obj.name for obj in context.scene.objects if obj.type in ("MESH", "CURVE", "EMPTY"))


def _text(name: str, description: str, **more: Any) -> Entry:
    return entry(StringProperty, name, description, **more)


# In the sidebar, zero or nothing means that an option is not given.
OPTIONS: dict[str, Entry] = {
    "cells": entry(EnumProperty, "Cells", items=CELL_KINDS),
    "sites": SHARED["sites"],
    "size": SHARED["size"],
    "keep_surfaces": entry(BoolProperty, "Keep Surfaces", "Use the triangles as they are"),
    "region_sizes": _text("Regions", "Sizes in regions, layers or fault blocks, such as: Sand=25; Shale=60"),
    "fault_size": length("At Faults", "The length of an edge at faults"),
    "well_size": length("At Wells", "The length of an edge at wells"),
    "point_size": length("At Points", "The length of an edge at receivers, and at the points of Refine At"),
    "grade": entry(FloatProperty, "Grade", "How fast sizes grow with distance", default=0.25),
    "wells": _text("Wells", "An object or a file whose well paths become chains of edges", search=_objects),
    "receivers": _text("Receivers", "An object or a file whose points become nodes", search=_objects),
    "refine_at": _text("Refine At", "An object or a file around whose points the cells are finer", search=_objects),
    "split_faults": entry(BoolProperty, "Split Faults", "Give each wall of a fault its own nodes"),
    "faults": _text("Only", "Split only these faults, parted by semicolons"),
    # `properties` is taken by Blender.
    "cell_properties": _text("Properties", 'Values on the cells, as JSON: {"porosity": {"Sand": 0.2, "*": 0.05}}'),
    "sublayers": entry(IntProperty, "Sublayers", "Cut prisms into this many sheets", default=1, soft_min=1),
    "layer_sublayers": _text("By Layer", "Sublayers in some layers or regions, such as: Sand=4; Shale=2"),
    "prisms": _text("Force In", "Layers or regions that get prisms however thick they are, parted by semicolons"),
    "no_prisms": _text("Forbid In", "Layers or regions that get no prisms, parted by semicolons"),
    "sites_on": entry(EnumProperty, "Sites On", items=_SITES_ON),
    "region_sites": _text("Region Sites", "Numbers of sites inside regions or layers, such as: Sand=500"),
    "simplify": SHARED["simplify"],
    "time_limit": length("Time Limit", "Stop TetGen after this many seconds"),
    "seed": SHARED["seed"],
}
option = OptionTable(OPTIONS)


class StratameshVolumeSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_volume")

    target: EnumProperty(
        name="Resolution",
        items=(
            ("auto", "Automatic", "Follow surfaces that have been remeshed, and remesh others"),
            ("sites", "Sites", "Give the number of nodes on the surfaces"),
            ("size", "Size", "Give the length of an edge"),
        ),
    )

    def as_options(self) -> dict[str, Any]:
        unused = {"sites", "size", *NOT_FOR[self.cells], *(() if self.split_faults else ("faults",))} - {self.target}
        values = {name: getattr(self, name) for name in OPTIONS if name not in unused}
        return {name: value for name, value in values.items() if value or name == self.target}


StratameshVolumeSettings.__annotations__.update(option.all(remembered=True))

CLASSES = (StratameshVolumeSettings,)
