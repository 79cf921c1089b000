"""`OrientedMesh`: a mesh about a local origin, wound consistently, that knows its neighbours and its input faces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.faces import face_vectors
from ..kernels.spatial.nearest import Shapes, index_shapes, nearest
from .arrays import Bools, Floats, Ints, lengths
from .errors import OptionError
from .model import Model, Surface
from .topology import wound_against_patch

# A point is on a mesh within this share of its size: about what single precision keeps.
_ON_MESH = 1e-7
# Or within this share of a triangle's longest edge, over its inside: the smooth surface that it stands for.
_OVER_MESH = 0.25


@dataclass(frozen=True, eq=False)
class OrientedMesh:
    """Triangles keep the order of the model. Side k runs from corner k to corner k + 1."""

    name: str
    points: Floats  # (n, 3) minus the origin
    triangles: Ints  # (m, 3)
    turned: Bools  # (m,) whether a triangle is wound against the input
    face: Ints  # (m,) the input face of each triangle: a quadrilateral has two
    ends: Ints  # (e, 2) the points of each edge
    edges: Ints  # (m, 3) the edge of each side
    neighbours: Ints  # (m, 3) the triangle across each side; -1 unless the edge has exactly two
    part: Ints  # (m,) the connected part

    @classmethod
    def of(cls, model: Model, origin: Floats, face: Ints | None = None) -> "OrientedMesh":
        """All surfaces of a welded model as one mesh."""
        count, whole = len(model.triangles), Model.single(Surface(model.name), model.points, model.triangles)
        edges = whole.topology.edges
        mesh = cls(
            model.name,
            model.points - origin,
            model.triangles,
            np.zeros(count, bool),
            np.arange(count) if face is None else face,
            edges.ends,
            edges.edge.reshape(-1, 3),
            np.where(edges.valence[edges.edge] == 2, edges.next // 3, -1).reshape(-1, 3),
            whole.topology.patch,
        )
        return mesh.turned_over(wound_against_patch(whole))

    def turned_over(self, turn: Bools) -> "OrientedMesh":
        """With the flagged triangles wound the other way."""
        if not turn.any():
            return self
        triangles, edges, neighbours = self.triangles.copy(), self.edges.copy(), self.neighbours.copy()
        triangles[turn] = triangles[turn, ::-1]
        edges[turn], neighbours[turn] = edges[turn][:, [1, 0, 2]], neighbours[turn][:, [1, 0, 2]]
        other = replace(self, triangles=triangles, edges=edges, neighbours=neighbours, turned=self.turned ^ turn)
        if "shapes" in vars(self):  # the tree does not depend on the winding
            vars(other)["shapes"] = self.shapes._replace(triangles=triangles)
        return other

    @cached_property
    def shapes(self) -> Shapes:
        return index_shapes(self.points, self.triangles)

    @cached_property
    def normals(self) -> Floats:
        """As long as the triangles' areas."""
        return face_vectors(self.points, self.triangles)

    @cached_property
    def areas(self) -> Floats:
        return lengths(self.normals)

    @cached_property
    def longest(self) -> Floats:
        """Each triangle's longest edge."""
        tail, head = (np.take(self.points, end, axis=0) for end in self.ends.T)
        return np.maximum.reduce([*lengths(head - tail)[self.edges.T]])

    @cached_property
    def diagonal(self) -> float:
        return float(np.linalg.norm([np.ptp(axis) for axis in self.points.T]))

    @property
    def face_count(self) -> int:
        return int(self.face.max()) + 1

    def at(self, triangle: Ints, weights: Floats) -> Floats:
        """The points with these barycentric weights."""
        return np.einsum("ij,ijk->ik", weights, self.points[self.triangles[triangle]])

    def around(self, triangles: Ints | Bools) -> Bools:
        """These triangles, and all that share a point with one."""
        touched = np.zeros(len(self.points), bool)
        touched[self.triangles[triangles]] = True
        return touched[self.triangles].any(axis=1)

    def locate(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Which of these points are on the mesh, and for those the triangle and the nearest point of it."""
        rows = np.flatnonzero((np.abs(points - self.points[0]) <= 2 * self.diagonal).all(axis=1))
        found = nearest(self.shapes, points[rows])
        weights = weights_in(self.points[self.triangles[found.triangle]], found.point)
        inside = ((weights[:, [2, 0, 1]] > 1e-9) | (self.neighbours[found.triangle] >= 0)).all(axis=1)
        on = found.distance <= _ON_MESH * self.diagonal + inside * _OVER_MESH * self.longest[found.triangle]
        return rows[on], found.triangle[on], found.point[on]


def as_points(given: ArrayLike) -> Floats:
    """(n, 3) coordinates, from those or from one point."""
    try:
        points = np.asarray(given, np.float64)
    except (TypeError, ValueError) as error:
        raise OptionError(f"Points must be numbers: {error}") from error
    if points.size and (points.ndim not in (1, 2) or points.shape[-1] != 3):
        raise OptionError(f"The points have shape {points.shape}, not (n, 3)")
    return points.reshape(-1, 3)


def weights_in(corners: Floats, points: Floats) -> Floats:
    """Barycentric weights that give the points back to rounding, even in triangles with no area.

    Pieces of an overlay can be that thin, and there the ratios of areas that `barycentric` takes are only noise.
    """
    rows = np.arange(len(points))
    tail = lengths(np.roll(corners, -1, axis=1) - corners).argmax(axis=1)
    head, apex = (tail + 1) % 3, (tail + 2) % 3
    base, rise, spoke = (end - corners[rows, tail] for end in (corners[rows, head], corners[rows, apex], points))
    upright = rise - _share(rise, base)[:, None] * base
    high = np.clip(_share(spoke - _share(spoke, base)[:, None] * base, upright), 0, 1)
    far = _share(spoke - high[:, None] * rise, base)  # not clipped: in a sliver it makes up for the noise in `high`
    weights = np.empty((len(points), 3))
    weights[rows, tail], weights[rows, head], weights[rows, apex] = 1 - high - far, far, high
    return weights


def _share(vectors: Floats, of: Floats) -> Floats:
    return np.einsum("ij,ij->i", vectors, of) / np.maximum(np.einsum("ij,ij->i", of, of), 1e-300)
