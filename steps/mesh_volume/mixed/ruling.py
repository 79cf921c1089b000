"""Make the pillars edges of the faults, by guarded surgery, and clear the space between them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....kernels.spatial.nearest import index_segments, nearest
from ....kernels.surgery.chosen import flip_towards
from ....kernels.surgery.moves import better_places
from ....kernels.surgery.surgeon import Surgeon
from ....meshing.claims import Targets, claim_vertices
from ....meshing.original import Original
from ....model.arrays import Floats, Ints
from .facing import Links
from .pillars import Pillars
from .rims import Crossing, Rims

LOCKED = 2**40  # as the site of a vertex that is part of a column, or that the caller has pinned
_WIDEST = 1.7  # in edge lengths: even pillars are at most 1.5 apart. A wider gap lacks one, and keeps its vertices
_CLEAR = 0.45  # in edge lengths: free vertices this near a fault's rim would leave narrow triangles
_NEAR = 2.0  # in edge lengths: those this near a rim are spread out again
_ROUNDS = 4  # close lines block each other, and give way one at a time


class Ruling(NamedTuple):
    """The columns that run along faults."""

    link: list[int]
    paths: list[list[int]]  # their vertices, from the link's source to its target

    @property
    def edges(self) -> Ints:
        return np.array([pair for path in self.paths for pair in pairwise(path)], np.int64).reshape(-1, 2)

    @property
    def ends(self) -> Ints:
        """(k, 3): the link, and the vertices on its source and its target."""
        rows = [(link, path[0], path[-1]) for link, path in zip(self.link, self.paths, strict=True)]
        return np.array(rows, np.int64).reshape(-1, 3)


def rule_faults(surgeon: Surgeon, original: Original, size: Floats, links: Links) -> Ruling:
    """The vertices of the pillars are left locked."""
    if not original.model.of_kind("fault").any():
        return Ruling([], [])
    pillars = Pillars(Rims(original, size, links), links)
    spans = [span for span in pillars.spans if not links.held[[links.source[span.link], links.target[span.link]]].any()]
    new = sorted({at for span in spans for at in span.crossings if at.corner < 0})
    vertex, places = _claim_nodes(surgeon, pillars.rims, new)
    number = dict(zip(new, vertex.tolist(), strict=True))
    paths = [(span.link, [number.get(at, at.corner) for at in span.crossings]) for span in spans]
    whole = [(link, path) for link, path in paths if min(path) >= 0]
    ruling = Ruling([link for link, _ in whole], [path for _, path in whole])
    if not ruling.paths:
        return ruling
    crowding, near = _beside_rims(surgeon, pillars, ruling)
    doomed = np.r_[crowding, _between_pillars(surgeon, pillars)]
    sheets = ~links.held & np.isin(np.arange(len(links.held)), [k for at in new for k in pillars.rims.sheets_at(at)])
    for _ in range(_ROUNDS):
        surgeon.remove(doomed, np.inf, 0.0)
        surgeon.move(vertex[vertex >= 0], places[vertex >= 0], 0.0)
        flip_towards(surgeon.mesh, ruling.edges, sheets)
        surgeon.move(*better_places(surgeon.mesh, original.shapes, near[surgeon.movable[near]], 1.0))
    return ruling


def _claim_nodes(surgeon: Surgeon, rims: Rims, crossings: list[Crossing]) -> tuple[Ints, Floats]:
    """A vertex for each, or -1, and the place that it must go to."""
    places, vertex = np.reshape([rims.place(at) for at in crossings], (-1, 3)), np.full(len(crossings), -1)
    if crossings:
        size, group = np.array([rims.size(at) for at in crossings]), rims.group[[at.line for at in crossings]]
        claim_vertices(surgeon, Targets(places, size, group))
        claimed = np.flatnonzero((surgeon.site >= 0) & (surgeon.site < LOCKED))
        vertex[surgeon.site[claimed]] = claimed
        surgeon.assign(claimed, LOCKED)
    return vertex, places


def _between_pillars(surgeon: Surgeon, pillars: Pillars) -> Ints:
    """The spare vertices on the lines."""
    rims, found = pillars.rims, [np.empty(0, np.int64)]
    for line, arcs in enumerate(map(np.sort, pillars.arcs)):
        inner = rims.paths[line][1:-1]
        if line not in pillars.upright:
            gap = np.diff(arcs)[np.searchsorted(arcs[1:-1], rims.arcs[line][1:-1])]
            inner = inner[
                (gap < _WIDEST * surgeon.size[inner]) & bool(rims.walls[line] and (rims.is_rim[line] or len(arcs) > 2))
            ]
        found.append(inner[surgeon.site[inner] < 0])
    return np.concatenate(found)


def _beside_rims(surgeon: Surgeon, pillars: Pillars, ruling: Ruling) -> tuple[Ints, Ints]:
    """The free vertices that are too near a rim of their own sheet, and those that are near."""
    rims, mesh = pillars.rims, surgeon.current()
    ruled = np.isin(mesh.line, rims.group[[k for k, arcs in enumerate(pillars.arcs) if len(arcs) > 2]])
    sides = np.flatnonzero(ruled.ravel() | np.isin(mesh.side_ends(np.arange(ruled.size)), ruling.edges).all(axis=1))
    shapes = index_segments(mesh.points, mesh.side_ends(sides), mesh.sheet[sides // 3], mesh.sheets)
    free = np.flatnonzero(surgeon.movable & (surgeon.freedom == 2))
    gap = nearest(shapes, mesh.points[free], surgeon.group[free]).distance / surgeon.size[free]
    return free[gap < _CLEAR], free[gap < _NEAR]
