"""A feature's number fields. They are views of its transform and its curve, so the mouse and the fields agree."""

import math
from itertools import pairwise
from typing import Any

import bpy
from bpy.props import FloatProperty
from bpy.types import Object
from mathutils import Matrix, Vector

from . import features, freshness, members, records
from .exact_box import as_typed
from .placement import relative_matrix

_FIELDS = {
    "well": ("length", "azimuth", "dip"),
    "tunnel": ("length", "radius", "azimuth", "dip"),
    "body": ("length", "width", "height", "azimuth", "dip"),
    "fault": ("length", "width", "azimuth", "dip"),
    "refinement": ("length", "width", "height", "azimuth"),
    "domain": ("length", "width", "height", "azimuth"),
}
_AXES = {"width": 0, "length": 1, "height": 2}
_FAULT_AXES = {"length": 0, "width": 1, "height": 2}  # along the strike, and down the dip
_LEAST = 1e-6  # a length of zero could not be scaled up again
_UPRIGHT = 1e-5  # of a direction: float32 leaves about a hundredth of this


def fields_for(obj: Object) -> tuple[str, ...]:
    """Those of its shape. The axes of an object that the user drew mean nothing, so it has only its radius."""
    added = records.peek(obj, records.FEATURE).get("added")
    names = _FIELDS.get(members.role_of(obj), ())
    if obj.type == "CURVE":
        return tuple(name for name in names if name == "radius" or (added and name not in ("width", "height")))
    return tuple(name for name in names if added and name != "radius")


def turn(obj: Object, azimuth: float, dip: float) -> None:
    """Point the object's y axis along an azimuth, clockwise from north, and down by the dip. Both are in degrees."""
    obj.rotation_mode, obj.rotation_euler = "XYZ", (-math.radians(dip), 0.0, -math.radians(azimuth))


def _frame(obj: Object) -> tuple[Matrix, tuple[float, ...]]:
    """From the object to its model's frame, and the origin of that."""
    root = members.root_of(obj)
    origin = records.peek(root, records.MODEL).get("origin") if root else None
    return relative_matrix(obj, root) if obj.parent else obj.matrix_basis, tuple(origin or (0.0, 0.0, 0.0))


def _coordinate(axis: int, about: str) -> Any:
    def get(self: Any) -> float:
        matrix, origin = _frame(self.id_data)
        return float(matrix.translation[axis] + origin[axis])

    def put(self: Any, value: float) -> None:
        obj, step = self.id_data, Vector((0.0, 0.0, 0.0))
        step[axis] = as_typed(value) - get(self)
        obj.location += (obj.matrix_basis @ _frame(obj)[0].inverted_safe()).to_3x3() @ step

    about = f"The {about} of its centre, or of a well's head, in the model's own coordinates"
    return FloatProperty(name="XYZ"[axis], description=about, get=get, set=put, step=1000, precision=1, options=set())


def _control_points(obj: Object) -> list[list[Any]]:
    return [[*spline.points, *spline.bezier_points] for spline in obj.data.splines]


def _extent(obj: Object, axis: int) -> float:
    matrix = _frame(obj)[0].to_3x3()
    if obj.type == "CURVE":
        steps = [b.co.xyz - a.co.xyz for points in _control_points(obj) for a, b in pairwise(points)]
        return float(sum((matrix @ step).length for step in steps))
    along = [corner[axis] for corner in obj.bound_box]
    return float((max(along) - min(along)) * matrix.col[axis].length)


def _length(name: str, about: str) -> Any:
    def axis(obj: Object) -> int:
        return (_FAULT_AXES if members.role_of(obj) == "fault" else _AXES)[name]

    def put(self: Any, value: float) -> None:
        obj = self.id_data
        if not (now := _extent(obj, axis(obj))):
            return
        if obj.type != "CURVE":
            obj.scale[axis(obj)] *= value / now
            return
        for point in (point for points in _control_points(obj) for point in points):  # a scale would change the radius
            for handle in ("co", "handle_left", "handle_right"):
                if hasattr(point, handle):
                    getattr(point, handle).xyz *= value / now

    return _number(name.title(), about, lambda self: _extent(self.id_data, axis(self.id_data)), put, min=_LEAST)


def _get_radius(self: Any) -> float:
    obj = self.id_data
    return float(obj.data.bevel_depth * _frame(obj)[0].to_3x3().col[0].length) if obj.type == "CURVE" else 0.0


def _set_radius(self: Any, radius: float) -> None:
    if (obj := self.id_data).type == "CURVE":
        obj.data.bevel_depth = radius / (_frame(obj)[0].to_3x3().col[0].length or 1.0)


def _bearing(obj: Object) -> tuple[float, float]:
    """The azimuth and the dip of its y axis, or of a fault's plane, however the mouse has turned it."""
    across, along, normal = _frame(obj)[0].to_quaternion().to_matrix().col
    if members.role_of(obj) == "fault":
        lean = normal if normal.z >= -_UPRIGHT else -normal
        dip = math.atan2(lean.xy.length, lean.z)
    else:
        lean, dip = along, math.atan2(-along.z, along.xy.length)
    east, north = (lean.x, lean.y) if lean.xy.length > _UPRIGHT else (-across.y, across.x)
    return round(math.degrees(math.atan2(east, north)), 3) % 360, round(math.degrees(dip), 3)


def _set_size(self: Any, size: float) -> None:
    records.amend(self.id_data, records.FEATURE, size=as_typed(size))
    freshness.doubt()


def _number(name: str, about: str, get: Any, put: Any, **limits: Any) -> Any:
    return FloatProperty(name=name, description=about, get=get, set=put, step=100, precision=1, options=set(), **limits)


class StratameshFeatureSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Object, "stratamesh_feature")

    x: _coordinate(0, "x")
    y: _coordinate(1, "y")
    z: _coordinate(2, "height")
    length: _length("length", "Its length along the azimuth. For a fault, along the strike")
    width: _length("width", "Its width across the azimuth. For a fault, down the dip")
    height: _length("height", "Its height, without the exaggeration")
    radius: _number("Radius", "Half of the tunnel's width", _get_radius, _set_radius, min=_LEAST)
    azimuth: _number(
        "Azimuth",
        "The direction in which it runs, or in which a fault dips, in degrees clockwise from north",
        lambda self: _bearing(self.id_data)[0],
        lambda self, azimuth: turn(self.id_data, azimuth, self.dip),
    )
    dip: _number(
        "Dip",
        "How steeply it goes down, in degrees from level. A vertical well has 90",
        lambda self: _bearing(self.id_data)[1],
        lambda self, dip: turn(self.id_data, self.azimuth, dip),
        min=-90,
        max=90,
    )
    size: _number(
        "Cell Size",
        "The length of an edge there. With 0, cells are no finer than elsewhere",
        lambda self: features.size_of(self.id_data),
        _set_size,
        min=0,
    )


CLASSES = (StratameshFeatureSettings,)
