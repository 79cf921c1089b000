"""Build the new mesh at once, as the dual of the cells' connected components.

Both sides of a thin layer then get matching triangles, which surgery on each side would not find.
The dual guarantees nothing, so it is checked, and surgery takes over where it falls short.
"""

import numpy as np

from ...kernels.faces import face_vectors
from ...kernels.graphs.edges import edge_keys, side_ends
from ...kernels.graphs.keys import find_keys, first_equal
from ...kernels.spatial.nearest import index_segments, nearest
from ...kernels.surgery.surgeon import Complex, Surgeon, Witnesses
from ...kernels.threads import in_chunks, together
from ...kernels.voronoi.dual import dual_polygons
from ...meshing.claims import Targets
from ...meshing.line_sites import LineSites, sides_along
from ...meshing.original import Draft, Original
from ...meshing.sites import CentroidalDiagram
from ...meshing.sizing import Sizing
from ...model.arrays import Floats, Ints, unit_vectors
from .gaps import fill_gaps

_FACING = 0.5  # cosine: a dual triangle that turns further from the surface is left to the gap filler
_MAX_GAPS = 0.7  # open edges for each triangle; beyond this the sites do not resolve the model


class DualError(Exception):
    """The dual will not do. The message says why."""


def lines_reach(on_lines: LineSites, domain: Complex, witnesses: Witnesses) -> bool:
    """Whether the edges between the sites on lines keep those lines' witnesses, as the dual would have to."""
    shapes = index_segments(on_lines.points, on_lines.edges, on_lines.edge_group, domain.groups)
    own = witnesses.group >= domain.sheets
    return bool((nearest(shapes, witnesses.points[own], witnesses.group[own]).distance <= witnesses.reach[own]).all())


def dual_mesh(
    original: Original,
    sizing: Sizing,
    cells: CentroidalDiagram,
    vertices: Targets,
    of_piece: Ints,
    witnesses: Witnesses,
) -> Surgeon:
    """The dual, checked. Raises `DualError`."""
    dual = _closed_dual(original, sizing, cells, vertices, of_piece)
    if not np.array_equal(_euler(dual), _euler(original.features)):
        raise DualError("it changes the topology of a sheet")
    flaw, hung = together(lambda: original.flaw(Draft.of(dual)), lambda: _witnesses_on(dual, witnesses))
    if flaw or hung is None:
        raise DualError(flaw or "it strays too far from the input")
    return Surgeon(dual, vertices.size, hung, threaded=True)


