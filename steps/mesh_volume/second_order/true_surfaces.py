"""Find where on the input's surfaces, and on their lines and creases, a node of the mesh belongs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....kernels.faces import face_vectors
from ....kernels.spatial.nearest import Shapes, index_segments, index_shapes, nearest
from ....model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ....model.model import Model
from ....model.volume_mesh import VolumeMesh, face_area_vectors, padded

_CREASE = 40.0  # degrees: a little under the folds that a remesh keeps, since chords blunt them
_ON_CREASE = 1e-6  # of an edge's length: a remesh puts the ends of a crease's edges exactly on it
_ON_LINE = 0.1  # of an edge's length: ends that are further from their line were moved by a merge
_AXES = np.concatenate([np.eye(3), -np.eye(3)])


class FaceEdges(NamedTuple):
    """The edges of faces on surfaces, once each."""

    ends: Ints  # (e, 2)
    length: Floats
    face: Ints  # one face that has it
    surfaces: Ints  # (e, 2) the first and the last of the surfaces that meet there
    on_line: Bools  # it is a contact or a free border
    on_crease: Bools
    on_triangle: Bools  # not only quadrilaterals have it


def face_edges(mesh: VolumeMesh) -> FaceEdges:
    return _edges_of(mesh.points, mesh.faces, mesh.face_surface)


def _edges_of(points: Floats, faces: Ints, surface: Ints) -> FaceEdges:
    following = np.roll(faces, -1, axis=1)
    face, corner = np.nonzero(faces >= 0)
    tail, head = faces[face, corner], np.where(following < 0, faces[:, :1], following)[face, corner]
    keys = np.minimum(tail, head) * len(points) + np.maximum(tail, head)
    order = np.lexsort((surface[face], keys))
    keys, first, valence = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[first], order[first + valence - 1]
    surfaces, ends = surface[face[np.column_stack([one, other])]], np.column_stack(np.divmod(keys, len(points)))
    normal = unit_vectors(face_area_vectors(points, faces))
    cosine = np.einsum("ij,ij->i", normal[face[one]], normal[face[other]]) * np.where(tail[one] == tail[other], -1, 1)
    on_line = (valence != 2) | (surfaces[:, 0] != surfaces[:, 1])
    return FaceEdges(
        ends,
        lengths(points[ends[:, 1]] - points[ends[:, 0]]),
        face[one],
        surfaces,
        on_line,
        ~on_line & (cosine < np.cos(np.radians(_CREASE))),
        np.logical_or.reduceat(faces[face[order], 3] < 0, first),
    )


@dataclass(frozen=True)
class TrueSurfaces:
    """The mesh must have the model's surfaces and regions, in their order."""

    model: Model

    def nearest(self, mesh: VolumeMesh, faces: Ints, places: Floats) -> Floats:
        """For places near these faces of the mesh, the nearest ones on the surfaces that the faces stand for."""
        surface, sides = mesh.face_surface[faces], np.r_[mesh.region, -1][mesh.face_cells[faces]]
        found = nearest(self._by_surface, places, surface)
        # A chord may cut right through a thin, bent body, and come nearer to its other wall than to its own.
        facing = _towards_later_region(face_area_vectors(mesh.points, mesh.faces[faces]), sides)
        same_regions = (np.sort(sides) == np.sort(self.model.regions.sides[found.triangle])).all(axis=1)
        opposed = same_regions & (np.einsum("ij,ij->i", facing, self._facing[found.triangle]) < 0)
        if opposed.any():
            group = len(_AXES) * surface[opposed] + (facing[opposed] @ _AXES.T).argmax(axis=1)
            again = nearest(self._by_facing, places[opposed], group)
            found.point[opposed] = again.point
        return found.point

    def distances(self, places: Floats, surface: Ints) -> Floats:
        return nearest(self._by_surface, places, surface).distance

    def on_lines(self, mesh: VolumeMesh, edges: FaceEdges) -> tuple[Floats, Bools]:
        """(e, 3, 3) the ends and the middle of each edge, moved onto the line that it follows; and which follow one.

        A line is a contact, a free border or a crease.
        """
        own, ends, count = self._edges, mesh.points[edges.ends], len(self.model.surfaces)
        sharp, rows = own.on_line | own.on_crease, np.flatnonzero(edges.on_line | edges.on_crease)
        places, follows = np.concatenate([ends, ends.mean(axis=1, keepdims=True)], axis=1), edges.on_line.copy()
        if not sharp.any() or not len(rows):
            return places, follows
        pairs, group = np.unique(np.r_[own.surfaces[sharp], edges.surfaces[rows]] @ [count, 1], return_inverse=True)
        known, wanted = np.split(group, [sharp.sum()])
        lines = index_segments(self.model.points, own.ends[sharp], known, len(pairs))
        found = nearest(lines, places[rows].reshape(-1, 3), wanted.repeat(3))
        gap = found.distance.reshape(-1, 3)[:, :2].max(axis=1)
        near = gap <= np.where(edges.on_line[rows], _ON_LINE, _ON_CREASE) * edges.length[rows]
        places[rows[near]], follows[rows[near]] = found.point.reshape(-1, 3, 3)[near], True
        return places, follows

    @cached_property
    def _edges(self) -> FaceEdges:
        return _edges_of(self.model.points, padded(self.model.triangles, 4), self.model.surface)

    @cached_property
    def _by_surface(self) -> Shapes:
        return index_shapes(self.model.points, self.model.triangles, self.model.surface, len(self.model.surfaces))

    @cached_property
    def _facing(self) -> Floats:
        return _towards_later_region(face_vectors(self.model.points, self.model.triangles), self.model.regions.sides)

    @cached_property
    def _by_facing(self) -> Shapes:
        """A group for each surface and each of `_AXES`, with the triangles that look that way at all."""
        row, axis = np.nonzero(self._facing @ _AXES.T > 0)
        group, groups = len(_AXES) * self.model.surface[row] + axis, len(_AXES) * len(self.model.surfaces)
        return index_shapes(self.model.points, self.model.triangles[row], group, groups)


def _towards_later_region(normals: Floats, sides: Ints) -> Floats:
    """Normals that do not depend on the winding. They are zero within one region."""
    return normals * np.sign(sides[:, :1] - sides[:, 1:])
