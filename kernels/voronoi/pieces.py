"""The connected components into which surfaces cut one Voronoi cell, its facets and its edges.

+--------+--------+      Polygon k has two faces: 2 k in front, and 2 k + 1 behind. An arc is a
|   <----|<----   |      stretch of a half-edge, or a polygon's edge on a facet, seen from one face.
| facet ^|| facet |      Arcs run anticlockwise around the components of facets. A piece of the cell
|  ---> ||v --->  |      is all that hangs together through arcs, faces and vertices. What is linked
+--------+--------+      to nothing, a hole in a facet or a bubble in the cell, is placed by a ray.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..graphs.components import root
from ..jit import inner, leaf
from ..vectors import ZERO, Vector, add, along, at, cross, dot, norm, normal, put, scale, sub, unit
from .polyhedron import CORNERS, FAULT, FULL, NEXT, PLANES, POLYGONS, TIED, VERTICES, Cell, slot_of

# Columns of `Cuts.arcs`. A half-edge's stretch has the second plane of its edge, and the faces that it
# runs between, or -1 at a vertex. A polygon's edge has MATE -1, and its own face twice.
PLANE, MATE, TAIL, HEAD = range(4)
_SLANT = (0.5377, 0.3188, 0.7806)  # a direction that no model favours
_NOTHING = 1e-11  # of a length, an area or a volume, against the terms that it is the sum of


class Cuts(NamedTuple):
    """Work arrays. Nodes of `piece` are the faces, then the vertices, then the arcs."""

    arcs: ndarray  # (a, 4); the first are the first stretches of the half-edges
    ends: ndarray  # (2 a, 3) tail and head
    arc_of: ndarray  # (c,) the arc in front of each polygon's edge, with the one behind next; or -1
    piercings: ndarray  # (c, 3) where an edge of the cell passes through a polygon: that, its corner, the one before
    facet: ndarray  # (a,) union-find over the arcs
    piece: ndarray  # union-find over the nodes
    patch: ndarray  # (k,) union-find over the polygons
    sums: ndarray  # (nodes, 4) for the roots


def new_cuts(room: int) -> Cuts:
    def ints(*shape: int) -> ndarray:
        return np.empty(shape, np.int64)

    arcs, nodes = 8 * room, 11 * room
    tables = ints(arcs, 4), np.empty((2 * arcs, 3)), ints(4 * room), ints(4 * room, 3)
    return Cuts(*tables, ints(arcs), ints(nodes), ints(room), np.empty((nodes, 4)))


@leaf
def first_arc_node(cell: Cell) -> int:
    return int(2 * cell.counts[POLYGONS] + cell.counts[VERTICES])


@leaf
def _join(parent: ndarray, one: int, other: int) -> None:
    one, other = root(parent, one), root(parent, other)
    parent[max(one, other)] = min(one, other)


@inner
def connect(cell: Cell, cuts: Cuts, beyond: ndarray, seam: ndarray) -> int:
    """Find all components, and return the number of arcs. `beyond` and `seam` are those of `Walls`."""
    most = 3 * cell.counts[VERTICES] + 4 * cell.counts[CORNERS]
    if most > len(cuts.arcs):
        cell.counts[FAULT] = FULL
        return 0
    for node in range(first_arc_node(cell)):
        cuts.piece[node] = node
    for arc in range(3 * cell.counts[VERTICES]):
        cuts.facet[arc] = arc
    arcs, piercings = _polygon_arcs(cell, cuts)
    _join_polygons(cell, cuts, beyond, seam)
    arcs = _edge_arcs(cell, cuts, arcs, piercings)
    if cell.counts[POLYGONS] and not cell.counts[FAULT]:
        _place_holes(cell, cuts, arcs)
    base = first_arc_node(cell)
    for arc in range(arcs):
        cuts.piece[base + arc] = base + arc
    for arc in range(arcs):
        _join(cuts.piece, base + arc, base + root(cuts.facet, arc))
        owner = cuts.arcs[arc, TAIL]
        _join(cuts.piece, base + arc, owner if owner >= 0 else 2 * cell.counts[POLYGONS] + arc // 3)
    if cell.counts[POLYGONS] and not cell.counts[FAULT]:
        _place_bubbles(cell, cuts, arcs)
    return arcs


@leaf
def _put_arc(cuts: Cuts, arc: int, columns: tuple[int, int, int, int], tail: Vector, head: Vector) -> None:
    cuts.arcs[arc, PLANE], cuts.arcs[arc, MATE], cuts.arcs[arc, TAIL], cuts.arcs[arc, HEAD] = columns
    put(cuts.ends, 2 * arc, tail)
    put(cuts.ends, 2 * arc + 1, head)


@inner
def _polygon_arcs(cell: Cell, cuts: Cuts) -> tuple[int, int]:
    arcs, piercings = 3 * cell.counts[VERTICES], 0
    for polygon in range(cell.counts[POLYGONS]):
        first, stop, front = cell.polygons[polygon, 1], cell.polygons[polygon, 2], 2 * polygon
        cuts.patch[polygon] = polygon
        for row in range(first, stop):
            plane, before = cell.tags[row], row - 1 if row > first else stop - 1
            cuts.arc_of[row] = arcs if plane >= 0 else -1
            if plane < 0:
                continue
            tail, head = at(cell.corners, row), at(cell.corners, row + 1 if row + 1 < stop else first)
            _put_arc(cuts, arcs, (plane, -1, front, front), tail, head)
            _put_arc(cuts, arcs + 1, (plane, -1, front + 1, front + 1), head, tail)
            cuts.facet[arcs], cuts.facet[arcs + 1], arcs = arcs, arcs + 1, arcs + 2
            if cell.tags[before] >= 0:
                cuts.piercings[piercings, 0], cuts.piercings[piercings, 1] = polygon, row
                cuts.piercings[piercings, 2], piercings = before, piercings + 1
    return arcs, piercings


@inner
def _join_polygons(cell: Cell, cuts: Cuts, beyond: ndarray, seam: ndarray) -> None:
    """Across the triangles' sides: faces, patches, and the arcs that end there."""
    for polygon in range(cell.counts[POLYGONS]):
        triangle, first, stop = cell.polygons[polygon, 0], cell.polygons[polygon, 1], cell.polygons[polygon, 2]
        for row in range(first, stop):
            k = -1 - cell.tags[row]
            for side in range(2 if k >= 0 else 0):
                face = beyond[2 * triangle + side, k]
                other = cell.polygon_of[face // 2]
                if other >= cell.counts[POLYGONS] or cell.polygons[other, 0] != face // 2:
                    cell.counts[FAULT] = TIED
                    return
                _join(cuts.piece, 2 * polygon + side, 2 * other + face % 2)
                if seam[triangle, k]:
                    _join(cuts.patch, polygon, other)
                # Each arc has one head, so that joining at heads alone closes every loop.
                own = (row + 1 if row + 1 < stop else first) if side else (row - 1 if row > first else stop - 1)
                if cell.tags[own] >= 0:
                    theirs = cell.polygons[other, 1]
                    while theirs < cell.polygons[other, 2] and cell.tags[theirs] != cell.tags[own]:
                        theirs += 1
                    if theirs == cell.polygons[other, 2]:
                        cell.counts[FAULT] = TIED
                        return
                    _join(cuts.facet, cuts.arc_of[own] + side, cuts.arc_of[theirs] + face % 2)


@inner
def _edge_arcs(cell: Cell, cuts: Cuts, arcs: int, piercings: int) -> int:
    """Cut each half-edge where it passes through polygons. Returns the new number of arcs."""
    links, unmet = cell.links, 2 * piercings
    for half in range(3 * cell.counts[VERTICES]):
        vertex, k = half // 3, half % 3
        mate, plane, end = links[vertex, k], links[vertex, (k + 1) % 3], links[vertex, NEXT + k]
        tail, last = at(cell.vertices, vertex), at(cell.vertices, end)
        arc, face, way, passed = half, -1, sub(last, tail), -np.inf
        while True:
            found, least = -1, np.inf
            for piercing in range(piercings):
                one, other = cell.tags[cuts.piercings[piercing, 1]], cell.tags[cuts.piercings[piercing, 2]]
                if (one == plane and other == mate) or (one == mate and other == plane):
                    reach = dot(at(cell.corners, cuts.piercings[piercing, 1]), way)
                    if passed < reach < least:
                        found, least = piercing, reach
            if found < 0:
                break
            polygon, row = cuts.piercings[found, 0], cuts.piercings[found, 1]
            side, head = int(cell.tags[row] != plane), at(cell.corners, row)
            on_facet = cuts.arc_of[cuts.piercings[found, 1 + side]]
            _put_arc(cuts, arc, (plane, mate, face, 2 * polygon + side), tail, head)
            _join(cuts.facet, arc, on_facet + side)
            cuts.facet[arcs] = arcs
            _join(cuts.facet, arcs, on_facet + 1 - side)
            arc, face, tail, passed, arcs, unmet = arcs, 2 * polygon + 1 - side, head, least, arcs + 1, unmet - 1
        _put_arc(cuts, arc, (plane, mate, face, -1), tail, last)
        _join(cuts.facet, arc, 3 * end + (slot_of(links, end, plane) + 2) % 3)
    if unmet:
        cell.counts[FAULT] = TIED
    return arcs


@leaf
def arc_triangle(cell: Cell, cuts: Cuts, arc: int) -> tuple[Vector, Vector, Vector]:
    """The arc and the foot of the site on its plane. Such triangles, with their signs, sum to a facet."""
    toward = at(cell.planes, cuts.arcs[arc, PLANE])
    foot = scale(toward, cell.planes[cuts.arcs[arc, PLANE], 3] / dot(toward, toward))
    return foot, at(cuts.ends, 2 * arc), at(cuts.ends, 2 * arc + 1)


@leaf
def arc_area(cell: Cell, cuts: Cuts, arc: int) -> float:
    foot, tail, head = arc_triangle(cell, cuts, arc)
    return 0.5 * dot(normal(foot, tail, head), unit(at(cell.planes, cuts.arcs[arc, PLANE])))


@leaf
def _tally(sums: ndarray, node: int, amount: float, reach: float, item: int) -> None:
    """Sum the amounts and their sizes, and keep the item that reaches furthest."""
    sums[node, 0], sums[node, 1] = sums[node, 0] + amount, sums[node, 1] + abs(amount)
    if reach > sums[node, 2]:
        sums[node, 2], sums[node, 3] = reach, item


@leaf
def _clear(sums: ndarray, start: int, stop: int) -> None:
    for node in range(start, stop):
        put(sums, node, (0.0, 0.0, -np.inf))


@inner
def _place_holes(cell: Cell, cuts: Cuts, arcs: int) -> None:
    """Join each loop that meets no edge, and runs clockwise or encloses nothing, to the loop around it."""
    start, sums = 3 * cell.counts[VERTICES], cuts.sums
    _clear(sums, start, arcs)
    for arc in range(start, arcs):
        loop = root(cuts.facet, arc)
        if loop >= start:
            ahead = _ahead(cell, cuts.arcs[arc, PLANE])
            reach = np.inf if cuts.arcs[arc, MATE] >= 0 else dot(at(cuts.ends, 2 * arc), ahead)
            _tally(sums, loop, arc_area(cell, cuts, arc), reach, arc)
    for loop in range(start, arcs):
        if abs(sums[loop, 2]) < np.inf and sums[loop, 0] <= _NOTHING * sums[loop, 1]:
            place = at(cuts.ends, 2 * int(sums[loop, 3]))
            _join(cuts.facet, loop, _arc_ahead(cell, cuts, arcs, cuts.arcs[loop, PLANE], place))


@leaf
def _ahead(cell: Cell, plane: int) -> Vector:
    return unit(cross(at(cell.planes, plane), _SLANT))


@inner
def _arc_ahead(cell: Cell, cuts: Cuts, arcs: int, plane: int, place: Vector) -> int:
    """The arc through which a ray from a place on a facet first leaves a component."""
    ahead = _ahead(cell, plane)
    left, best, least = cross(at(cell.planes, plane), ahead), -1, np.inf
    for arc in range(arcs):
        if cuts.arcs[arc, PLANE] == plane:
            tail, head = sub(at(cuts.ends, 2 * arc), place), sub(at(cuts.ends, 2 * arc + 1), place)
            before, after = dot(tail, left), dot(head, left)
            if before <= 0.0 < after:
                reach = (after * dot(tail, ahead) - before * dot(head, ahead)) / (after - before)
                if _NOTHING * norm(place) < reach < least:
                    best, least = arc, reach
    if best < 0:
        cell.counts[FAULT] = TIED
    return max(best, 0)


@inner
def polygon_moments(cell: Cell, polygon: int) -> tuple[Vector, float, Vector]:
    """The area vector; and the volume and first moment of the cone from the site, for the piece behind."""
    first, area, volume, moment = cell.polygons[polygon, 1], ZERO, 0.0, ZERO
    for row in range(first + 1, cell.polygons[polygon, 2] - 1):
        a, b, c = at(cell.corners, first), at(cell.corners, row), at(cell.corners, row + 1)
        own = dot(normal(a, b, c), a) / 6.0
        area, volume, moment = (
            along(area, normal(a, b, c), 0.5),
            volume + own,
            along(moment, add(add(a, b), c), own / 4),
        )
    return area, volume, moment


@inner
def _place_bubbles(cell: Cell, cuts: Cuts, arcs: int) -> None:
    """Join the outside of each surface that meets no facet to the piece around it."""
    faces, sums = 2 * cell.counts[POLYGONS], cuts.sums
    _clear(sums, 0, faces)
    for arc in range(3 * cell.counts[VERTICES], arcs):
        sums[root(cuts.piece, cuts.arcs[arc, TAIL]), 2] = np.inf
    for face in range(faces):
        shell = root(cuts.piece, face)
        if sums[shell, 2] < np.inf:
            first, stop = cell.polygons[face // 2, 1], cell.polygons[face // 2, 2]
            volume = (2 * (face % 2) - 1) * polygon_moments(cell, face // 2)[1]
            for row in range(first, stop):
                _tally(sums, shell, volume / (stop - first), dot(at(cell.corners, row), _SLANT), row)
    for shell in range(faces):
        if abs(sums[shell, 2]) < np.inf and sums[shell, 0] <= _NOTHING * sums[shell, 1]:
            _join(cuts.piece, shell, _node_ahead(cell, cuts, arcs, at(cell.corners, int(sums[shell, 3]))))


@inner
def _node_ahead(cell: Cell, cuts: Cuts, arcs: int, place: Vector) -> int:
    """The face that a ray from a place in the cell meets first, or else an arc of the facet that it leaves by."""
    exit_plane, face, least = 0, -1, np.inf
    for plane in range(cell.counts[PLANES]):
        toward = at(cell.planes, plane)
        reach = (cell.planes[plane, 3] - dot(place, toward)) / dot(_SLANT, toward)
        if dot(_SLANT, toward) > 0.0 and reach < least:
            exit_plane, least = plane, reach
    for polygon in range(cell.counts[POLYGONS]):
        first, stop, area = cell.polygons[polygon, 1], cell.polygons[polygon, 2], polygon_moments(cell, polygon)[0]
        reach = dot(sub(at(cell.corners, first), place), area) / dot(_SLANT, area)
        met = _NOTHING * norm(place) < reach < least
        for row in range(first, stop if met else first):
            head = at(cell.corners, row + 1 if row + 1 < stop else first)
            met &= dot(normal(at(cell.corners, row), head, along(place, _SLANT, reach)), area) >= 0.0
        if met:
            face, least = 2 * polygon + int(dot(_SLANT, area) > 0.0), reach
    if face >= 0:
        return face
    return first_arc_node(cell) + _arc_ahead(cell, cuts, arcs, exit_plane, along(place, _SLANT, least))