def _closed_dual(
    original: Original, sizing: Sizing, cells: CentroidalDiagram, vertices: Targets, of_piece: Ints
) -> Complex:
    """A triangle for each point where three pieces meet, and more to close the gaps up to the lines."""
    domain, on_lines, count = sizing.domain, cells.on_lines, len(vertices.points)
    triangles, sheet = _facing_triangles(domain, cells, vertices.points, of_piece)
    edge, side, forward = sides_along(domain, on_lines)
    rim = np.where(forward[:, None], on_lines.edges[edge], on_lines.edges[edge, ::-1])
    line_keys = edge_keys(on_lines.edges, count)
    if len(np.unique(line_keys)) < len(line_keys):
        raise DualError("two lines would share an edge")
    rim = np.column_stack([domain.sheet[side // 3], rim])
    kept = _is_regular(triangles, sheet, rim, len(on_lines.points), count)
    triangles, sheet = triangles[kept], sheet[kept]
    gaps = _open_edges(triangles, sheet, rim, len(on_lines.points), count)
    if len(gaps) > _MAX_GAPS * len(triangles):
        raise DualError("the sites are too few to resolve the model")
    taken = np.concatenate([on_lines.edges, side_ends(triangles)])
    filled = fill_gaps(vertices.points, gaps, _normals(original, vertices.points, gaps), taken)
    if filled is None:
        raise DualError("a gap between it and the lines cannot be closed")
    triangles, sheet = np.concatenate([triangles, filled[:, 1:]]), np.r_[sheet, filled[:, 0]]

    line = np.r_[on_lines.edge_group, -1][find_keys(line_keys, edge_keys(side_ends(triangles), count))].reshape(-1, 3)
    return Complex(vertices.points, triangles, sheet, line, vertices.group < 0, domain.sheets, domain.groups)


def _witnesses_on(mesh: Complex, witnesses: Witnesses) -> Witnesses | None:
    """The witnesses hung on another mesh of the same groups; None if it is out of their reach."""
    found = nearest(mesh.shapes(), witnesses.points, witnesses.group)
    if (found.distance > witnesses.reach).any():
        return None
    return witnesses._replace(triangle=np.r_[np.arange(len(mesh.triangles)), mesh.line_sides() // 3][found.triangle])


def _facing_triangles(domain: Complex, cells: CentroidalDiagram, points: Floats, of_piece: Ints) -> tuple[Ints, Ints]:
    """The dual triangles that have three vertices and face as the surface does, and their sheets."""
    polygons = dual_polygons(cells.diagram)

    def facing(start: int, stop: int) -> tuple[Ints, Ints]:
        own = polygons[start:stop]
        triangles, source = of_piece[cells.piece[own]], cells.diagram.triangle[own[:, 0]]
        up = unit_vectors(face_vectors(domain.points, domain.triangles[source]))
        cosine = np.einsum("ij,ij->i", unit_vectors(face_vectors(points, np.maximum(triangles, 0))), up)
        kept = (cosine > _FACING) & (triangles >= 0).all(axis=1)
        return triangles[kept], domain.sheet[source[kept]]

    triangles, sheet = map(np.concatenate, zip(*in_chunks(facing, len(polygons), grain=8192), strict=True))
    return triangles, sheet


def _directed(rows: Ints, count: int) -> Ints:
    """A number for each row of sheet, tail and head."""
    return (rows[:, 0] * count + rows[:, 1]) * count + rows[:, 2]


def _is_regular(triangles: Ints, sheet: Ints, rim: Ints, on_lines: int, count: int) -> np.ndarray:
    """Which triangles have no side that another has too, and join sites on lines only along the `rim`.

    `rim` holds the sheet, tail and head of each side that the lines call for.
    """
    sides = np.column_stack([np.repeat(sheet, 3), side_ends(triangles)])
    first = first_equal(_directed(sides, count))
    chords = np.flatnonzero(np.maximum(sides[:, 1], sides[:, 2]) < on_lines)
    regular = np.bincount(first)[first] == 1
    regular[chords] &= find_keys(_directed(rim, count), _directed(sides[chords], count)) >= 0
    return regular.reshape(-1, 3).all(axis=1)


def _open_edges(triangles: Ints, sheet: Ints, rim: Ints, on_lines: int, count: int) -> Ints:
    """The sheet, tail and head of each side that is still missing."""
    present = np.column_stack([np.repeat(sheet, 3), side_ends(triangles)])
    inner = np.maximum(present[:, 1], present[:, 2]) >= on_lines
    twins = present[:, [0, 2, 1]]
    found = find_keys(_directed(present, count), np.r_[_directed(rim, count), _directed(twins, count)])
    return np.concatenate([rim[found[: len(rim)] < 0], twins[inner & (found[len(rim) :] < 0)]])


def _normals(original: Original, points: Floats, gaps: Ints) -> Floats:
    """The sheet's normal at the head of each open edge."""
    shapes = original.shapes
    under = nearest(shapes, points[gaps[:, 2]], gaps[:, 0]).triangle
    return unit_vectors(face_vectors(shapes.points, shapes.triangles[under]))


def _euler(mesh: Complex) -> Ints:
    """Twice the Euler characteristic of each sheet without its lines."""
    inside = mesh.used() & ~mesh.pinned & ((group := mesh.point_groups()) < mesh.sheets)
    plain = np.bincount(np.repeat(mesh.sheet, 3)[mesh.line.ravel() < 0], minlength=mesh.sheets)
    return 2 * np.bincount(np.r_[group[inside], mesh.sheet], minlength=mesh.sheets) - plain
