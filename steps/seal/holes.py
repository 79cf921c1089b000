"""Close what the first extension left open: the tips of slits, tears, and contacts at a low angle.

A hole is a run of free edges, and a way back along the edges of other surfaces. Spanning that loop
closes it whatever the geometry; where the cap cuts through something, a bubble is left to drop.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...kernels.graphs.chains import find_chains
from ...kernels.graphs.components import members
from ...kernels.intersection.spanning import span_loop
from ...kernels.spatial.nearest import index_segments, nearest
from ...model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.errors import place_text
from ...model.report import Attempt
from ...model.wording import counted
from .borders import ANY, LOOK_AHEAD, Borders, aimed, bare_borders
from .extension import projections
from .work import NOTHING, Addition, Work

_MOUTH = 0.3  # a hole whose way back is under this share of its free edges is closed from both sides
_DETOUR = 3.0  # a way back is at most this many times as long as the run, plus _COARSE of the model's size
_COARSE = 0.1
_BACKWARD = -0.7  # the cosine under which a strip or a cap would lie back on its own surface
_TRIES = 4  # the nearest ends that a run tries to join
_MOST_EDGES = 20_000  # a longer run is no hole


class Run(NamedTuple):
    """Free edges of one surface, end to end."""

    surface: int
    path: Ints  # points; a loop ends on its first
    rows: Ints  # of the free borders


class Cap(NamedTuple):
    triangles: Ints
    width: float  # the gap that it takes
    folded: bool


class Openings:
    """The free edges of a mesh, with what each could rest on."""

    def __init__(self, work: Work, radius: float | None = None) -> None:
        self.work, raw, plan = work, work.raw, work.plan
        bare = bare_borders(work.points, work.triangles, work.surface, work.free_sides)
        origin = plan.nearest_border(bare.samples[:, 2].copy(), bare.surface)
        reach = np.r_[plan.allowed, 0.0][origin.triangle]
        own = np.where(origin.distance <= _DETOUR * reach, origin.triangle, -1)
        # A fault's free edge is an opening only where its raw border was to rest on something.
        kept = ~raw.is_fault[bare.surface] | (np.r_[plan.target, -1][own] >= 0)
        self.gap: Floats = np.r_[plan.allowed, plan.gap][own[kept]]
        # An extension that went astray has widened its own gap, and so has trimming that cut into the rim.
        moved = work.added[bare.triangle] | (origin.distance > raw.least_gap)
        astray = moved & ~raw.is_fault[bare.surface] & (np.r_[plan.target, -1][own] >= 0)
        self.gap[astray[kept]] *= _DETOUR
        self.borders: Borders = bare.take(kept)
        if kept.any():
            told = np.r_[plan.told, ANY][own[kept]]
            self.borders = aimed(raw, self.borders, work.shapes, plan.gap, radius or LOOK_AHEAD * plan.gap, told)

    def runs(self) -> list[Run]:
        work, borders = self.work, self.borders
        if not len(borders.ends):
            return []
        size = len(work.points)
        nodes, ends = np.unique(work.raw.rank[borders.surface, None] * size + borders.ends, return_inverse=True)
        touches = np.bincount(work.edges.ends[work.on_contact].ravel(), minlength=size) > 0
        stop = np.zeros(len(nodes), bool)
        ends = ends.reshape(-1, 2)
        stop[ends] = work.raw.is_fault[borders.surface, None] & touches[borders.ends]
        chains = find_chains(ends, stop)
        rows = members(chains.chain, len(chains.starts) - 1)
        return [
            Run(borders.surface[own[0]], nodes[path] % size, own)
            for path, own in zip(chains.split(), rows, strict=True)
        ]

    def is_near(self, run: Run) -> bool:
        return bool((self.borders.distance[run.rows] <= self.gap[run.rows, None]).all())

    def is_hole(self, run: Run) -> bool:
        """Whether a run must be closed. A fault's must if it is near, and a break in a contact and not a tip."""
        if not self.work.raw.is_fault[run.surface]:
            return True
        return self.is_near(run) and bool((self._free_degree[run.path[[0, -1]]] == 1).all())

    @cached_property
    def _free_degree(self) -> Ints:
        edges = self.work.edges
        return np.bincount(edges.ends[edges.valence == 1].ravel(), minlength=len(self.work.points))

    def caps(self, runs: list[Run]) -> Iterator[tuple[list[Run], Cap]]:
        """The caps of the runs that can be closed alone."""
        ways = _Ways(self.work)
        for run in runs:
            back = ways.between(run.surface, run.path[-1], run.path[0], self._reach([run]))
            if back is not None and len(run.rows) <= _MOST_EDGES:
                yield [run], self._cap([run], [back])

    def joint_caps(self, runs: list[Run]) -> Iterator[tuple[list[Run], Cap]]:
        """The caps of runs that form a loop together, as the two sides of a tear do."""
        ways, left = _Ways(self.work), [run for run in runs if run.path[0] != run.path[-1]]
        while left:
            ring, backs = [left.pop(0)], list[Ints]()
            while len(backs) < len(ring):
                end = ring[-1].path[-1]
                options = [run for run in left if run.surface == ring[0].surface]
                starts = [ring[0], *options, *(run._replace(path=run.path[::-1]) for run in options)]
                away = lengths(self.work.points[[run.path[0] for run in starts]] - self.work.points[end])
                tries = (starts[index] for index in np.argsort(away, kind="stable")[:_TRIES])
                found = ((run, ways.between(run.surface, end, run.path[0], self._reach(ring))) for run in tries)
                following, back = next((pair for pair in found if pair[1] is not None), (ring[0], None))
                if back is None:
                    break
                backs.append(back)
                if following is not ring[0]:
                    left = [run for run in left if run.rows is not following.rows]
                    ring.append(following)
            if len(backs) == len(ring) > 1 and sum(len(run.rows) for run in ring) <= _MOST_EDGES:
                yield ring, self._cap(ring, backs)

    def _reach(self, runs: list[Run]) -> float:
        return _DETOUR * sum(self.borders.length[run.rows].sum() for run in runs) + _COARSE * self.work.raw.size

    def _cap(self, runs: list[Run], backs: list[Ints]) -> Cap:
        points, rows = self.work.points, np.concatenate([run.rows for run in runs])
        walk = np.concatenate([np.r_[run.path[:-1], back[:-1]] for run, back in zip(runs, backs, strict=True)])
        on_way = np.concatenate(backs)
        triangles = np.concatenate(
            [NOTHING.triangles, *(loop[span_loop(points[loop], np.isin(loop, on_way))] for loop in _simple_loops(walk))]
        )
        if not len(triangles):
            return Cap(triangles, np.inf, True)
        free, way = self.borders.ends[rows], np.concatenate([np.c_[back[:-1], back[1:]] for back in backs])
        corners, length = points[triangles], self.borders.length[rows]
        probes = np.concatenate([corners.mean(axis=1), ((corners + np.roll(corners, 1, axis=1)) / 2).reshape(-1, 3)])
        if lengths(points[way[:, 0]] - points[way[:, 1]]).sum() <= _MOUTH * length.sum():
            width = _farthest(points, probes, np.concatenate([free, way]))
        else:
            width = max(_farthest(points, points[free].reshape(-1, 3), way), _farthest(points, points[way[:, 0]], free))
        if self._crosses_layer(rows, way):
            return Cap(triangles[:0], np.inf, True)
        folded = _leaning(points, triangles, self.borders.take(rows)) < _BACKWARD
        return Cap(triangles, width, folded or (not len(way) and self._covers_own_surface(triangles, rows)))

    def _crosses_layer(self, rows: Ints, way: Ints) -> bool:
        """Whether a cap would join a horizon to another that it was not allowed to rest on."""
        work, raw, surface = self.work, self.work.raw, self.borders.surface[rows[0]]
        if not raw.keeps_layers or not raw.is_layer[surface] or self.borders.near(self.gap)[rows].mean() > 0.5:
            return False
        on_other = np.isin(way, work.triangles[raw.is_layer[work.surface] & (work.surface != surface)]).all(axis=1)
        return bool(lengths(np.subtract(*work.points[way.T])) @ np.where(on_other, 1, -1) > 0)

    def _covers_own_surface(self, triangles: Ints, rows: Ints) -> bool:
        """Whether a loop is the outer border of its surface, and no hole in it."""
        work, corners = self.work, self.work.points[triangles]
        centres = corners.mean(axis=1)
        to_surface = nearest(work.shapes, centres, np.full(len(centres), self.borders.surface[rows[0]])).distance
        to_border = nearest(index_segments(work.points, self.borders.ends[rows]), centres).distance
        return bool(lengths(area_vectors(corners)) @ (2 * to_surface - to_border) < 0)


