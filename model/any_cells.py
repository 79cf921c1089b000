"""Any polyhedra, such as a solver's hexahedra, in the form of a grid that can be cut open and coloured."""

from typing import Any

import numpy as np

from .arrays import Floats, Ints, lengths, ranks_within, sums, unit_vectors
from .polygons import Polygons
from .voronoi_grid import Boundary, Connections, VoronoiGrid

FOR_THE_EYE = "for_the_eye"  # a note on cells: why they are shown, but neither checked nor written
_OUTWARDS = np.array([(0, 0, 1), (0, 0, -1), (0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0)])  # as OUTER_SIDES


def face_keys(faces: Polygons, count: int) -> np.ndarray:
    """Equal for faces of the same nodes, of which there are `count`. Others agree by a chance of one in 2^64."""
    tags = np.random.default_rng(0).integers(0, 2**64, count, np.uint64)
    return np.add.reduceat(tags[faces.nodes], faces.starts[:-1]) if len(faces.nodes) else tags[:0]


def _wound_keys(faces: Polygons, count: int) -> Ints:
    """Equal for faces of the same edges, and opposite if one is wound the other way. 0 if its edges cancel out.

    A face with no area keeps its key, as long as its nodes differ: without it, its cell would not close.
    """
    first, second = np.random.default_rng(0).integers(0, 2**64, (2, count), np.uint64)
    tail, head = faces.nodes, faces.nodes[faces.following]
    return np.add.reduceat(first[tail] * second[head] - first[head] * second[tail], faces.starts[:-1]).view(np.int64)


def polyhedral_grid(points: Floats, faces: Polygons, cell: Ints, **fields: Any) -> VoronoiGrid:
    """From each cell's own faces, all wound outwards or all inwards. Its connections are its inner faces, in order."""
    count = len(fields["region"])
    middles = sums(faces.polygon, points[faces.nodes], len(cell)) / faces.sizes[:, None]
    sites = sums(cell, middles, count) / np.bincount(cell, minlength=count)[:, None]
    vectors = faces.area_vectors(points)
    inwards = (np.bincount(cell, np.einsum("ij,ij->i", vectors, middles - sites[cell]), count) < 0)[cell]
    rows, partner = _paired(np.where(inwards, -1, 1) * _wound_keys(faces, len(points)))
    sides = np.column_stack([cell[rows], np.where(partner < 0, -1, cell[partner])])
    area, centre = lengths(vectors[rows]), middles[rows]
    normal = unit_vectors(np.where(inwards[:, None], -vectors, vectors)[rows])
    reach = np.abs(np.einsum("fsx,fx->fs", centre[:, None] - sites[sides], normal))
    inner, outer = partner >= 0, partner < 0
    links = Connections._make(own[inner] for own in (sides, area, centre, normal, reach, np.full(len(rows), -1)))
    side = np.argmax(normal[outer] @ _OUTWARDS.T, axis=1)
    boundary = Boundary(sides[outer, 0], side, area[outer], centre[outer], normal[outer], reach[outer, 0])
    kept = faces.take(rows, inwards[rows])
    return VoronoiGrid(
        sites=sites, points=points, faces=kept, face_cells=sides, connections=links, boundary=boundary, **fields
    )


def inner_faces(grid: Any) -> Polygons:
    """The face of each connection of a `polyhedral_grid`."""
    faces: Polygons = grid.faces.take(np.flatnonzero(grid.face_cells[:, 1] >= 0))
    return faces


def _paired(keys: Ints) -> tuple[Ints, Ints]:
    """Each face once, with a copy that is wound the other way, or -1. At a pinch-out, a face has several copies."""
    rows = np.flatnonzero(keys)
    rows = rows[np.lexsort((keys[rows] > 0, np.abs(keys[rows])))]
    _, starts, face, copies = np.unique(np.abs(keys[rows]), return_index=True, return_inverse=True, return_counts=True)
    backward = np.bincount(face[keys[rows] < 0], minlength=len(starts))
    face, rank = ranks_within(np.minimum(backward, copies - backward))
    one, other = rows[starts[face] + rank], rows[starts[face] + backward[face] + rank]
    partner = np.full(len(keys), -1)
    partner[np.minimum(one, other)] = np.maximum(one, other)
    rows = np.setdiff1d(rows, np.maximum(one, other))
    return rows, partner[rows]
