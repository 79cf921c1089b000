"""The Voronoi diagram restricted to one region: whole cells, cut off at the region's surfaces.

A face between two sites is bounded by the stretches of Voronoi edges that lie inside, and by the
edges of the diagram restricted to the surfaces. Points are named by what made them, never matched by
distance, so every cell comes out closed or the mismatch is seen.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.keys import renumbered
from ....kernels.graphs.loops import find_loops
from ....kernels.graphs.rows import find_rows, find_sets, number_rows
from ....kernels.spatial.crossings import triangles_above
from ....kernels.voronoi.diagram import Diagram, RestrictedVoronoi
from ....kernels.voronoi.facets import Facets, find_facets
from ....model.arrays import Bools, Floats, Ints, ranks_within
from ....model.polygons import Polygons
from .holes import bridged

_MARGIN = 0.01  # of a region's extent: around the box that its cells are cut out of


class Degenerate(Exception):
    """The sites are so near a tie that two computations disagree. Shaking them cures it."""


class Shell(NamedTuple):
    """The triangles around a region, wound outwards."""

    points: Floats
    triangles: Ints
    flat: Ints  # the plane stretch of surface that each is part of
    seam: Bools  # (m, 3) whether a side is inside such a stretch

    def holds(self, places: Floats) -> Bools:
        hits = triangles_above(self.points, self.triangles, np.ascontiguousarray(places))
        return np.equal(np.bincount(hits[:, 0], minlength=len(places)) % 2, 1)


class RegionCells(NamedTuple):
    points: Floats
    faces: Polygons  # wound out of their first cell
    cells: Ints  # (f, 2); the second is -1 on the shell


class _Cuts(NamedTuple):
    """The corners of the diagram on the shell."""

    points: Floats
    node: Ints  # the point at each vertex of the diagram
    needless: Bools  # the points that only mark where a bisector passes a seam
    piercing: Ints  # the points where a Voronoi edge passes through the shell
    piercing_sites: Ints  # (k, 3) the sites of that edge, sorted


def restrict_to_region(sites: Floats, shell: Shell) -> tuple[RegionCells, Diagram]:
    """The cells, and the diagram on the shell. The sites must lie inside. Raises `Degenerate`."""
    bounds = np.array([shell.points.min(axis=0), shell.points.max(axis=0)])
    whole = find_facets(sites, bounds + _MARGIN * np.ptp(bounds, axis=0).max() * np.array([[-1.0], [1.0]]))
    if whole is None:
        raise Degenerate
    diagram = RestrictedVoronoi(shell.points, shell.triangles, len(sites)).diagram(sites)
    cuts = _name_cuts(diagram, shell)
    points = np.concatenate([cuts.points, whole.points])
    on_shell, cells = _shell_edges(diagram, cuts, shell, whole)
    edges = np.concatenate([_inner_edges(whole, cuts, shell.holds(whole.points)), on_shell])
    if (loops := find_loops(*edges.T)) is None:
        raise Degenerate
    order, starts = loops
    kept = ~np.r_[cuts.needless, np.zeros(len(whole.points), bool)][edges[order, 1]]
    rings = Polygons(np.r_[0, np.cumsum(kept)][starts], edges[order[kept], 1])
    if (rings.sizes < 3).any():
        raise Degenerate
    faces, face = bridged(points, rings, edges[order[starts[:-1]], 0])
    used, nodes = renumbered(faces.nodes, len(points))
    return RegionCells(points[used], faces._replace(nodes=nodes), cells[face]), diagram


def _name_cuts(diagram: Diagram, shell: Shell) -> _Cuts:
    rings = Polygons(diagram.starts, diagram.across)
    site, triangle, leaving = diagram.site[rings.polygon], diagram.triangle[rings.polygon], diagram.across
    arriving = np.empty_like(leaving)
    arriving[rings.following] = leaving
    low, high = np.minimum(arriving, leaving), np.maximum(arriving, leaving)

    corner = np.flatnonzero(high < 0)
    corner_names = shell.triangles[triangle[corner], -1 - leaving[corner], None]
    on_side = np.flatnonzero((low < 0) & (high >= 0))
    side = -1 - low[on_side]
    ends = shell.triangles[triangle[on_side, None], (side[:, None] + [0, 1]) % 3]
    side_names = np.hstack([np.sort(ends, axis=1), np.sort(np.column_stack([site, high])[on_side], axis=1)])
    inner = np.flatnonzero(low >= 0)
    inner_names = np.column_stack([np.sort(np.column_stack([site, low, high])[inner], axis=1), triangle[inner]])

    node = np.empty(len(site), np.int64)
    firsts: list[Ints] = []
    for rows, names in ((corner, corner_names), (on_side, side_names), (inner, inner_names)):
        first, number = number_rows(names)
        node[rows] = sum(len(own) for own in firsts) + number
        firsts.append(rows[first])
    points = diagram.vertices[np.concatenate(firsts)]
    points[node[corner]] = shell.points[corner_names[:, 0]]
    needless = np.zeros(len(points), bool)
    needless[node[on_side]] = shell.seam[triangle[on_side], side]
    return _Cuts(points, node, needless, node[firsts[2]], inner_names[first, :3])


def _shell_edges(diagram: Diagram, cuts: _Cuts, shell: Shell, whole: Facets) -> tuple[Ints, Ints]:
    """(k, 3) face, tail and head of the edges that lie on the shell; and the cells of all faces.

    The faces between sites come first. Then there is one for each cell and plane stretch of the shell.
    """
    rings = Polygons(diagram.starts, cuts.node)
    polygon, tail, head, across = rings.polygon, cuts.node, cuts.node[rings.following], diagram.across
    site, triangle = diagram.site[polygon], diagram.triangle[polygon]
    between = np.flatnonzero(across >= 0)
    pairs = np.column_stack([site, across])[between]
    face, first_cell = find_rows(whole.cells, np.sort(pairs, axis=1)), pairs[:, 0] < pairs[:, 1]
    closing = np.column_stack([face, head[between], tail[between]])[first_cell]
    mirrored = np.column_stack([face, tail[between], head[between]])[~first_cell]
    if (face < 0).any() or len(closing) != len(mirrored) or (find_rows(closing, mirrored) < 0).any():
        raise Degenerate
    first, facet = number_rows(np.column_stack([diagram.site, shell.flat[diagram.triangle]]))
    kept = (across >= 0) | ~shell.seam[triangle, np.clip(-1 - across, 0, 2)]
    rims = np.column_stack([len(whole.cells) + facet[polygon], tail, head])[kept]
    cells = np.concatenate([whole.cells, np.column_stack([diagram.site[first], np.full(len(first), -1)])])
    return np.concatenate([closing, rims]), cells


def _inner_edges(whole: Facets, cuts: _Cuts, inside: Bools) -> Ints:
    """(k, 3) face, tail and head of the stretches of Voronoi edges that lie inside the region."""
    faces = Polygons(whole.starts, whole.nodes)
    face, tail, head = faces.polygon, faces.nodes, faces.nodes[faces.following]
    is_pierced = np.zeros(len(whole.cells) + 1, bool)
    is_pierced[find_rows(whole.cells, cuts.piercing_sites[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2))] = True
    rows, first = np.flatnonzero(is_pierced[face]), np.full(len(face), -1)
    first[rows] = find_sets(cuts.piercing_sites, np.column_stack([whole.cells[face[rows]], whole.third[rows]]))
    edge_number = number_rows(cuts.piercing_sites)[1]
    count = np.r_[np.bincount(edge_number)[edge_number], 0][first]
    if (inside[tail] ^ inside[head] ^ (count % 2 == 1)).any():
        raise Degenerate
    edge, rank = ranks_within(count)
    pierced = cuts.piercing[first[edge] + rank]
    start = whole.points[tail[edge]]
    progress = np.einsum("ij,ij->i", cuts.points[pierced] - start, whole.points[head[edge]] - start)
    pierced = pierced[np.lexsort((progress, edge))]

    edge, rank = ranks_within(count + 1)
    tails, heads = tail[edge] + len(cuts.points), head[edge] + len(cuts.points)
    tails[rank > 0], heads[rank < count[edge]] = pierced, pierced
    return np.column_stack([face[edge], tails, heads])[inside[tail[edge]] ^ (rank % 2 == 1)]