def closures(work: Work, last_resort: bool) -> Addition:
    """Caps on the narrow holes, and projections of the other edges that are near their target.

    As a last resort, any hole that is within its gap gets a cap, of whatever shape, and faults' tips are left alone.
    """
    openings = Openings(work)
    borders, runs = openings.borders, openings.runs()
    capped, is_hole = np.zeros((2, len(borders.ends)), bool)
    for run in runs:
        is_hole[run.rows] = openings.is_hole(run)
    triangles, parents = [], []
    for ring, cap in _chosen_caps(openings, runs, last_resort):
        capped[np.concatenate([run.rows for run in ring])] = True
        triangles.append(cap.triangles)
        parents.append(np.full(len(cap.triangles), work.parent[borders.triangle[ring[0].rows[0]]]))
    near = borders.near(openings.gap)
    way = unit_vectors(((borders.foot - borders.samples) * near[:, :, None]).sum(axis=1))
    wanted = np.where(is_hole, near.sum(axis=1) >= 3, (near & borders.along).all(axis=1) & (not last_resort))
    rows = np.flatnonzero(wanted & ~capped & (np.einsum("ij,ij->i", way, borders.outward) > _BACKWARD))
    parent = work.parent[borders.triangle[rows]]
    strips = projections(work.plan, work.points, borders.take(rows), parent, openings.gap[rows])
    triangles, parents = [strips.triangles, *triangles], [strips.parent, *parents]
    return Addition(strips.points, np.concatenate(triangles), np.concatenate(parents))


