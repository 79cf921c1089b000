"""One whole Voronoi cell, cut out of a box, and the parts of some triangles that lie in it.

Three planes meet at each vertex (Ray et al. 2018). All positions are about the cell's site.

          plane b                Half-edge 3 v + k leaves vertex v between its planes a = k and b = k + 1.
      v ----------> w            It has b on its left, seen from outside, so it runs anticlockwise
          plane a                around the facet on b.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, leaf
from ..scratch import stack_ints
from ..spatial.nearest import Shapes
from ..spatial.tree import CHILD, FIRST, NO_BOX, STACK_SIZE, STOP, Box, box_at, overlap, union
from ..vectors import Vector, add, at, between, dot, put, sub
from .neighbours import Neighbours, nearest_site

# Entries of `Cell.counts`. FAULT holds FULL if an array was too short, or TIED if rounding has decided something.
PLANES, VERTICES, POLYGONS, CORNERS, FAULT = range(5)
FULL, TIED = 1, 2
_BOX_PLANES = 6


def _box_vertices() -> ndarray:
    """(8, 7) rows of `Cell.links`. Vertex v is on plane 2 axis + 1, the high one, if its bit `axis` is set."""
    rows = []
    for vertex in range(8):
        axes = (0, 1, 2) if vertex.bit_count() % 2 else (0, 2, 1)
        planes = [2 * axis + (vertex >> axis & 1) for axis in axes]
        rows.append([*planes, *(vertex ^ 1 << axes[k - 1] for k in range(3)), 0])
    return np.array(rows)


_BOX = _box_vertices()
NEXT, _SURE = 3, 6  # columns of `Cell.links`


class Cell(NamedTuple):
    """Work arrays, used for one site after another."""

    counts: ndarray
    planes: ndarray  # (p, 4) normal and offset: inside, normal . x <= offset
    other: ndarray  # (p,) the site beyond each plane, or -1 for the box
    fan: ndarray  # (p,) during a cut, the new vertex whose first plane this is; later, whether it has a facet
    vertices: ndarray  # (v, 4) position, and height above the plane that cuts
    links: ndarray  # (v, 7) three planes; the vertex at the end of each half-edge; whether no site is nearer
    polygons: ndarray  # (k, 3) triangle, first corner, stop
    corners: ndarray  # (c, 3)
    tags: ndarray  # (c,) what the edge to the next corner lies on: a plane, or side -1 - tag of the triangle
    polygon_of: ndarray  # (m,) for each triangle; stale unless that polygon names it too


def new_cell(room: int, triangles: int) -> Cell:
    def ints(*shape: int) -> ndarray:
        return np.empty(shape, np.int64)

    outline = np.empty((room, 4)), ints(room), ints(room), np.empty((room, 4)), ints(room, 7)
    parts = ints(room, 3), np.empty((4 * room, 3)), ints(4 * room), np.zeros(triangles, np.int64)
    return Cell(np.zeros(5, np.int64), *outline, *parts)


@inner
def cut_by_listed(cell: Cell, near: Neighbours, site: int, box: ndarray) -> float:
    """Returns the square of the security radius, within which the cell is right; infinite if all of it is."""
    centre = at(near.sites, site)
    _start(cell, box, centre)
    radius2, listed2 = np.inf, 0.0
    for slot in range(near.site.shape[1]):
        listed2 = near.distance2[site, slot]
        if listed2 >= 4.0 * radius2:
            return np.inf
        radius2 = _cut(cell, sub(at(near.sites, near.site[site, slot]), centre), near.site[site, slot])
    return np.inf if listed2 >= 4.0 * radius2 else listed2 / 4.0


@inner
def cut_by_the_rest(cell: Cell, near: Neighbours, site: int, secure2: float) -> None:
    """Cut until no other site is nearer to any vertex."""
    centre, vertex = at(near.sites, site), 0
    while vertex < cell.counts[VERTICES] and not cell.counts[FAULT]:
        place = at(cell.vertices, vertex)
        if not cell.links[vertex, _SURE] and dot(place, place) > secure2:
            other = nearest_site(near.sites, near.tree, add(place, centre), site)
            toward = sub(at(near.sites, other), centre)
            if dot(place, toward) > 0.5 * dot(toward, toward) and not _lies_on(cell, vertex, other):
                _cut(cell, toward, other)
                vertex = 0
                continue
        cell.links[vertex, _SURE] = 1
        vertex += 1


@leaf
def _lies_on(cell: Cell, vertex: int, other: int) -> bool:
    a, b, c = cell.links[vertex, 0], cell.links[vertex, 1], cell.links[vertex, 2]
    return bool((cell.other[a] == other) | (cell.other[b] == other) | (cell.other[c] == other))


@inner
def _start(cell: Cell, box: ndarray, centre: Vector) -> None:
    cell.counts[PLANES], cell.counts[VERTICES] = _BOX_PLANES, len(_BOX)
    for plane in range(_BOX_PLANES):
        axis, high = plane // 2, plane % 2
        put(cell.planes, plane, (0.0, 0.0, 0.0))
        cell.planes[plane, axis], cell.other[plane] = 2.0 * high - 1.0, -1
        cell.planes[plane, 3] = (2.0 * high - 1.0) * (box[high, axis] - centre[axis])
    for vertex in range(len(_BOX)):
        for axis in range(3):
            cell.vertices[vertex, axis] = box[vertex >> axis & 1, axis] - centre[axis]
        for column in range(_BOX.shape[1]):
            cell.links[vertex, column] = _BOX[vertex, column]


@leaf
def slot_of(links: ndarray, vertex: int, plane: int) -> int:
    return 0 if links[vertex, 0] == plane else (1 if links[vertex, 1] == plane else 2)


@inner
def _cut(cell: Cell, toward: Vector, other: int) -> float:
    """Cut off what lies beyond the bisector. Returns the squared radius of what is left."""
    vertices, links, half = cell.vertices, cell.links, 0.5 * dot(toward, toward)
    old, plane, lost, radius2 = cell.counts[VERTICES], cell.counts[PLANES], 0, 0.0
    for vertex in range(old):
        place = at(vertices, vertex)
        vertices[vertex, 3] = height = dot(place, toward) - half
        lost += height > 0.0
        radius2 = max(radius2, 0.0 if height > 0.0 else dot(place, place))
    if not lost:
        return radius2
    if old + 3 * lost > len(vertices) or plane == len(cell.planes):
        cell.counts[FAULT] = FULL
        return 0.0
    put(cell.planes, plane, toward)
    cell.planes[plane, 3], cell.other[plane], cell.counts[PLANES], count = half, other, plane + 1, old
    for vertex in range(old):
        for k in range(3 if vertices[vertex, 3] > 0.0 else 0):
            kept, a, b = links[vertex, NEXT + k], links[vertex, k], links[vertex, (k + 1) % 3]
            if vertices[kept, 3] <= 0.0:
                share = vertices[kept, 3] / (vertices[kept, 3] - vertices[vertex, 3])
                place = between(at(vertices, kept), at(vertices, vertex), share)
                put(vertices, count, place)
                links[count, 0], links[count, 1], links[count, 2], links[count, _SURE] = a, b, plane, 0
                links[count, NEXT], links[count, NEXT + 2], links[kept, NEXT + slot_of(links, kept, b)] = (
                    kept,
                    -1,
                    count,
                )
                vertices[count, 3], cell.fan[a], radius2 = 0.0, count, max(radius2, dot(place, place))
                count += 1
    for vertex in range(old, count):
        following = cell.fan[links[vertex, 1]]
        if links[following, NEXT + 2] >= 0:  # a facet was cut twice, which a convex one cannot be
            cell.counts[FAULT] = TIED
            return 0.0
        links[vertex, NEXT + 1], links[following, NEXT + 2] = following, vertex
    for vertex in range(old - 1, -1, -1):
        if vertices[vertex, 3] > 0.0:
            count -= 1
            if vertex < count:
                _renumber(vertices, links, count, vertex)
    cell.counts[VERTICES] = count
    return radius2


@leaf
def _renumber(vertices: ndarray, links: ndarray, old: int, new: int) -> None:
    put(vertices, new, at(vertices, old))
    for column in range(7):
        links[new, column] = links[old, column]
    for k in range(3):
        beyond = links[new, NEXT + k]
        links[beyond, NEXT + slot_of(links, beyond, links[new, (k + 1) % 3])] = new


@inner
def clip_surfaces(cell: Cell, shapes: Shapes, centre: Vector) -> None:
    """List the polygons that the cell cuts out of the triangles."""
    bounds, tree, stack = NO_BOX, shapes.tree, stack_ints(STACK_SIZE)
    for plane in range(cell.counts[PLANES]):
        cell.fan[plane] = 0
    for vertex in range(cell.counts[VERTICES]):
        place = add(at(cell.vertices, vertex), centre)
        bounds = union(bounds, place + place)
        for k in range(3):
            cell.fan[cell.links[vertex, k]] = 1
    cell.counts[POLYGONS], cell.counts[CORNERS], size, stack[0] = 0, 0, 1, 0
    while size and not cell.counts[FAULT]:
        size -= 1
        node = stack[size]
        if not overlap(bounds, box_at(tree.boxes, node)) or _is_beyond(cell, box_at(tree.boxes, node), centre):
            continue
        if tree.nodes[node, CHILD] >= 0:
            stack[size], stack[size + 1] = tree.nodes[node, CHILD], tree.nodes[node, CHILD] + 1
            size += 2
            continue
        for slot in range(tree.nodes[node, FIRST], tree.nodes[node, STOP]):
            _clip_triangle(cell, shapes, tree.items[slot], centre)


@leaf
def _is_beyond(cell: Cell, box: Box, centre: Vector) -> bool:
    low, high = sub((box[0], box[1], box[2]), centre), sub((box[3], box[4], box[5]), centre)
    for plane in range(_BOX_PLANES, cell.counts[PLANES]):
        x, y, z = at(cell.planes, plane)
        least = min(x * low[0], x * high[0]) + min(y * low[1], y * high[1]) + min(z * low[2], z * high[2])
        if least > cell.planes[plane, 3]:
            return True
    return False


@inner
def _clip_triangle(cell: Cell, shapes: Shapes, triangle: int, centre: Vector) -> None:
    corners, tags, first, polygon = cell.corners, cell.tags, cell.counts[CORNERS], cell.counts[POLYGONS]
    if polygon == len(cell.polygons) or first + 3 * cell.counts[PLANES] > len(corners):
        cell.counts[FAULT] = FULL
        return
    for k in range(3):
        put(corners, first + k, sub(at(shapes.points, shapes.triangles[triangle, k]), centre))
        tags[first + k] = -1 - k
    stop = first + 3
    for plane in range(_BOX_PLANES, cell.counts[PLANES]):
        if not cell.fan[plane]:
            continue
        toward, offset, lost = at(cell.planes, plane), cell.planes[plane, 3], 0
        for row in range(first, stop):
            lost += dot(at(corners, row), toward) > offset
        if lost == stop - first:
            return
        if not lost:
            continue
        tail, tail_tag, end = at(corners, stop - 1), tags[stop - 1], stop
        for row in range(first, stop):
            head = at(corners, row)
            before, after = dot(tail, toward) - offset, dot(head, toward) - offset
            if (before > 0.0) != (after > 0.0):
                put(corners, end, between(tail, head, before / (before - after)))
                tags[end], end = plane if after > 0.0 else tail_tag, end + 1
            if after <= 0.0:
                put(corners, end, head)
                tags[end], end = tags[row], end + 1
            tail, tail_tag = head, tags[row]
        if end - stop != stop - first - lost + 2:
            cell.counts[FAULT] = TIED
            return
        for row in range(end - stop):
            put(corners, first + row, at(corners, stop + row))
            tags[first + row] = tags[stop + row]
        stop = first + end - stop
    cell.polygons[polygon, 0], cell.polygons[polygon, 1], cell.polygons[polygon, 2] = triangle, first, stop
    cell.polygon_of[triangle], cell.counts[POLYGONS], cell.counts[CORNERS] = polygon, polygon + 1, stop
