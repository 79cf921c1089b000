"""The borders of one surface as loops, and which of them go round holes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import cKDTree

from ...kernels.graphs.edges import following, side_ends
from ...model.arrays import Floats, Ints, area_vectors, lengths, sums, unit_vectors
from ...model.model import Model, Surface
from ...model.topology import wound_against_patch

GENTLE = 0.5  # the cosine of the steepest dip at which a hole is still seen from above
FACING = 0.2  # the cosine beyond which a normal counts as pointing along another


class Loop(NamedTuple):
    points: Ints  # in order, with the surface on the left
    piece: int  # the connected piece of the surface that it bounds
    free_share: float  # of its edges: those that no other surface is in contact with
    hole: bool


class OpenSurface:
    """One surface of a model, with each piece wound one way. Points keep the model's numbers."""

    def __init__(self, model: Model, index: int) -> None:
        self.model, self.index, self.surface, self.points = model, index, model.surfaces[index], model.points
        self.rows = model.rows(index)
        alone = Model.single(Surface(self.surface.name), model.points, model.triangles[self.rows])
        self.piece = alone.topology.patch
        self._turned = wound_against_patch(alone)
        self.triangles = np.where(self._turned[:, None], alone.triangles[:, ::-1], alone.triangles)
        self._areas = area_vectors(self.points[self.triangles])
        self.used = np.unique(self.triangles)
        self.loops = self._find_loops(alone.topology.free_sides)

    @cached_property
    def normals(self) -> Floats:
        """At each point of the model; zero off this surface."""
        return unit_vectors(sums(self.triangles.ravel(), self._areas.repeat(3, axis=0), len(self.points)))

    @cached_property
    def facing(self) -> Floats:
        """The mean normal, with every piece taken the same way up as the largest."""
        pieces = sums(self.piece, self._areas)
        return unit_vectors(np.sign(pieces @ pieces[lengths(pieces).argmax()]) @ pieces)

    def is_one_layer(self, normal: Floats) -> bool:
        """Whether, seen along a direction, next to no part of a piece shows its other side."""
        seen = self._areas @ normal
        return bool(np.abs(np.bincount(self.piece, seen)).sum() > 0.98 * np.abs(seen).sum())

    def around(self, rim: Ints, distance: float, normal: Floats) -> Ints:
        """The points within a distance of a rim that can be reached from it while the surface faces `normal`."""
        centre = self.points[rim].mean(axis=0)
        near = self.used[self._tree.query_ball_point(centre, lengths(self.points[rim] - centre).max() + distance)]
        near = near[
            (self.normals[near] @ normal > FACING) & (cKDTree(self.points[rim]).query(self.points[near])[0] < distance)
        ]
        near = np.union1d(self._links[rim].indices, np.r_[near, rim])
        return np.union1d(rim, near[breadth_first_order(self._links[near][:, near], np.searchsorted(near, rim[0]))[0]])

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points[self.used])

    @cached_property
    def _links(self) -> csr_matrix:
        ends = side_ends(self.triangles)
        links = coo_matrix((np.ones(len(ends)), ends.T), (len(self.points), len(self.points)))
        return csr_matrix(links + links.T)

    def _find_loops(self, sides: Ints) -> list[Loop]:
        corners, edges = self.model.triangles[self.rows].ravel(), self.model.topology.edges
        ends = np.c_[corners[sides], corners[following(sides)]]
        ends = np.where(self._turned[sides // 3, None], ends[:, ::-1], ends)
        free = edges.valence[edges.edge[3 * self.rows[sides // 3] + sides % 3]] == 1
        piece, piece_areas = self.piece[sides // 3], np.bincount(self.piece, lengths(self._areas))
        cycles = _cycles(ends, piece)
        perimeters = np.array([lengths(np.diff(self.points[ends[cycle]], axis=1)).sum() for cycle in cycles])
        longest = np.zeros(len(piece_areas))
        np.maximum.at(longest, [piece[cycle[0]] for cycle in cycles], perimeters)
        loops = []
        for cycle, perimeter in zip(cycles, perimeters, strict=True):
            own = int(piece[cycle[0]])
            # The border of an open surface is at least as long as a circle of half its area, however it is folded.
            outer = perimeter == longest[own] and perimeter**2 > 2 * np.pi * piece_areas[own]
            normal = unit_vectors(self._areas[sides[cycle] // 3]).mean(axis=0)
            turning = unit_vectors(spanned(self.points[ends[cycle, 0]])) @ normal
            # Against the surface's normal, a hole's rim runs clockwise. Across a fault's throw it barely turns,
            # and neither does the end of a tube, whose normals cancel.
            hole = turning < -FACING or (not outer and turning < 1 - FACING and lengths(normal) > 1 - FACING)
            loops.append(
                Loop(ends[cycle, 0], own, float(free[cycle].mean()), bool(hole and not (outer and turning > -0.9)))
            )
        return loops


def spanned(ring: Floats) -> Floats:
    """The area vector of a closed line in space."""
    offsets = ring - ring[0]
    return np.asarray(np.cross(offsets, np.roll(offsets, -1, axis=0)).sum(axis=0) / 2)


def _cycles(ends: Ints, piece: Ints) -> list[list[int]]:
    """Directed edges joined into loops that pass no point twice and stay on one piece."""
    tails, heads = (list(zip(piece.tolist(), column.tolist(), strict=True)) for column in ends.T)
    leaving: dict[tuple[int, int], list[int]] = {}
    for edge, tail in enumerate(tails):
        leaving.setdefault(tail, []).append(edge)
    cycles = []
    for here in tails:
        path: list[int] = []
        position: dict[tuple[int, int], int] = {}
        while leaving.get(here):
            position[here] = len(path)
            path.append(leaving[here].pop())
            here = heads[path[-1]]
            if here in position:
                path, cycle = path[: position[here]], path[position[here] :]
                cycles.append(cycle)
                for edge in cycle:
                    del position[tails[edge]]
    return [cycle for cycle in cycles if len(cycle) > 2]
