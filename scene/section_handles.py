"""Make the object that a section follows, and read from any such object where the section lies."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph, Object
from mathutils import Matrix

from ..kernels.graphs.chains import find_chains
from ..model.arrays import Floats
from ..model.errors import OptionError
from ..model.section import Leg
from . import attributes, members, records
from .placement import relative_matrix
from .section_links import HANDLE
from .shapes import converted, sort_of

_FLAT = 1e-3  # of its width: a mesh that is no thicker is a plane
_FRAME = 0.53  # half the handle's width, over the model's: a little larger, so that it can be clicked
_THIN = 1e-4  # of its width: an empty that is drawn as a cube then looks like a rectangle
_BENDS = ((0.04, 0.3), (0.5, 0.62), (0.96, 0.45))  # of a first fence, as shares of the map: plainly not straight


def place_of(section: Object, handle: Object, depsgraph: Depsgraph) -> dict[str, Any]:
    """As options of the verb, in the model's coordinates: a `line`, or a `point` and a `normal`."""
    root, origin = members.root_of(section), records.load(section, records.VIEW)["origin"]
    matrix = np.array(relative_matrix(handle, root or section))
    matrix[:3, 3] += origin
    if handle.type == "EMPTY":
        return _plane(handle, matrix[:3, 3], matrix[:3, 0], matrix[:3, 1])
    if handle.type not in ("MESH", "CURVE"):
        raise OptionError(f"{handle.name!r} is {sort_of(handle)}. A section follows an empty, a flat mesh or a curve")
    with converted(handle, depsgraph, solid=False) as mesh:
        positions, has_faces = attributes.get(mesh, "position"), len(mesh.polygons) > 0
        ends = attributes.indices(mesh.edges, "vertices", 2)
    if positions is None or not len(ends):
        raise OptionError(f"{handle.name!r} has no edge. A section follows an empty, a flat mesh or a curve")
    points = positions.astype(np.float64) @ matrix[:3, :3].T + matrix[:3, 3]
    if not np.isfinite(points).all():
        raise OptionError(f"{handle.name!r} has a point that is not finite")
    if not has_faces:
        return {"line": [points[own, :2].tolist() for own in find_chains(ends, np.zeros(len(points), bool)).split()]}
    _, widths, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if widths[2] > _FLAT * widths[0]:
        raise OptionError(f"{handle.name!r} is not flat. A section follows an empty, a flat mesh or a curve")
    return _plane(handle, points.mean(axis=0), *(axes[:2] * widths[:2, None]))


def _plane(handle: Object, point: Floats, one: Floats, other: Floats) -> dict[str, Any]:
    """It is seen from above; an upright one from the south, or else from the east, however its handle is turned."""
    normal = np.cross(one, other)
    if not (np.isfinite([*point, *normal]).all() and normal.any()):
        raise OptionError(f"{handle.name!r} is scaled to nothing, so it gives no plane")
    normal /= np.linalg.norm(normal)
    leading = next(value for value in normal[::-1] * (1, -1, 1) if abs(value) > 1e-5)
    return {"point": point.tolist(), "normal": (normal * np.sign(leading)).tolist()}


def new_handle(name: str, legs: Sequence[Leg], bounds: Floats, origin: Sequence[float]) -> Object:
    """An empty in a whole plane, or a curve on top of a fence. It is placed as the section's own points are."""
    handle = (
        _curve(name, legs, bounds[1, 2], origin)
        if np.isfinite(legs[0].length)
        else _empty(name, legs[0], bounds, origin)
    )
    handle.show_in_front, handle.hide_render, handle.display_type = True, True, "WIRE"
    records.store(handle, records.VIEW, {"shows": HANDLE})
    return handle


def first_fence(bounds: Floats) -> Floats:
    return np.asarray(bounds[0, :2] + np.array(_BENDS) * np.ptp(bounds[:, :2], axis=0))


def _empty(name: str, leg: Leg, bounds: Floats, origin: Sequence[float]) -> Object:
    handle, axes, middle = (
        bpy.data.objects.new(name, None),
        np.array([leg.right, leg.up, leg.normal]),
        bounds.mean(axis=0),
    )
    halves = _FRAME * np.abs(axes[:2]) @ np.ptp(bounds, axis=0)
    halves = np.maximum(halves, _THIN * halves.max())
    handle.empty_display_type, handle.scale = "CUBE", (*halves, _THIN * halves.max())
    handle.location = middle - leg.normal * ((middle - leg.origin) @ leg.normal) - origin
    handle.rotation_euler = Matrix(axes.T.tolist()).to_euler()
    return handle


def _curve(name: str, legs: Sequence[Leg], top: float, origin: Sequence[float]) -> Object:
    curve: Any = bpy.data.curves.new(name, "CURVE")
    corners = np.array([*(leg.origin for leg in legs), legs[-1].placed(np.array([legs[-1].length, 0.0]))])
    corners += (0, 0, top) - np.array(origin)
    middle = corners.mean(axis=0).astype(np.float32)
    curve.dimensions, spline = "3D", curve.splines.new("POLY")
    spline.points.add(len(corners) - 1)
    spline.points.foreach_set("co", np.column_stack([corners - middle, np.ones(len(corners))]).ravel())
    handle = bpy.data.objects.new(name, curve)
    handle.location = middle
    return handle
