"""The Voronoi diagram of sites in space, restricted to triangles."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..graphs.components import components
from ..graphs.keys import first_equal
from ..jit import kernel
from ..spatial.tree import build_tree, triangle_boxes
from ..threads import MAX_CHUNKS, in_parallel
from ..vectors import add, at, put
from .clipping import Domain, Polygons, add_moments, clip_triangles
from .neighbours import Neighbours, find_neighbours, follow

# Neighbour lists are searched anew once a hundredth of the sites have moved this share of their length.
_DRIFT = 0.15
_POLYGONS_A_CHUNK = 2000  # about a millisecond, against the cost of a call


class Diagram(NamedTuple):
    """Convex polygons, each the part of one triangle in one cell, and wound like it."""

    site: ndarray  # (p,)
    triangle: ndarray  # (p,)
    starts: ndarray  # (p + 1,) polygon i has vertices[starts[i]:starts[i + 1]]
    vertices: ndarray  # (v, 3)
    across: ndarray  # (v,) beyond the edge to the next vertex: a site, or -1 - k for side k of the triangle
    mass: ndarray  # (p,)
    moment: ndarray  # (p, 3) about the site

    @property
    def polygon(self) -> ndarray:
        """The polygon of each vertex."""
        return np.repeat(np.arange(len(self.site)), np.diff(self.starts))


class RestrictedVoronoi:
    """Cuts one set of triangles again and again, as the sites move."""

    def __init__(self, points: ndarray, triangles: ndarray, sites: int, density: ndarray | None = None) -> None:
        """`density` is given at the points, and is linear on each triangle."""
        self._origin = (points.min(axis=0) + points.max(axis=0)) / 2
        points = points - self._origin
        self._order = build_tree(triangle_boxes(points, triangles), leaf_size=16).items
        triangles = triangles[self._order]
        density = np.empty(0) if density is None else np.ascontiguousarray(density)
        self._domain = Domain(points, triangles, density, np.zeros(len(triangles), np.int64))
        self._chunks = _even_chunks(self._domain, sites)
        self._near: Neighbours | None = None
        self._searched_at = np.empty((0, 3))

    def moments(self, sites: ndarray) -> ndarray:
        """(s, 5) for each cell: its mass, its first moment about its site, and its second moment.

        Neighbour lists are reused while the sites stay close, which can misplace a sliver of a cell.
        """
        totals = np.zeros((len(sites), 5))
        for polygons in self._clip(self._neighbours(sites - self._origin), keep_vertices=False):
            add_moments(polygons.owner, polygons.moments, totals)
        return totals

    def diagram(self, sites: ndarray) -> Diagram:
        """The whole diagram. The sites must be distinct."""
        parts = self._clip(find_neighbours(sites - self._origin), keep_vertices=True)
        first = np.cumsum([(0, 0), *((len(part.owner), len(part.vertices)) for part in parts)], axis=0).tolist()
        polygons, vertices = first[-1]
        site, triangle, starts, across = (np.zeros(n, np.int64) for n in (polygons, polygons, polygons + 1, vertices))
        places, mass, moment = np.empty((vertices, 3)), np.empty(polygons), np.empty((polygons, 3))
        whole = Diagram(site, triangle, starts, places, across, mass, moment)
        copy = partial(_copy_polygons, self._order, self._origin, whole)
        in_parallel(lambda chunk: copy(parts[chunk], *first[chunk]), list(range(len(parts))))
        return whole

    def _neighbours(self, sites: ndarray) -> Neighbours:
        near = self._near
        if near is not None and near.site.size and len(sites) == len(near.sites):
            drift = sites - self._searched_at
            if (np.einsum("ij,ij->i", drift, drift) > _DRIFT**2 * near.distance2[:, -1]).mean() < 0.01:
                self._near = follow(near, sites)
                return self._near
        self._near, self._searched_at = find_neighbours(sites), sites
        return self._near

    def _clip(self, near: Neighbours, keep_vertices: bool) -> list[Polygons]:
        def clip(chunk: list[int]) -> Polygons:
            start, stop, room = chunk
            vertex_room = 5 * room * keep_vertices
            while True:
                out = Polygons(np.empty((room, 3), np.int64), np.empty((room, 5)), np.empty((vertex_room, 4)))
                work = np.zeros((2, len(near.sites) + 1), np.int32)
                polygons, vertices = clip_triangles(self._domain, near, out, work, start, stop)
                if polygons <= room and vertices * keep_vertices <= vertex_room:
                    return Polygons(out.owner[:polygons], out.moments[:polygons], out.vertices[:vertices])
                room = chunk[2] = polygons + polygons // 4
                vertex_room = (vertices + vertices // 4) * keep_vertices

        return in_parallel(clip, self._chunks)


@kernel
def _copy_polygons(order: ndarray, origin: ndarray, whole: Diagram, part: Polygons, polygon: int, vertex: int) -> None:
    """Put a chunk's polygons in the diagram, from this polygon and this vertex on."""
    for row in range(len(part.vertices)):
        put(whole.vertices, vertex + row, add(at(part.vertices, row), (origin[0], origin[1], origin[2])))
        whole.across[vertex + row] = int(part.vertices[row, 3])
    for row in range(len(part.owner)):
        own, vertex = polygon + row, vertex + part.owner[row, 2]
        whole.site[own], whole.triangle[own] = part.owner[row, 0], order[part.owner[row, 1]]
        whole.starts[own + 1], whole.mass[own] = vertex, part.moments[row, 0]
        put(whole.moment, own, (part.moments[row, 1], part.moments[row, 2], part.moments[row, 3]))


