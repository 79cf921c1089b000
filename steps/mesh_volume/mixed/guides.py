"""Wells among prisms. Where a well passes through a thin layer it is a column, and elsewhere tetrahedra hold it."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import find_sets
from ....meshing.locate import labels_at
from ....model.arrays import Floats, Ints, lengths
from ..walls import well_edges
from .settle import Obstacles
from .stacks import Stacks, Surfaces

_ASKEW = 0.7  # the least cosine of the angle between a column and the parts that a well's stations cut it into


class Guides(NamedTuple):
    """The nodes and edges of wells, and the nodes of receivers and lines."""

    nodes: Ints
    edges: Ints

    @classmethod
    def of(cls, wells: dict[str, Ints], pinned: Ints) -> "Guides":
        edges = well_edges(wells)
        return cls(np.unique(np.r_[edges.ravel(), pinned]), edges)

    def beside(self, stacks: Stacks) -> "Guides":
        """Those that are no part of these stacks."""
        edges = self.edges[find_sets(stacks.columns, self.edges) < 0]
        return Guides(np.union1d(np.setdiff1d(self.nodes, stacks.nodes), edges), edges)

    def obstacles(self, surfaces: Surfaces) -> Obstacles:
        points, loose = surfaces.points, np.setdiff1d(self.nodes, surfaces.triangles)
        ends = points[np.concatenate([self.edges, np.repeat(loose[:, None], 2, axis=1)])]
        centres = ends.mean(axis=1)
        region = labels_at(points, surfaces.triangles, surfaces.sides, centres) if len(ends) else loose
        return Obstacles(centres, lengths(ends[:, 1] - ends[:, 0]) / 2, region)


def passages(wells: Mapping[str, Ints], on_surface: int) -> Ints:
    """(k, 2): each two places in a row where a well meets a surface. The nodes before `on_surface` are on one."""
    pairs = [pair for path in wells.values() for pair in pairwise(path[path < on_surface].tolist())]
    return np.array(pairs, np.int64).reshape(-1, 2)


def divided_columns(surfaces: Surfaces, stacks: Stacks, wells: Mapping[str, Ints]) -> list[list[int]]:
    """The columns on which a well has stations, as where it bends or ends within a thin layer."""
    on_surface, columns, found = np.zeros(len(surfaces.points), bool), stacks.columns, {}
    on_surface[surfaces.triangles] = True
    for start, *inner in (run for path in wells.values() for run in _runs(path.tolist(), on_surface)):
        stop = inner.pop() if on_surface[inner[-1]] else None
        for a, b in np.unique(columns[(columns == start).any(axis=1)], axis=0).tolist():
            path = [a, *inner, b] if a == start else [a, *inner[::-1], b]
            if inner and stop in (None, a, b) and _is_straight(surfaces.points[path]):
                found[a, b] = path
    return list(found.values())


def _runs(path: list[int], on_surface: np.ndarray) -> Iterator[list[int]]:
    """The stretches from a surface to the next, or to an end of the well."""
    stops = np.unique(np.r_[0, np.flatnonzero(on_surface[path]), len(path) - 1])
    for first, last in pairwise(stops.tolist()):
        yield path[first : last + 1][:: 1 if on_surface[path[first]] else -1]


def _is_straight(places: Floats) -> bool:
    parts, whole = np.diff(places, axis=0), places[-1] - places[0]
    return bool((parts @ whole > _ASKEW * lengths(parts) * lengths(whole)).all())
