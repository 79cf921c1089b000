"""Depth, dip, thickness and properties on a model's surfaces, with a value at each corner of each face."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Mesh, Object

from ..model.arrays import Floats, Ints, unit_vectors
from ..model.model import Property
from ..model.polygons import Polygons
from ..model.thickness import dips, drop_to, nearest_dips, thickness_within
from . import attributes, members, placement, records
from .properties import Triangulation, read_properties
from .values import component_of, components_of

LEVELS = ("horizon", "unconformity")  # the kinds of surface that give rock its dip
_INSET = 0.02  # a corner is probed this far towards its face's middle, clear of the contacts that meet there
_NUDGE = 1e-5  # of the diagonal: into the rock, by well over the rounding of Blender's positions


class Sheet(NamedTuple):
    """An object's own mesh in its model's frame: shifted to the origin, and not exaggerated."""

    points: Floats
    faces: Polygons
    triangles: Ints
    face: Ints  # of each triangle

    @property
    def normals(self) -> Floats:
        return self.faces.area_vectors(self.points)

    @property
    def probes(self) -> Floats:
        """A point on its face near each corner."""
        corners = self.points[self.faces.nodes]
        middles = np.add.reduceat(corners, self.faces.starts[:-1]) / self.faces.sizes[:, None]
        return corners + _INSET * (middles[self.faces.polygon] - corners)


def sheet_of(obj: Object) -> Sheet:
    matrix = np.array(placement.relative_matrix(obj, members.root_of(obj)))
    return sheet_in(obj.data, matrix)


def sheet_in(mesh: Mesh, matrix: Floats) -> Sheet:
    positions, matrix = attributes.get(mesh, "position"), np.asarray(matrix, np.float64)  # Blender 5 gives float32
    points = np.empty((0, 3)) if positions is None else positions @ matrix[:3, :3].T + matrix[:3, 3]
    starts = np.r_[attributes.indices(mesh.polygons, "loop_start"), len(mesh.loops)]
    faces = Polygons(starts, attributes.indices(mesh.loops, "vertex_index"))
    triangles = attributes.indices(mesh.loop_triangles, "vertices", 3)
    return Sheet(points, faces, triangles, attributes.indices(mesh.loop_triangles, "polygon_index"))


def joined(sheets: Sequence[Sheet]) -> tuple[Floats, Ints]:
    """The points and triangles of them all."""
    starts = np.cumsum([0, *(len(own.points) for own in sheets)])
    triangles = [own.triangles + start for own, start in zip(sheets, starts, strict=False)]
    points = [own.points for own in sheets]
    return np.concatenate([np.empty((0, 3)), *points]), np.concatenate([np.empty((0, 3), np.int64), *triangles])


def of_kind(root: Object | None, *kinds: str) -> list[Object]:
    surfaces = members.surfaces_of(root) if root else []
    return [obj for obj in surfaces if records.peek(obj, records.SURFACE).get("kind") in kinds]


def properties_on(mesh: Mesh) -> dict[str, Property]:
    """With a row for each corner."""
    faces = np.repeat(np.arange(len(mesh.polygons)), attributes.face_sizes(mesh))
    each = Triangulation(attributes.indices(mesh.loops, "vertex_index"), np.arange(len(faces)), faces)
    return read_properties(mesh, records.load(mesh, records.MESH), each)


def property_values(objects: Sequence[Object], chosen: Mapping[str, Any]) -> tuple[list[Floats], list[str], str]:
    """The chosen component on each object, NaN where it has none; then the property's components and unit."""
    found = [properties_on(obj.data).get(chosen["name"]) for obj in objects]
    first = next(own for own in found if own)
    values = [
        component_of(own.values, chosen["name"], chosen["component"])
        if own and own.values.shape[1:] == first.values.shape[1:]
        else np.full(len(obj.data.loops), np.nan)
        for obj, own in zip(objects, found, strict=True)
    ]
    return values, components_of(first.values.shape[1:]), first.unit


def measured_values(holder: Object, objects: Sequence[Object], mode: str) -> list[Floats]:
    """Depth, elevation, dip or thickness. Each is stored as an attribute too."""
    sheets = [sheet_of(obj) for obj in objects]
    if mode == "THICKNESS":
        values = _thicknesses(holder, objects, sheets)
        stored = [("CORNER", own) for own in values]
    elif mode == "DIP":
        stored = [("FACE", dips(own.normals)) for own in sheets]
        values = [on_faces[own.faces.polygon] for own, (_, on_faces) in zip(sheets, stored, strict=True)]
    else:
        stored = [("POINT", heights(holder, own.points, mode)) for own in sheets]
        values = [on_points[own.faces.nodes] for own, (_, on_points) in zip(sheets, stored, strict=True)]
    for obj, (domain, own) in zip(objects, stored, strict=True):
        _store(obj.data, mode.lower(), domain, own)
    return values


