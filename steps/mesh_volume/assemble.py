"""Make a `VolumeMesh` from bare cells: give it the model's names, and name its outer sides."""

from typing import Any

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.graphs.edges import edge_keys
from ...model.arrays import Floats, Ints, lengths, unit_vectors
from ...model.cell_shapes import SOLIDS
from ...model.model import Model
from ...model.volume_mesh import OUTER_SIDES, VolumeMesh, face_area_vectors, turned
from .report import Log
from .tracing import along_faces, face_sides

_CREASE = np.cos(np.radians(50))  # a sharper fold within one surface parts two sides, as on a box
# The mean of a smooth stretch's unit normals is at least this long if it looks one way. On a half cylinder it is 0.64.
_ONE_WAY = 0.7
_STEEP = 0.5  # a side that dips more than 60 degrees is a wall


def assemble(model: Model, log: Log, **fields: Any) -> VolumeMesh:
    """Takes `points`, the cells, `region`, `faces` and `face_surface`, numbered as in the model.

    Faces may be wound either way. Points that no cell uses are dropped.
    """
    mesh = VolumeMesh.in_model(model, **fields)
    lines, gaps = along_faces(mesh.points, mesh.faces, mesh.lines)
    log.warnings += gaps
    mesh = _without_unused_points(mesh.replace(lines=lines))
    across, beside = mesh.adjacency
    inward = (beside[:, 0] >= 0) & (beside[:, 1] < 0)
    faces, beside = np.where(inward[:, None], turned(mesh.faces), mesh.faces), beside.copy()
    beside[inward] = beside[inward, ::-1]
    outer = np.flatnonzero((beside[:, 0] < 0) & (beside[:, 1] >= 0))
    side = np.full(len(faces), -1)
    side[outer] = outer_sides(mesh.points, faces[outer], mesh.face_surface[outer])
    named = mesh.replace(faces=faces, face_side=side)
    vars(named)["adjacency"] = mesh.adjacency._replace(across=across, beside=beside)
    return named


def outer_sides(points: Floats, faces: Ints, surface: Ints) -> Ints:
    """The index into OUTER_SIDES of each outward face. A smooth stretch that looks one way is one side."""
    if not len(faces):
        return np.empty(0, np.int64)
    area = face_area_vectors(points, faces)
    normal = unit_vectors(area)
    one, other = touching_faces(faces, len(points))
    smooth = (surface[one] == surface[other]) & (np.einsum("ij,ij->i", normal[one], normal[other]) > _CREASE)
    count, stretch = components(len(faces), one[smooth], other[smooth])
    total: Any = np.column_stack([np.bincount(stretch, axis, count) for axis in area.T])
    one_way = lengths(total) >= _ONE_WAY * np.bincount(stretch, lengths(area), count)
    x, y, z = np.where(one_way[stretch, None], unit_vectors(total)[stretch], normal).T
    wall = np.abs(z) < _STEEP
    # The walls of a turned box keep four names, even at 45 degrees.
    bearing = np.arctan2(y, x)
    turn = np.angle((lengths(area) * np.exp(4j * bearing))[wall].sum()) / 4
    compass = np.array([OUTER_SIDES.index(name) for name in ("east", "north", "west", "south")])
    level = np.where(z > 0, OUTER_SIDES.index("top"), OUTER_SIDES.index("bottom"))
    return np.where(wall, compass[np.rint((bearing - turn) / (np.pi / 2)).astype(int) % 4], level)


def touching_faces(faces: Ints, point_count: int) -> tuple[Ints, Ints]:
    """Pairs of faces that share an edge."""
    row, key = np.nonzero(faces >= 0)[0], edge_keys(face_sides(faces), point_count)
    order = np.argsort(key, kind="stable")
    same = np.flatnonzero(key[order[1:]] == key[order[:-1]])
    return row[order[same]], row[order[same + 1]]


def _without_unused_points(mesh: VolumeMesh) -> VolumeMesh:
    used = np.zeros(len(mesh.points) + 1, bool)
    for nodes in (mesh.nodes, mesh.faces, *mesh.wells.values(), list(mesh.receivers.values())):
        used[nodes] = True
    if used[:-1].all():
        return mesh
    number = np.r_[np.cumsum(used[:-1]) - 1, -1]
    return mesh.replace(
        points=mesh.points[used[:-1]],
        wells={name: number[path] for name, path in mesh.wells.items()},
        lines={name: number[edges] for name, edges in mesh.lines.items()},
        receivers={name: int(number[node]) for name, node in mesh.receivers.items()},
        **{name: number[getattr(mesh, name)] for name in ("faces", *(shape.table for shape in SOLIDS))},
    )