def pinched(work: Work) -> Work:
    """Shrink to a point each hole that is no longer than its gap. This closes what no cap could."""
    openings = Openings(work)
    rows = [
        run.rows
        for run in openings.runs()
        if openings.is_hole(run) and openings.borders.length[run.rows].sum() <= openings.gap[run.rows].min()
    ]
    if not rows:
        return work
    ends = openings.borders.ends[np.concatenate(rows)]
    why = f"{counted(len(rows), 'small hole')} stayed open, as at {place_text(work.points[ends[0, 0]])}"
    return work.contracting(ends).noting(Attempt("capping holes", why, "each was shrunk to a point"))


def _chosen_caps(openings: Openings, runs: list[Run], last_resort: bool) -> Iterator[tuple[list[Run], Cap]]:
    """First the runs that can be closed alone, then those that can together."""
    is_fault = openings.work.raw.is_fault
    left = {run.rows[0]: run for run in runs if not is_fault[run.surface] or openings.is_near(run)}
    for find in (openings.caps, openings.joint_caps):
        for ring, cap in find(list(left.values())):
            forced = last_resort and all(openings.is_near(run) and openings.is_hole(run) for run in ring)
            if cap.folded:  # it would make a pillow of a whole loop, and mends only a part of one
                forced = forced and len(cap.triangles) > 0 and ring[0].path[0] != ring[0].path[-1]
            if forced or (cap.width <= openings.gap[ring[0].rows].min() and not cap.folded):
                left = {key: run for key, run in left.items() if all(key != own.rows[0] for own in ring)}
                yield ring, cap
        left = {key: run for key, run in left.items() if not is_fault[run.surface]}


class _Ways:
    """Shortest paths along the edges that a surface could end on."""

    def __init__(self, work: Work) -> None:
        self._work, self._graphs = work, dict[int, csr_matrix]()

    def between(self, surface: int, start: int, end: int, limit: float) -> Ints | None:
        if start == end:
            return np.array([start])
        if surface not in self._graphs:
            work = self._work
            usable = work.on_contact | (work.surface[work.edges.first // 3] != surface)
            tail, head = work.edges.ends[usable].T.astype(np.int32)
            weight, shape = np.tile(work.edge_lengths[usable], 2), (len(work.points),) * 2
            self._graphs = {surface: coo_matrix((weight, (np.r_[tail, head], np.r_[head, tail])), shape=shape).tocsr()}
        previous = dijkstra(self._graphs[surface], indices=end, limit=limit, return_predecessors=True)[1]
        path = [start]
        while path[-1] != end and path[-1] >= 0:
            path.append(previous[path[-1]])
        return np.array(path, np.int64) if path[-1] == end else None


def _simple_loops(walk: Ints) -> Iterator[Ints]:
    """Split a closed walk wherever it passes a point twice."""
    stack: list[int] = []
    seen: set[int] = set()
    for point in [*walk.tolist(), int(walk[0])]:
        if point in seen:
            start = stack.index(point)
            if len(stack) - start > 2:
                yield np.array(stack[start:])
            seen -= set(stack[start:])
            del stack[start:]
        stack.append(point)
        seen.add(point)


def _farthest(points: Floats, probes: Floats, edges: Ints) -> float:
    return float(nearest(index_segments(points, edges), probes).distance.max())


def _leaning(points: Floats, triangles: Ints, borders: Borders) -> float:
    """The mean cosine between the free edges' outward directions and the cap that leaves them."""
    sides = bare_borders(points, triangles, np.zeros(len(triangles), np.int64), np.arange(triangles.size))
    keys = sides.ends @ (len(points), 1)
    order = np.argsort(keys)
    own = order[np.minimum(np.searchsorted(keys[order], borders.ends @ (len(points), 1)), len(keys) - 1)]
    return -float(np.average(np.einsum("ij,ij->i", sides.outward[own], borders.outward), weights=borders.length))
