"""What the sidebar edits on a cut-away. These are views of its record, and store nothing themselves."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from . import coloring, records
from .volumes import CUT, DEFAULT_CUT

AXES = [(axis, axis, f"Cut across the {axis} axis") for axis in "XYZ"]
COLORS = [
    ("REGION", "Region", "A colour for each region"),
    ("LAYER", "Layer", "A colour for each layer"),
    ("FAULT_BLOCK", "Fault Block", "A colour for each fault block"),
    (
        "QUALITY",
        "Quality",
        "The smallest dihedral angle, as a share of the regular cell's; or how orthogonal a Voronoi cell is",
    ),
    ("CELL_TYPE", "Cell Type", "A colour for each type of cell"),
    *coloring.VALUE_MODES,
]
FAULTS = [
    ("SURFACES", "Surfaces", "Faults stand where the cells are cut away, and their traces are drawn on the cells"),
    ("TRACES", "Traces", "Only the lines in which faults meet the faces that are seen"),
    ("NONE", "Hidden", "No faults are drawn"),
]


def _access(name: str, items: Any = ()) -> dict[str, Any]:
    """Blender gives and takes an enum's number."""
    keys = [item[0] for item in items]

    def get(self: Any) -> Any:
        value = records.peek(self.id_data, CUT).get(name, DEFAULT_CUT[name])
        return keys.index(value) if keys else value

    def put(self: Any, value: Any) -> None:
        from .cutaway import show

        if self.id_data.mode != "OBJECT":
            return
        if name == "color_by":
            coloring.repaint(self.id_data, keys[value])
        else:
            show(self.id_data, **{name: keys[value] if keys else value}, worst=0)

    return {"get": get, "set": put}


class StratameshCutSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Object, "stratamesh_cutaway")

    axis: EnumProperty(name="Axis", items=AXES, **_access("axis", AXES))
    position: FloatProperty(
        name="Cut", description="Where along the axis to cut", subtype="FACTOR", min=0, max=1, **_access("position")
    )
    flip: BoolProperty(name="Flip", description="Show the other side of the cut", **_access("flip"))
    color_by: EnumProperty(name="Colour", items=COLORS, **_access("color_by", COLORS))
    faults: EnumProperty(name="Faults", items=FAULTS, **_access("faults", FAULTS))
    wells: BoolProperty(name="Wells", description="Draw the wells and lines that the cells follow", **_access("wells"))


CLASSES = (StratameshCutSettings,)
