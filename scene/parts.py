"""One object read as one surface: evaluated, triangulated and placed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Depsgraph, Mesh, Object

from ..model.arrays import Ints
from ..model.errors import InvalidModelError
from ..model.model import Property
from . import attributes, records
from .placement import relative_matrix
from .positions import Positions, read_positions
from .properties import Triangulation, read_properties, read_vertex_group
from .shapes import converted


class Part(NamedTuple):
    positions: Positions
    cut: Triangulation
    properties: dict[str, Property]
    labels: Ints  # (m, 2) into the model's region names, or -1
    point_rank: Ints  # (n,) place in the model that was stored
    face_rank: Ints  # (m,)


def read_part(obj: Object, root: Object | None, depsgraph: Depsgraph | None, group: str = "") -> Part:
    """Read an object in the frame of `root`. Without a depsgraph, modifiers and shape keys are left out."""
    record = mesh_record(obj)
    # A surface that lost its empty still knows its origin.
    origin = np.array((records.load(root, records.MODEL) if root else record).get("origin", (0.0, 0.0, 0.0)))
    matrix = np.array(relative_matrix(obj, root), np.float64)
    with mesh_of(obj, depsgraph, solid=True) as mesh:
        if not len(mesh.polygons) and obj.type == "CURVE":
            raise InvalidModelError(f"{obj.name!r} has no faces. Bevel it for a tube, or extrude it for a sheet")
        if not len(mesh.polygons):
            raise InvalidModelError(f"Surface {obj.name!r} is empty: it has no face")
        cut = _triangulate(mesh, mirrored=bool(np.linalg.det(np.nan_to_num(matrix[:3, :3])) < 0))
        properties = read_properties(mesh, record, cut)
        if group in obj.vertex_groups:
            properties[group] = read_vertex_group(mesh, obj.vertex_groups[group].index, cut)
        return Part(
            read_positions(mesh, record, matrix, origin),
            cut,
            properties,
            _labels(mesh, cut),
            _ranks(mesh, attributes.POINT_RANK, "POINT", len(mesh.vertices)),
            _ranks(mesh, attributes.FACE_RANK, "FACE", len(mesh.polygons))[cut.faces],
        )


def mesh_record(obj: Object) -> Mapping[str, Any]:
    return records.load(obj.data, records.MESH) if obj.type == "MESH" else {}


def is_modified(obj: Object) -> bool:
    """Whether what is read differs from the mesh that the user edits."""
    return any(modifier.show_viewport for modifier in obj.modifiers) or bool(obj.data.shape_keys)


@contextmanager
def mesh_of(obj: Object, depsgraph: Depsgraph | None, *, solid: bool = False) -> Iterator[Mesh]:
    """A curve or an empty gives its faces if `solid`, and otherwise its centre line or its place."""
    if obj.type != "MESH":
        with converted(obj, depsgraph or bpy.context.evaluated_depsgraph_get(), solid=solid) as mesh:
            yield mesh
        return
    if not is_modified(obj):
        depsgraph = None
    if not depsgraph and not obj.data.is_editmode:
        yield obj.data
        return
    source = obj.evaluated_get(depsgraph) if depsgraph else obj
    if depsgraph and (obj.hide_viewport or not source.is_evaluated):
        raise InvalidModelError(
            f"{obj.name!r} is disabled in viewports, so Blender does not evaluate its modifiers. Enable it"
        )
    try:
        yield source.to_mesh(preserve_all_data_layers=bool(depsgraph), depsgraph=depsgraph)
    finally:
        source.to_mesh_clear()


def _triangulate(mesh: Mesh, mirrored: bool) -> Triangulation:
    count = len(mesh.polygons)
    if len(mesh.loops) == 3 * count:
        corners, faces = np.arange(3 * count).reshape(-1, 3), np.arange(count)
    else:
        corners = attributes.indices(mesh.loop_triangles, "loops", 3)
        faces = attributes.indices(mesh.loop_triangle_polygons, "value")
    if mirrored:  # Blender keeps a mirrored object's outside out
        corners = corners[:, ::-1]
    vertices = attributes.get(mesh, ".corner_vert")
    assert vertices is not None
    return Triangulation(vertices[:, 0].astype(np.int64)[corners], corners, faces)


def _labels(mesh: Mesh, cut: Triangulation) -> Ints:
    stored = attributes.get(mesh, attributes.LABELS, "FACE", "INT32_2D")
    winding = attributes.get(mesh, attributes.WINDING, "CORNER", "FLOAT")
    if stored is None or winding is None:
        return np.full((len(cut.faces), 2), -1, np.int64)
    sides = stored.take(cut.faces, axis=0).astype(np.int64) - 1  # a new face has zeros
    # Corners were stored as 0, 1, 2. Where they now run the other way, front and back have swapped.
    all_triangles = len(winding) == cut.corners.size
    first, second, third = (winding.reshape(-1, 3) if all_triangles else winding[np.sort(cut.corners), 0]).T
    flipped = (second - first) * (third - second) * (third - first) == -2
    sides[flipped] = sides[flipped, ::-1]
    return sides


def _ranks(mesh: Mesh, name: str, domain: str, count: int) -> Ints:
    stored = attributes.get(mesh, name, domain, "INT")
    return np.full(count, np.iinfo(np.int32).max, np.int64) if stored is None else stored[:, 0].astype(np.int64)
