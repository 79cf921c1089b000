"""`Overlay`: the common refinement of two meshes, with the map between them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from ..kernels.overlay.clipping import Projection
from ..kernels.overlay.pieces import Pieces, outlines
from ..kernels.spatial.nearest import index_shapes, nearest
from .arrays import Floats, Ints, ranks_within
from .errors import OptionError
from .oriented_mesh import OrientedMesh, as_points, weights_in
from .polygons import next_corners
from .refinement import Refinement, refinement
from .report import Attempt, step_report

SideName = Literal["a", "b"]

WHOLE = 1e-10  # a face is wholly matched if its pieces leave less than this share of it
_IN_PIECE = 1e-10  # of the size: a point this near to a piece is in it. Map coordinates are rounded about as much


class Notes(NamedTuple):
    """How the sides were matched."""

    rounds: int = 0  # of projecting
    unfolded_points: int = 0
    warnings: Sequence[str] = ()
    attempts: Sequence[Attempt] = ()
    failure: str = ""  # why there is no piece


class Overlay:
    """A piece is what a face of side a and a face of side b have in common.

    `face_a`, `face_b`, `area_a`, `area_b` and `gap` have one entry a piece. The gap is positive on
    the side of a where most of b lies, and negative where the two have passed through each other.
    """

    def __init__(
        self,
        a: OrientedMesh,
        b: OrientedMesh,
        origin: Floats,
        projection: Projection,
        parts: Pieces,
        unit: str,
        notes: Notes,
        blur: float = 0.0,
    ) -> None:
        """Made by `corefine`. `parts` are the pieces of triangles: those of one pair of faces make a piece.

        Rounding may have left cracks between them, up to `blur` wide.
        """
        self._slack = blur + 4 * np.spacing(np.abs(origin).max())
        self.unit, self.names = unit, (a.name, b.name)
        self._meshes, self._origin, self._projection, self._notes = (a, b), origin, projection, notes
        self._triangles = parts.a, parts.b
        self.face_a: Ints = a.face[parts.a]
        self.face_b: Ints = b.face[parts.b]
        self.area_a: Floats = parts.share_a * a.areas[parts.a]
        self.area_b: Floats = parts.share_b * b.areas[parts.b]
        self.gap: Floats = parts.gap if np.sum(parts.gap * self.area_a) >= 0 else -parts.gap
        self._piece = np.arange(len(parts.a))
        if any((np.diff(mesh.face) <= 0).any() for mesh in self._meshes):
            self._join_parts(b.face_count)

    def __len__(self) -> int:
        return len(self.face_a)

    def __repr__(self) -> str:
        return f"<Overlay: {self.message}>"

    @cached_property
    def unmatched_a(self) -> Floats:
        """For each face of a, the area that has no partner."""
        return self._unmatched(0)

    @cached_property
    def unmatched_b(self) -> Floats:
        """For each face of b, the area that has no partner."""
        return self._unmatched(1)

    @property
    def message(self) -> str:
        """The outcome in a sentence. For an empty overlay, the reason."""
        return str(self.report["message"])

    @cached_property
    def report(self) -> dict[str, Any]:
        """Figures in JSON types."""
        matched = [min(1.0, float(self._areas(k).sum() / self._meshes[k].areas.sum())) for k in range(2)]
        shares = " and ".join(f"{share:.1%} of {name!r}" for share, name in zip(matched, self.names, strict=True))
        notes = self._notes
        message = notes.failure or f"{len(self):,} piece{' covers' if len(self) == 1 else 's cover'} {shares}"
        facts = {
            "message": message,
            "pieces": len(self),
            "matched_a": matched[0],
            "matched_b": matched[1],
            "area_a": float(self.area_a.sum()),
            "area_b": float(self.area_b.sum()),
            "gap_range": [float(self.gap.min()), float(self.gap.max())] if len(self) else None,
            "unit": self.unit,
            "rounds": notes.rounds,
            "unfolded_points": notes.unfolded_points,
        }
        warnings = [notes.failure] if notes.failure else notes.warnings
        return step_report("corefine", message, facts, warnings=warnings, attempts=notes.attempts)

    def to_b(self, points: ArrayLike) -> Floats:
        """The partners on b of (n, 3) points on a. A row is NaN where there is none."""
        return self._partners(points, 0)

    def to_a(self, points: ArrayLike) -> Floats:
        """The partners on a of (n, 3) points on b. A row is NaN where there is none."""
        return self._partners(points, 1)

    def weights(self, *, to: SideName = "b", density: bool = False, whole: bool = False) -> csr_matrix:
        """The matrix of `transfer`: a row for each face of side `to`, a column for each face of the other."""
        target = _side_index(to)
        faces, counts = (self.face_a, self.face_b), [mesh.face_count for mesh in self._meshes]
        side = target if density else 1 - target
        total: np.ndarray = np.bincount(faces[side], self._areas(side), counts[side])
        if not density and not whole:
            total = total + (self.unmatched_a, self.unmatched_b)[side]
        entries = self._areas(side) / total[faces[side]], (faces[target], faces[1 - target])
        return csr_matrix(entries, shape=(counts[target], counts[1 - target]))

    def transfer(self, values: ArrayLike, *, to: SideName = "b", density: bool = False, whole: bool = False) -> Floats:
        """Carry values, a number or a row for each face, to the faces of side `to`.

        An amount is shared among a face's pieces by area. The share of its unmatched rest stays behind
        (see `left_behind`), unless `whole` sends that through the pieces too. With `density`, a face gets
        the area-weighted mean of its partners, or NaN if it has none.
        """
        matrix = self.weights(to=to, density=density, whole=whole)
        moved: Floats = matrix @ self._face_values(values, 1 - _side_index(to))
        if density:
            moved[np.diff(matrix.indptr) == 0] = np.nan
        return moved

    def left_behind(self, amounts: ArrayLike, *, to: SideName = "b", whole: bool = False) -> Floats:
        """What `transfer` leaves on each face for lack of a partner. The two add up to the amounts."""
        source = 1 - _side_index(to)
        rest = (self.unmatched_a, self.unmatched_b)[source]
        matched = np.bincount((self.face_a, self.face_b)[source], self._areas(source), len(rest))
        share = np.divide(rest * (not whole), matched + rest, out=np.ones(len(rest)), where=matched > 0)
        return (self._face_values(amounts, source).T * share).T

    def refined(self, side: SideName) -> Refinement:
        """A side cut into polygons: the pieces, in the same order on both sides, then the unmatched rest."""
        index = _side_index(side)
        traced = outlines(self._projection, *self._triangles)
        points, corners, starts, triangle = refinement(self._meshes, self._triangles, traced, index, WHOLE)
        piece = np.r_[self._piece, np.full(len(triangle) - len(self._piece), -1)]
        faces = [np.r_[self.face_a, -1][piece], np.r_[self.face_b, -1][piece]]
        faces[index] = self._meshes[index].face[triangle]
        gap = np.r_[self.gap, np.nan][piece]
        return Refinement(points + self._origin, corners, starts, piece, faces[0], faces[1], gap)

    def _areas(self, side: int) -> Floats:
        return self.area_b if side else self.area_a

    def _join_parts(self, faces_b: int) -> None:
        pairs, self._piece = np.unique(self.face_a * faces_b + self.face_b, return_inverse=True)
        self.face_a, self.face_b = np.divmod(pairs, faces_b)
        summed = (self.area_a, self.area_b, self.gap * self.area_a)
        self.area_a, self.area_b, moment = (np.bincount(self._piece, own).astype(np.float64) for own in summed)
        self.gap = moment / self.area_a

    def _unmatched(self, side: int) -> Floats:
        mesh = self._meshes[side]
        area = np.bincount(mesh.face, mesh.areas)
        rest = area - np.bincount((self.face_a, self.face_b)[side], self._areas(side), len(area))
        return np.where(rest > WHOLE * area, rest, 0.0)

    def _face_values(self, values: ArrayLike, side: int) -> Floats:
        count = self._meshes[side].face_count
        try:
            array = np.asarray(values, np.float64)
        except (TypeError, ValueError) as error:
            raise OptionError(f"The values to transfer must be numbers: {error}") from error
        if array.ndim not in (1, 2) or len(array) != count:
            raise OptionError(
                f"Side {'ab'[side]} ({self.names[side]!r}) has {count} faces, but the values have shape {array.shape}"
            )
        return array

    def _partners(self, given: ArrayLike, side: int) -> Floats:
        """The map is linear on each triangle of a fan about the middle of each piece."""
        points, own = as_points(given), self._meshes[side]
        partners = np.full(points.shape, np.nan)
        rows, triangles, feet = own.locate(points - self._origin)
        near = np.flatnonzero(own.around(triangles)[self._triangles[side]])
        if len(near):
            places, fans = self._fans(near)
            found = nearest(index_shapes(places[side], fans), feet)
            inside = found.distance <= _IN_PIECE * own.diagonal + self._slack
            hit = fans[found.triangle[inside]]
            weights = weights_in(places[side][hit], found.point[inside])
            partners[rows[inside]] = self._origin + np.einsum("ij,ijk->ik", weights, places[1 - side][hit])
        return partners.reshape(np.shape(given))

    def _fans(self, parts: Ints) -> tuple[list[Floats], Ints]:
        """The corners and then the middles of these parts, on both sides, and the triangles between them."""
        triangles = [own[parts] for own in self._triangles]
        starts, *weights = outlines(self._projection, *triangles)
        part, places = ranks_within(np.diff(starts))[0], []
        for mesh, own, corners in zip(self._meshes, triangles, weights, strict=True):
            ring = mesh.at(own[part], corners)
            places.append(np.concatenate([ring, np.add.reduceat(ring, starts[:-1]) / np.diff(starts)[:, None]]))
        return places, np.column_stack([np.arange(len(part)), next_corners(starts), len(part) + part])


def _side_index(name: str) -> int:
    if name not in ("a", "b"):
        raise OptionError(f"A side is 'a' or 'b', not {name!r}")
    return "ab".index(name)
