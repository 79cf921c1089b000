"""Where the corners and the middle nodes on surfaces belong."""

import numpy as np

from ....kernels.cells.shapes import dihedral_range, inverted
from ....model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ....model.unfolding import SHARES
from ....model.volume_mesh import VolumeMesh
from ....model.volume_quality import SLIVER_ANGLE
from ..walls import well_edges
from .stacks import edge_links, interpolated, pillar_links
from .true_surfaces import FaceEdges, TrueSurfaces, face_edges

_FURTHEST = 0.3  # of an edge's length, the bow of an arc of 120 degrees. A surface further off was merged away
_NEGLIGIBLE = 1e-9  # of an edge's length: edges on flat surfaces stay exactly straight
_THIN = 0.25  # of an edge's length: in a thicker layer, there is room for the walls to bow alone
_RAIL_STEPS = 4  # each lands on the plane of the nearest triangle, and the way passes few of them
_GRAZING = 0.25  # the sine of 15 degrees
_STILL_FAIR = 0.5  # of its smallest angle: what a sliver must keep when a corner moves


def curved(mesh: VolumeMesh, surfaces: TrueSurfaces, floor: float, straight: Bools) -> VolumeMesh:
    """Some cells may come out folded. Those of the `straight` regions keep their shape."""
    frozen = np.zeros(len(mesh.points) + 1, bool)
    frozen[mesh.nodes[straight[mesh.region]]] = True
    moves = _corner_moves(mesh, surfaces) * ~frozen[:-1, None]
    mesh = mesh.replace(points=_moved(mesh, moves, floor))
    return mesh.with_bows(_bows(mesh, surfaces, face_edges(mesh)) * ~frozen[mesh.edges].all(axis=1, keepdims=True))


def _corner_moves(mesh: VolumeMesh, surfaces: TrueSurfaces) -> Floats:
    """A remesh pushes corners off the surfaces, to make up for the volume that chords cut off. Arcs cut off none."""
    edges, count = face_edges(mesh), len(mesh.points)
    fixed, on_surface = np.zeros((2, count), bool)
    fixed[edges.ends[edges.on_line]] = fixed[list(mesh.receivers.values())] = on_surface[edges.ends] = True
    rails = _rails(mesh)
    fixed |= rails.any(axis=1) & ~on_surface
    nodes, moves = np.flatnonzero(on_surface & ~fixed), np.zeros((count, 3))
    size = np.bincount(edges.ends.ravel(), edges.length.repeat(2))[nodes] / np.bincount(edges.ends.ravel())[nodes]
    face = _a_face_at(mesh)
    moves[nodes] = _within_reach(_to_surfaces(mesh, surfaces, face[nodes], mesh.points[nodes], rails[nodes]), size)
    ends, places = edges.ends[edges.on_line], surfaces.on_lines(mesh, edges)[0][edges.on_line, :2]
    inside_line = (np.bincount(ends.ravel(), minlength=count) == 2) & ~rails.any(axis=1)
    inside_line[list(mesh.receivers.values())] = False
    steps = _within_reach((places - mesh.points[ends]).reshape(-1, 3), edges.length[edges.on_line].repeat(2))
    moves[ends.ravel()] = steps * inside_line[ends.reshape(-1, 1)]
    return interpolated(moves, fixed | on_surface, pillar_links(mesh))


def _rails(mesh: VolumeMesh) -> Floats:
    """For each node, the only way that it may go, if any: along its well, or for a line on the map straight up."""
    rails = np.zeros(mesh.points.shape)
    for edges in mesh.lines.values():
        rails[edges] = (0.0, 0.0, 1.0)
    for path in mesh.wells.values():
        rails[path] = unit_vectors(np.gradient(mesh.points[path], axis=0))
    return rails


def _to_surfaces(mesh: VolumeMesh, surfaces: TrueSurfaces, faces: Ints, places: Floats, rails: Floats) -> Floats:
    """The shortest moves, or those along the rails. A rail that grazes its surface allows none."""
    moves, rows = surfaces.nearest(mesh, faces, places) - places, np.flatnonzero(rails.any(axis=1))
    moves[rows] = 0.0
    for _ in range(_RAIL_STEPS):
        here = places[rows] + moves[rows]
        gap = surfaces.nearest(mesh, faces[rows], here) - here
        cosine = np.einsum("ij,ij->i", unit_vectors(gap), rails[rows])
        step = np.divide(lengths(gap), cosine, out=np.zeros(len(rows)), where=np.abs(cosine) > _GRAZING)
        moves[rows] += step[:, None] * rails[rows]
    return moves