def heights(holder: Object, points: Floats, mode: str) -> Floats:
    z = points[:, 2] + records.load(holder, records.MODEL).get("origin", (0.0, 0.0, 0.0))[2]
    return np.asarray(0.0 - z if mode == "DEPTH" else z)


def dip_near(root: Object, probes: Floats) -> Floats:
    """Of the model's nearest horizon; NaN if it has none."""
    return nearest_dips(*joined([sheet_of(obj) for obj in of_kind(root, *LEVELS)]), probes)


def layer_thickness(holder: Object, objects: Sequence[Object], probes: Floats, region: Ints) -> Floats:
    """Of the layer that each probe's region is part of; NaN where that is -1."""
    names = [row["layer"] for row in records.load(holder, records.QUALITY)["regions"]]
    layer_of = np.array([*map(names.index, names), -1])
    sheets = [sheet_of(obj) for obj in objects]
    points, triangles = joined(sheets)
    sides = np.concatenate([_sides(obj.data)[own.face] for obj, own in zip(objects, sheets, strict=True)])
    (front, back), values = layer_of[sides].T, np.full(len(probes), np.nan)
    for layer in np.unique(layer_of[region[region >= 0]]):
        hull = np.r_[triangles[(back == layer) & (front != layer)], triangles[(front == layer) & (back != layer), ::-1]]
        rows = layer_of[region] == layer
        values[rows] = thickness_within(points, hull, probes[rows])
    return values


def _thicknesses(holder: Object, objects: Sequence[Object], sheets: Sequence[Sheet]) -> list[Floats]:
    """A face shows the layer on its lower side, or else the only one that it touches."""
    count = len(records.load(holder, records.QUALITY).get("regions", ()))
    if not count:
        return _gaps(objects, sheets)
    nudge = _NUDGE * np.linalg.norm(np.ptp(joined(sheets)[0], axis=0))
    probes, regions = [], []
    for obj, own in zip(objects, sheets, strict=True):
        normals, (front, back) = unit_vectors(own.normals), _sides(obj.data).T
        behind = (front < 0) | ((back >= 0) & (normals[:, 2] >= 0))
        probes.append(own.probes + (np.where(behind, -nudge, nudge)[:, None] * normals)[own.faces.polygon])
        regions.append(np.where(behind, back, front)[own.faces.polygon])
    values = layer_thickness(holder, objects, np.concatenate(probes), np.concatenate(regions))
    return np.split(values, np.cumsum(list(map(len, regions)))[:-1])


def _gaps(objects: Sequence[Object], sheets: Sequence[Sheet]) -> list[Floats]:
    """Where nothing is sealed: from each horizon down to the next."""
    is_level = [records.peek(obj, records.SURFACE).get("kind") not in ("fault", "boundary") for obj in objects]
    levels = [own for own, level in zip(sheets, is_level, strict=True) if level]
    nudge = np.array([0, 0, _NUDGE * np.linalg.norm(np.ptp(joined(sheets)[0], axis=0))])
    return [
        np.maximum(drop_to(*joined([other for other in levels if other is not own]), own.probes + nudge) - nudge[2], 0)
        if level
        else np.full(len(own.faces.nodes), np.nan)
        for own, level in zip(sheets, is_level, strict=True)
    ]


def _sides(mesh: Mesh) -> Ints:
    """(faces, 2) the regions in front and behind; -1 on a surface that was added since they were found."""
    columns = [attributes.get(mesh, name, "FACE", "INT") for name in ("region_front", "region_back")]
    return np.hstack([np.full((len(mesh.polygons), 1), -1) if own is None else own for own in columns])


def _store(mesh: Mesh, name: str, domain: str, values: Floats) -> None:
    """It is derived, so no file gets it as a property. A user's own attribute of that name stays as it is."""
    record = records.load(mesh, records.MESH)
    derived = set(record.get("derived", ()))
    if name in mesh.attributes and name not in derived:
        name = f"stratamesh_{name}"
    attributes.put(mesh, name, domain, "FLOAT", values)
    records.store(mesh, records.MESH, {**record, "derived": sorted({*derived, name})})