def _even_chunks(domain: Domain, sites: int) -> list[list[int]]:
    """[start, stop, room] for stretches of triangles that give about equally many polygons."""
    corners = domain.points[domain.triangles]
    sides = corners[:, [1, 2, 0]] - corners
    area = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    crowding = np.sqrt(domain.density[domain.triangles[:, 0]]) if len(domain.density) else np.ones(len(area))
    crowding *= sites / (area * crowding).sum()
    perimeter = np.sqrt(np.einsum("ijk,ijk->ij", sides, sides)).sum(axis=1)
    total = np.r_[0, np.cumsum(1 + area * crowding + 0.6 * perimeter * np.sqrt(crowding))]
    count = int(np.clip(total[-1] // _POLYGONS_A_CHUNK, 1, MAX_CHUNKS))
    cuts = np.unique(np.r_[0, np.searchsorted(total, total[-1] * np.arange(1, count) / count), len(area)])
    return [[int(a), int(b), int(1.5 * (total[b] - total[a])) + 64] for a, b in pairwise(cuts)]


def connected_pieces(diagram: Diagram, edge: ndarray) -> tuple[int, ndarray]:
    """The connected components of the cells: their number, and the one of each polygon.

    `edge` numbers the edge of each side (3 t + k) of the triangles, from 0 to under 3 m. Pieces end at sides marked -1.
    """
    polygon, key = np.empty((2, len(diagram.across)), np.int64)
    count = _key_sides(diagram, edge, polygon, key)
    return components(len(diagram.site), polygon[:count], polygon[first_equal(key[:count])])


@kernel
def _key_sides(diagram: Diagram, edge: ndarray, polygon: ndarray, key: ndarray) -> int:
    """List the polygons' edges that pieces go on across, with a key that is the same from both sides."""
    count = 0
    for own in range(len(diagram.site)):
        for vertex in range(diagram.starts[own], diagram.starts[own + 1]):
            crossed = edge[3 * diagram.triangle[own] - 1 - diagram.across[vertex]] if diagram.across[vertex] < 0 else -1
            if crossed >= 0:
                polygon[count], key[count] = own, diagram.site[own] * len(edge) + crossed
                count += 1
    return count
