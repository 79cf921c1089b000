"""The mesh while it is being sealed: triangles come and go, and never cross."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels.faces import face_centres, face_vectors
from ...kernels.graphs.components import components
from ...kernels.graphs.edges import RadialEdges, radial_edges
from ...kernels.intersection.slivers import collapse_thin
from ...kernels.intersection.soup import Soup, merged
from ...kernels.spatial.nearest import Shapes, index_shapes
from ...meshing.arrangement import arranged
from ...model.arrays import Bools, Floats, Ints, lengths
from ...model.enclosure import find_enclosure
from ...model.errors import OptionError
from ...model.report import Attempt
from .contacts import Plan
from .raw import Raw

_CREASE = 0.01  # the squared sine of the least bend in a wall that counts as an edge of it


class Addition(NamedTuple):
    """Triangles that close a gap. Their own points are numbered after those of the mesh."""

    points: Floats
    triangles: Ints
    parent: Ints  # the raw triangle that each one continues


class Removal(NamedTuple):
    reason: str
    triangles: Ints
    surface: Ints


@dataclass(frozen=True, eq=False)
class Work:
    """Points keep their numbers throughout: first the raw ones, then those made since."""

    plan: Plan
    points: Floats
    triangles: Ints
    parent: Ints  # a raw triangle
    added: Bools  # whether a triangle was made to close a gap
    loose: Bools  # whether it may be trimmed: it was added, or is within the gap of a resting border
    removed: tuple[Removal, ...] = ()
    attempts: tuple[Attempt, ...] = ()  # the fallbacks taken so far

    @classmethod
    def start(cls, plan: Plan, addition: Addition) -> "Work":
        """The raw surfaces and their first extensions, cut by each other."""
        raw, none = plan.raw, np.zeros(len(plan.raw.triangles), bool)
        return cls(plan, raw.points, raw.triangles, np.arange(len(none)), none, none).adding(addition, ~none)

    @property
    def raw(self) -> Raw:
        return self.plan.raw

    def adding(self, addition: Addition, fresh: Bools | None = None) -> "Work":
        """Cut new triangles in, and the `fresh` ones anew."""
        raw, new = self.raw, np.ones(len(addition.parent), bool)
        parent, added, loose = np.r_[self.parent, addition.parent], np.r_[self.added, new], np.r_[self.loose, new]
        fresh = np.r_[np.zeros_like(self.added) if fresh is None else fresh, new]
        surface, triangles = raw.surface[parent], np.concatenate([self.triangles, addition.triangles])
        points = np.concatenate([self.points, addition.points])
        cut, attempts = arranged(raw.model, points, triangles, surface, _ranks(raw, surface, added), fresh)
        loose = loose[cut.parent]
        unsure = ~loose & (fresh | (np.bincount(cut.parent, minlength=len(fresh)) > 1))[cut.parent]
        loose[unsure] = _in_rim(self.plan, cut.points, cut.triangles[unsure], surface[cut.parent[unsure]])
        parent, added = parent[cut.parent], added[cut.parent]
        attempted = (*self.attempts, *attempts)
        return Work(self.plan, cut.points, cut.triangles, parent, added, loose, self.removed, attempted)

    def without(self, gone: Bools, reason: str) -> "Work":
        """Returns self if nothing goes."""
        if not gone.any():
            return self
        if gone.all():
            raise OptionError(
                f"Nothing of {self.raw.model.name!r} is left. Is the top below the bottom, or the domain?"
            )
        kept, told = ~gone, gone & ~self.added
        removed = (*self.removed, Removal(reason, self.triangles[told], self.surface[told]))
        triangles, parent, added, loose = self.triangles[kept], self.parent[kept], self.added[kept], self.loose[kept]
        return Work(self.plan, self.points, triangles, parent, added, loose, removed, self.attempts)

    def without_noise(self, times: float = 1.0) -> "Work":
        """Collapse what rounding has made of exact contacts, or details some `times` as large."""
        start = self._soup(self.changed)
        ranks = _ranks(self.raw, self.surface, self.added)
        soup = collapse_thin(start, ranks, times * self.raw.noise, self._firmness())
        return self if soup is start else self._as(soup)

    def _soup(self, fresh: Bools) -> Soup:
        return Soup(self.points, self.triangles, np.arange(len(self.parent)), fresh)

    def contracting(self, ends: Ints) -> "Work":
        """Merge the two points of some edges, and cut whatever then crosses."""
        soup = merged(self._soup(np.zeros_like(self.added)), ends[:, 0], ends[:, 1], self._firmness())
        return self._as(soup).adding(NOTHING, soup.fresh)

    def _as(self, soup: Soup) -> "Work":
        parent, added, loose = (column[soup.parent] for column in (self.parent, self.added, self.loose))
        return replace(self, triangles=soup.triangles, parent=parent, added=added, loose=loose)

    def _firmness(self) -> Ints:
        """For each point, the number of directions in which the walls hold it: three at a corner."""
        walls = np.flatnonzero(self.raw.is_wall[self.surface])
        used, corner = np.unique(self.triangles[walls].ravel(), return_inverse=True)
        normal, held = self.raw.normals[self.parent[walls]].repeat(3, axis=0), np.zeros((len(used), 3, 3))
        np.add.at(held, corner, normal[:, :, None] * normal[:, None, :])
        firmness = np.zeros(len(self.points), np.int64)
        firmness[used] = (np.linalg.eigvalsh(held) > _CREASE).sum(axis=1)
        return firmness

    def noting(self, attempt: Attempt) -> "Work":
        return replace(self, attempts=(*self.attempts, attempt))

    def loosened(self, rows: Bools) -> "Work":
        return replace(self, loose=self.loose | rows)

    @cached_property
    def surface(self) -> Ints:
        return self.raw.surface[self.parent]

    @cached_property
    def areas(self) -> Floats:
        return lengths(face_vectors(self.points, self.triangles))

    @cached_property
    def centres(self) -> Floats:
        return face_centres(self.points, self.triangles)

    @cached_property
    def changed(self) -> Bools:
        """The triangles with a point that is not raw."""
        return self.added | (self.triangles >= len(self.raw.points)).any(axis=1)

    @cached_property
    def edges(self) -> RadialEdges:
        return radial_edges(self.points, self.triangles)

    @cached_property
    def edge_lengths(self) -> Floats:
        return lengths(self.points[self.edges.ends[:, 0]] - self.points[self.edges.ends[:, 1]])

    @cached_property
    def free_sides(self) -> Ints:
        return self.edges.first[self.edges.valence == 1]

    @cached_property
    def on_contact(self) -> Bools:
        """For each edge, whether surfaces meet on it, or a surface meets itself."""
        edges = self.edges
        return (edges.valence > 2) | (self.surface[edges.first // 3] != self.surface[edges.next[edges.first] // 3])

    @cached_property
    def patch(self) -> Ints:
        plain = self.edges.first[~self.on_contact]
        return components(len(self.triangles), plain // 3, self.edges.next[plain] // 3)[1]

    @property
    def loose_patches(self) -> Bools:
        return self.by_patch(~self.loose) == 0

    @property
    def is_leaking(self) -> bool:
        return not self.raw.is_fault[self.surface[self.free_sides // 3]].all()

    def by_patch(self, weights: np.ndarray, rows: Ints | slice = slice(None)) -> Floats:
        """Sum values of some triangles over each patch."""
        return np.bincount(self.patch[rows], weights, self.patch.max() + 1).astype(float)

    @cached_property
    def shapes(self) -> Shapes:
        """Grouped by surface."""
        return index_shapes(self.points, self.triangles, self.surface, len(self.raw.rank))

    @cached_property
    def ungrouped_shapes(self) -> Shapes:
        return index_shapes(self.points, self.triangles)

    @cached_property
    def regions(self) -> tuple[Ints, Floats]:
        """The (m, 2) regions beside each triangle, and their volumes."""
        return find_enclosure(self.points, self.triangles, self.edges)


NOTHING = Addition(np.empty((0, 3)), np.empty((0, 3), np.int64), np.empty(0, np.int64))


def _ranks(raw: Raw, surface: Ints, added: Bools) -> Ints:
    """What was added yields an overlap to the data, unless it is a wall."""
    return raw.rank[surface] + len(raw.rank) * (added & ~raw.is_wall[surface])


def _in_rim(plan: Plan, points: Floats, triangles: Ints, surface: Ints) -> Bools:
    centres, rim = face_centres(points, triangles), np.zeros(len(triangles), bool)
    rows = plan.near_a_rim(centres)
    rim[rows] = plan.in_rim(centres[rows], surface[rows])
    for corner in range(3):
        rim[rim] = plan.in_rim(points[triangles[rim, corner]], surface[rim])
    return rim