def _moved(mesh: VolumeMesh, moves: Floats, floor: float) -> Floats:
    """The points, each moved as far as makes no new sliver, and no angle under the floor or the worst cell's."""
    moving, level = np.r_[moves.any(axis=1), False], np.zeros(len(mesh.points), np.int64)
    rows = np.flatnonzero(moving[mesh.nodes].any(axis=1))
    nodes, shapes = mesh.nodes[rows], mesh.cell_type[rows]
    before = dihedral_range(mesh.points, nodes, shapes)[:, 0]
    floor = max(floor, dihedral_range(mesh.points, mesh.nodes, mesh.cell_type)[:, 0].min())
    least = np.maximum(np.where(before < SLIVER_ANGLE, _STILL_FAIR * before, SLIVER_ANGLE), np.minimum(before, floor))
    while True:
        points = mesh.points + SHARES[level, None] * moves
        poor = inverted(points, nodes, shapes) | (dihedral_range(points, nodes, shapes)[:, 0] < least)
        blamed = np.unique(nodes[poor])
        blamed = blamed[moving[blamed] & (SHARES[level[blamed]] > 0)]
        if not len(blamed):
            return points
        level[blamed] += 1


def _bows(mesh: VolumeMesh, surfaces: TrueSurfaces, edges: FaceEdges) -> Floats:
    """For each edge of the mesh. Within a stack of prisms, edges bow with the surfaces above and below."""
    rows, middles = mesh.edge_numbers(edges.ends), mesh.points[edges.ends].mean(axis=1)
    bows, leads = np.zeros((len(mesh.edges), 3)), np.zeros(len(mesh.edges), bool)
    along, on_line = surfaces.on_lines(mesh, edges)
    places = along[:, 2]
    places[~on_line] = surfaces.nearest(mesh, edges.face[~on_line], middles[~on_line])
    bows[rows] = _within_reach(places - middles, edges.length)
    leads[rows[on_line | edges.on_triangle]] = leads[_along_wells(mesh)] = True
    bows = interpolated(bows, leads, edge_links(mesh))
    flank: Bools = ~leads[rows]
    places = surfaces.nearest(mesh, edges.face[flank], middles[flank] + bows[rows[flank]])
    bows[rows[flank]] = _within_reach(places - middles[flank], edges.length[flank])
    leads[rows] = True
    return _with_thin_layers(mesh, surfaces, bows, ~leads & ~bows.any(axis=1))


def _with_thin_layers(mesh: VolumeMesh, surfaces: TrueSurfaces, bows: Floats, free: Bools) -> Floats:
    """An edge that slants from one wall of a thin layer to the other bows as the two walls do beside it."""
    face, edges = _a_face_at(mesh), mesh.edges
    rows = np.flatnonzero(free & (face[edges] >= 0).all(axis=1))
    ends, (start, end) = mesh.points[edges[rows]], face[edges[rows]].T
    size, found = lengths(ends[:, 1] - ends[:, 0]), np.zeros((len(rows), 3))
    thin = np.ones(len(rows), bool)
    for wall in (start, end):
        first, middle, last = (surfaces.nearest(mesh, wall, own) for own in (ends[:, 0], ends.mean(axis=1), ends[:, 1]))
        thin &= np.maximum(lengths(first - ends[:, 0]), lengths(last - ends[:, 1])) < _THIN * size
        found += (middle - (first + last) / 2) / 2
    bows[rows[thin]] = _within_reach(found[thin], size[thin])
    return bows


def _a_face_at(mesh: VolumeMesh) -> Ints:
    """For each node, or -1."""
    face = np.full(len(mesh.points) + 1, -1)
    face[mesh.faces] = np.arange(len(mesh.faces))[:, None]
    return face[:-1]


def _along_wells(mesh: VolumeMesh) -> Ints:
    return mesh.edge_numbers(well_edges(dict(mesh.wells)))


def _within_reach(moves: Floats, size: Floats) -> Floats:
    share = lengths(moves) / size
    return np.where(((share > _NEGLIGIBLE) & (share <= _FURTHEST))[:, None], moves, 0.0)
