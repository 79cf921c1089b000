"""Patches, lines and corners (Caumon et al. 2004).

A patch is a part of one surface that hangs together across edges of exactly two triangles. The other
edges (contacts, free borders, seams between surfaces) form lines. A corner is a point where other
than two line edges meet.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..kernels.graphs.chains import find_chains
from ..kernels.graphs.components import components, first_of_each
from ..kernels.graphs.edges import RadialEdges, radial_edges
from .arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Topology:
    edges: RadialEdges
    on_line: Bools  # (e,) whether an edge belongs to a line
    patch: Ints  # (m,) the patch of each triangle, numbered in the order of the triangles
    patch_surface: Ints  # the surface of each patch
    lines: list[Ints]  # the points along each line; a loop ends on its first
    corners: Ints  # points

    @property
    def patch_count(self) -> int:
        return len(self.patch_surface)

    @property
    def free_sides(self) -> Ints:
        """The sides (3 t + k) that no other triangle shares."""
        return self.edges.first[self.edges.valence == 1]

    def counts(self) -> dict[str, int]:
        return {"patches": self.patch_count, "lines": len(self.lines), "corners": len(self.corners)}


class Connected(Protocol):
    """A model, as far as its winding is concerned."""

    @property
    def topology(self) -> Topology: ...


def find_topology(points: Floats, triangles: Ints, surface: Ints) -> Topology:
    edges = radial_edges(points, triangles)
    here, there = edges.first // 3, edges.next[edges.first] // 3
    inside = (edges.valence == 2) & (surface[here] == surface[there])
    patch_count, patch = components(len(triangles), here[inside], there[inside])
    line_ends = edges.ends[~inside]
    degree = np.bincount(line_ends.ravel(), minlength=len(points))
    return Topology(
        edges=edges,
        on_line=~inside,
        patch=patch,
        patch_surface=surface[first_of_each(patch, patch_count)],
        lines=find_chains(line_ends, np.zeros(len(points), bool)).split(),
        corners=np.flatnonzero((degree > 0) & (degree != 2)),
    )


def wound_against_patch(model: Connected) -> Bools:
    """The triangles to turn over so that each patch is wound like its first triangle.

    A one-sided patch, such as a Moebius strip, is left as it is.
    """
    return wound_against(model.topology.edges, ~model.topology.on_line)


def wound_against(edges: RadialEdges, plain: Bools) -> Bools:
    """The same for the patches that hang together across the `plain` edges, which have two triangles each."""
    here, count = edges.first[plain], len(edges.next) // 3
    there = edges.next[here]
    clash = edges.forward[here] == edges.forward[there]
    if not clash.any():
        return np.zeros(count, bool)
    # Item 2 t is triangle t as it is, and 2 t + 1 the same turned over.
    one, other = 2 * (here // 3), 2 * (there // 3) + clash
    _, winding = components(2 * count, np.r_[one, one ^ 1], np.r_[other, other ^ 1])
    return winding[1::2] < winding[::2]
