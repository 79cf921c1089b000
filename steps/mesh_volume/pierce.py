"""Give the surfaces a vertex at chosen places."""

import numpy as np

from ...kernels.spatial.nearest import barycentric, index_shapes, nearest
from ...model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.model import Model
from ...model.report import Attempt
from ...model.transfer import with_triangles
from ...model.validity import check, require_valid

_SMOOTH = np.cos(np.radians(25))  # a vertex moves only if all its triangles face the same way, before and after
_SHRINK = 0.2  # and if each keeps this share of its area
_ON_RIM = 0.01  # a place with a smaller barycentric weight goes onto the edge, or the vertex


def pierce(model: Model, places: Floats, may_move: bool, attempts: list[Attempt]) -> tuple[Model, Ints]:
    """The model, and its vertex for each place near it.

    With `may_move`, a vertex nearby goes to the place, which keeps the triangles well shaped. Otherwise,
    or if that makes surfaces cross, a triangle is split and the surfaces keep their shape.
    """
    if not len(places):
        return model, np.empty(0, np.int64)
    if may_move:
        moved, vertices = _pierced(model, places, True)
        if not (findings := check(moved).findings):
            return moved, vertices
        attempts.append(Attempt("moving vertices to the wells and receivers", findings[0].message, "adding new ones"))
    split, vertices = _pierced(model, places, False)
    require_valid(split, "The surfaces cannot take the wells and receivers")
    return split, vertices


def _pierced(model: Model, places: Floats, may_move: bool) -> tuple[Model, Ints]:
    work = _Work(model, may_move)
    first = nearest(index_shapes(model.points, model.triangles), places).triangle
    vertices = [work.add(place, model.triangles[row]) for place, row in zip(places, first, strict=True)]
    changed = with_triangles(model.replace(labels=model.regions.labels()), work.points, work.triangles, work.source)
    return changed, np.array(vertices, np.int64)


class _Work:
    def __init__(self, model: Model, may_move: bool) -> None:
        self.model, self.points, self.triangles = model, model.points.copy(), model.triangles.copy()
        self.source = np.arange(len(model.triangles))
        self.movable = np.full(len(model.points), may_move)
        self.movable[model.topology.edges.ends[model.topology.on_line]] = False

    def add(self, place: Floats, near: Ints) -> int:
        """`near` is the triangle of the untouched model that is nearest to the place."""
        marked = np.zeros(len(self.points), bool)
        marked[near] = True
        rows = np.flatnonzero(marked[self.model.triangles].any(axis=1)[self.source])
        found = nearest(index_shapes(self.points, self.triangles[rows]), place[None])
        row = rows[found.triangle[0]]
        corners = self.triangles[row].copy()
        weights = barycentric(self.points[corners][None], found.point)[0]
        for vertex in corners[np.argsort(-weights)]:
            if self.movable[vertex] and self._move(vertex, place):
                self.movable[vertex] = False
                return int(vertex)
        kept = weights > _ON_RIM
        if kept.sum() == 1:
            self.movable[corners[kept]] = False
            return int(corners[kept][0])
        base, *others = self.points[corners[kept]]
        shares = weights[kept][1:] / weights[kept].sum()
        return self._split(corners[kept], found.point[0] if kept.all() else base + shares @ (others - base))

    def _move(self, vertex: int, place: Floats) -> bool:
        star = self.triangles[(self.triangles == vertex).any(axis=1)]
        level = (self.points[star] == self.points[vertex]).all(axis=(0, 1))
        place = np.where(level, self.points[vertex], place)  # the side of a box stays exactly flat
        before = area_vectors(self.points[star])
        after = area_vectors(np.where((star == vertex)[..., None], place, self.points[star]))
        facing = unit_vectors(before)
        smooth = min(np.abs(facing @ facing.T).min(), (facing * unit_vectors(after)).sum(axis=1).min()) > _SMOOTH
        if smooth and (lengths(after) > _SHRINK * lengths(before)).all():
            self.points[vertex] = place
            return True
        return False

    def _split(self, simplex: Ints, place: Floats) -> int:
        """Put a new vertex on an edge or a triangle, in every triangle that has it."""
        vertex, hit = len(self.points), np.isin(self.triangles, simplex).sum(axis=1) == len(simplex)
        pieces = [np.where(self.triangles[hit] == old, vertex, self.triangles[hit]) for old in simplex]
        self.triangles = np.concatenate([self.triangles[~hit], *pieces])
        self.source = np.r_[self.source[~hit], np.tile(self.source[hit], len(simplex))]
        self.points, self.movable = np.vstack([self.points, place]), np.r_[self.movable, False]
        return vertex
