"""The Voronoi diagram restricted to the spaces between surfaces, and to those surfaces (Pellerin et al. 2014b).

A piece is a connected component of a cell within one space, and a patch one of a cell on the surfaces.
Each cell is cut on its own, so a facet is listed from both of its sides and an edge from all three.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..graphs.components import root
from ..graphs.edges import radial_edges
from ..jit import inner, kernel
from ..spatial.nearest import Shapes, index_shapes
from ..threads import in_chunks
from ..vectors import ZERO, Vector, add, along, at, distance2, dot, norm, normal, put
from .neighbours import Neighbours, find_neighbours
from .pieces import (
    HEAD,
    MATE,
    PLANE,
    TAIL,
    Cuts,
    arc_area,
    arc_triangle,
    connect,
    first_arc_node,
    new_cuts,
    polygon_moments,
)
from .polyhedron import (
    CORNERS,
    FAULT,
    FULL,
    POLYGONS,
    TIED,
    VERTICES,
    Cell,
    clip_surfaces,
    cut_by_listed,
    cut_by_the_rest,
    new_cell,
)

# Sites are shaken by these shares of the model's extent: the later ones for cells that rounding still decides.
_SHAKES = (1e-9, 1e-8, 1e-6)
_MARGIN = 0.01  # of the extent: around the box that cells are cut out of
_LISTED = 22  # neighbours: a cell of the body-centred lattice needs 14, and one beside a surface a few more
_ROOM = 2048  # planes, vertices and polygons of a cell, at first
_PIECES, _POLYGONS, _FACETS, _CONTACTS, _EDGES, _TIED = range(6)
_TABLE = [_PIECES, _PIECES, _POLYGONS, _POLYGONS, _FACETS, _FACETS, _CONTACTS, _EDGES, _TIED]  # of each field
_ROWS_A_CELL = np.array([2, 24, 24, 64, 48, 1])


class Walls(NamedTuple):
    """Triangles that cross nothing, about a local origin. Triangle t has the faces 2 t in front and 2 t + 1 behind."""

    shapes: Shapes
    origin: ndarray
    label: ndarray  # (2 m,) the space at each face, or -1
    beyond: ndarray  # (2 m, 3) the face that each meets across each side
    seam: ndarray  # (m, 3) whether patches go on across a side


class SolidDiagram(NamedTuple):
    """Spaces with the label -1 are left out. Faces are numbered as in `Walls`, but by polygon."""

    pieces: ndarray  # (p, 2) site, label
    moments: ndarray  # (p, 4) volume, and first moment about the site
    polygons: ndarray  # (k, 4) triangle; patch, named by its first polygon; the pieces in front and behind, or -1
    areas: ndarray  # (k,)
    facets: ndarray  # (f, 2) for each component of a facet: its piece, and the site beyond
    facet_areas: ndarray  # (f,)
    contacts: ndarray  # (c, 2) a component of a facet, and a face that it ends on
    edges: ndarray  # (e, 5) for each component of an edge: its piece, the other two sites, the face at each end or -1
    tied: ndarray  # the sites left out, since rounding decides their pieces: surfaces touch or cross in their cells


def find_walls(points: ndarray, triangles: ndarray, sides: ndarray, sheet: ndarray | None = None) -> Walls:
    """`sides` is (m, 2), the labels in front and behind. A patch ends where the triangles' `sheet` changes."""
    origin = (points[triangles[:, 0]].min(axis=0) + points[triangles[:, 0]].max(axis=0)) / 2
    edges, side = radial_edges(points, triangles), np.arange(triangles.size)
    leaving, entering = 2 * (side // 3) + ~edges.forward, (2 * (side // 3) + edges.forward)[edges.next]
    beyond = np.empty((2 * len(triangles), 3), np.int64)
    beyond[leaving, side % 3], beyond[entering, edges.next % 3] = entering, leaving
    seam = np.ones(triangles.size, bool)
    if sheet is not None:
        seam = (edges.valence[edges.edge] == 2) & (sheet[side // 3] == sheet[edges.next // 3])
    return Walls(index_shapes(points - origin, triangles), origin, sides.flatten(), beyond, seam.reshape(-1, 3))


def restrict(walls: Walls, sites: ndarray, wanted: ndarray, home: ndarray, whole: bool = True) -> SolidDiagram:
    """Cut the cells of the `wanted` sites. `home` is the label at each of those, for a cell that meets no surface.

    Unless `whole`, only the pieces and their moments are listed.
    """
    sites, bounds = sites - walls.origin, walls.shapes.tree.boxes[0].reshape(2, 3)
    box = np.array([np.minimum(bounds[0], sites.min(axis=0)), np.maximum(bounds[1], sites.max(axis=0))])
    extent, rng = float((box[1] - box[0]).max()), np.random.default_rng(0)
    box += _MARGIN * extent * np.array([[-1.0], [1.0]])
    asked, parts = np.column_stack([wanted, home]).astype(np.int64), []
    for shake in _SHAKES:
        near = find_neighbours(sites + shake * extent * rng.uniform(-1, 1, sites.shape), _LISTED)
        new = in_chunks(_cut_stretch, len(asked), walls, near, box, asked, whole, grain=1024)
        parts += new
        asked = asked[np.isin(asked[:, 0], np.concatenate([part.tied for part in new]))]
        if not len(asked):
            break
    return _stacked(parts)._replace(tied=asked[:, 0])


def _cut_stretch(
    walls: Walls, near: Neighbours, box: ndarray, asked: ndarray, whole: bool, start: int, stop: int
) -> SolidDiagram:
    room, rows = _ROOM, (stop - start + 8) * _ROWS_A_CELL
    while True:
        out, counts, cell = _tables(rows), np.zeros(len(rows), np.int64), new_cell(room, len(walls.seam))
        _cut_cells(walls, near, box, asked[start:stop], whole, cell, new_cuts(room), out, counts)
        if cell.counts[FAULT] == FULL:
            room *= 4
        elif (counts > rows).any():
            rows = np.maximum(rows, counts)
        else:
            return SolidDiagram(*(table[:count] for table, count in zip(out, counts[_TABLE], strict=True)))


def _tables(rows: ndarray) -> SolidDiagram:
    pieces, polygons, facets, contacts, edges, tied = (
        np.empty((count, width), np.int64) for count, width in zip(rows, (2, 4, 2, 2, 5, 1), strict=True)
    )
    moments, areas, facet_areas = np.empty((len(pieces), 4)), np.empty(len(polygons)), np.empty(len(facets))
    return SolidDiagram(pieces, moments, polygons, areas, facets, facet_areas, contacts, edges, tied.ravel())


def _stacked(parts: list[SolidDiagram]) -> SolidDiagram:
    pieces = polygons = facets = 0
    for part in parts:
        for table, offsets in (
            (part.polygons, (0, polygons, pieces, pieces)),
            (part.facets, (pieces, 0)),
            (part.contacts, (facets, 2 * polygons)),
            (part.edges, (pieces, 0, 0, 2 * polygons, 2 * polygons)),
        ):
            np.add(table, offsets, out=table, where=table >= 0)
        pieces, polygons, facets = pieces + len(part.pieces), polygons + len(part.polygons), facets + len(part.facets)
    return SolidDiagram(*(np.concatenate(tables) for tables in zip(*parts, strict=True)))


@kernel
def _cut_cells(
    walls: Walls,
    near: Neighbours,
    box: ndarray,
    asked: ndarray,
    whole: bool,
    cell: Cell,
    cuts: Cuts,
    out: SolidDiagram,
    counts: ndarray,
) -> None:
    """Stops when the work arrays are full, but counts on when `out` is."""
    for row in range(len(asked)):
        site, home, pieces, cell.counts[FAULT] = asked[row, 0], asked[row, 1], counts[_PIECES], 0
        secure2 = cut_by_listed(cell, near, site, box)
        arcs = _cut_cell(walls, cell, cuts, at(near.sites, site), (site, home), out, counts)
        # What reaches further is mostly outside the spaces, where the cell's shape is of no interest.
        if secure2 < np.inf and not cell.counts[FAULT] and _reach2(cell, cuts) > secure2:
            counts[_PIECES] = pieces
            cut_by_the_rest(cell, near, site, secure2)
            arcs = _cut_cell(walls, cell, cuts, at(near.sites, site), (site, home), out, counts)
        if cell.counts[FAULT] == FULL:
            return
        if cell.counts[FAULT]:
            out.tied[counts[_TIED]], counts[_TIED], counts[_PIECES] = site, counts[_TIED] + 1, pieces
        elif whole:
            _list_polygons(cell, cuts, arcs, out, counts)


@inner
def _cut_cell(
    walls: Walls, cell: Cell, cuts: Cuts, centre: Vector, asked: tuple[int, int], out: SolidDiagram, counts: ndarray
) -> int:
    """List the pieces of a site with its home label. Returns the number of arcs."""
    arcs = 0
    if not cell.counts[FAULT]:
        clip_surfaces(cell, walls.shapes, centre)
    if not cell.counts[FAULT]:
        arcs = connect(cell, cuts, walls.beyond, walls.seam)
    if not cell.counts[FAULT]:
        _list_pieces(walls, cell, cuts, arcs, asked, out, counts)
    return arcs


@inner
def _reach2(cell: Cell, cuts: Cuts) -> float:
    """The squared distance from the site to the furthest point of a polygon, or of a piece that is listed."""
    reach2 = 0.0
    for row in range(cell.counts[CORNERS]):
        reach2 = max(reach2, distance2(at(cell.corners, row), ZERO))
    for vertex in range(cell.counts[VERTICES]):
        if cuts.piece[2 * cell.counts[POLYGONS] + vertex] >= 0:
            reach2 = max(reach2, distance2(at(cell.vertices, vertex), ZERO))
    return reach2


@inner
def _list_pieces(
    walls: Walls, cell: Cell, cuts: Cuts, arcs: int, asked: tuple[int, int], out: SolidDiagram, counts: ndarray
) -> None:
    """Afterwards `cuts.piece` holds the number of each node's piece, or -1."""
    faces, base, piece, sums = 2 * cell.counts[POLYGONS], first_arc_node(cell), cuts.piece, cuts.sums
    for node in range(base + arcs):
        piece[node] = root(piece, node)
        if piece[node] == node:
            put(sums, node, ZERO)
            sums[node, 3] = 0.0
    for face in range(0, faces, 2):
        _, volume, moment = polygon_moments(cell, face // 2)
        for side, sign in enumerate((-1.0, 1.0)):
            owner = piece[face + side]
            put(sums, owner, along(at(sums, owner), moment, sign))
            sums[owner, 3] += sign * volume
            if _label(walls, cell, owner) != _label(walls, cell, face + side):
                cell.counts[FAULT] = TIED
    for arc in range(arcs):
        foot, tail, head = arc_triangle(cell, cuts, arc)
        owner, volume = piece[base + arc], dot(normal(foot, tail, head), foot) / 6.0
        put(sums, owner, along(at(sums, owner), add(add(foot, tail), head), volume / 4))
        sums[owner, 3] += volume
    for node in range(base + arcs):
        if piece[node] < node:
            piece[node] = piece[piece[node]]
            continue
        label, number = _label(walls, cell, node) if node < faces else asked[1], counts[_PIECES]
        if faces and node >= faces:
            cell.counts[FAULT] = TIED
        piece[node] = number if label >= 0 else -1
        counts[_PIECES] += label >= 0
        if label >= 0 and number < len(out.pieces):
            out.pieces[number, 0], out.pieces[number, 1], out.moments[number, 0] = asked[0], label, sums[node, 3]
            out.moments[number, 1], out.moments[number, 2], out.moments[number, 3] = at(sums, node)


@inner
def _label(walls: Walls, cell: Cell, face: int) -> int:
    return int(walls.label[2 * cell.polygons[face // 2, 0] + face % 2])


@inner
def _list_polygons(cell: Cell, cuts: Cuts, arcs: int, out: SolidDiagram, counts: ndarray) -> None:
    """The polygons, and the components of facets and edges."""
    first, base, number = counts[_POLYGONS], first_arc_node(cell), cuts.sums
    counts[_POLYGONS] += cell.counts[POLYGONS]
    for polygon in range(min(cell.counts[POLYGONS], len(out.polygons) - first)):
        row = first + polygon
        out.polygons[row, 0], out.polygons[row, 1] = cell.polygons[polygon, 0], first + root(cuts.patch, polygon)
        out.polygons[row, 2], out.polygons[row, 3] = cuts.piece[2 * polygon], cuts.piece[2 * polygon + 1]
        out.areas[row] = norm(polygon_moments(cell, polygon)[0])
    for arc in range(arcs):
        piece, other, mate = cuts.piece[base + arc], cell.other[cuts.arcs[arc, PLANE]], cuts.arcs[arc, MATE]
        if piece < 0 or other < 0:
            continue
        loop = root(cuts.facet, arc)
        if loop == arc:
            number[arc, 0], counts[_FACETS] = counts[_FACETS], counts[_FACETS] + 1
        facet = int(number[loop, 0])
        if facet < len(out.facets):
            out.facets[facet, 0], out.facets[facet, 1] = piece, other
            out.facet_areas[facet] = arc_area(cell, cuts, arc) + (0.0 if loop == arc else out.facet_areas[facet])
        tail, head = cuts.arcs[arc, TAIL], cuts.arcs[arc, HEAD]
        if mate < 0:
            row = counts[_CONTACTS]
            if row < len(out.contacts):
                out.contacts[row, 0], out.contacts[row, 1] = facet, 2 * first + tail
            counts[_CONTACTS] += 1
        elif other < cell.other[mate]:
            row = counts[_EDGES]
            if row < len(out.edges):
                out.edges[row, 0], out.edges[row, 1], out.edges[row, 2] = piece, other, cell.other[mate]
                out.edges[row, 3], out.edges[row, 4] = tail + 2 * first * (tail >= 0), head + 2 * first * (head >= 0)
            counts[_EDGES] += 1
