"""What lies beyond each four-sided flank of a stack, and the pyramid that can cap it."""

from collections.abc import Collection

import numpy as np

from ....kernels.graphs.components import components
from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_sets, number_rows
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, sums, unit_vectors
from ....model.volume_mesh import face_area_vectors
from .partition import Skins
from .stacks import Stacks, Surfaces

_PLANAR = 1e-10  # the share of its area that a quadrilateral on the outside may differ by from its two triangles
_CAP_ANGLE = 0.02  # the least sine of the angle at which an apex is seen from the corners of its base
# The apex is tried at these shares of the way to the middle of the next would-be stack, which follows
# a thin layer round a bend; then straight out, at these shares of the root of the base's area.
_ALONG, _OUT = np.array([1.0, 0.4]), np.array([0.4, 0.15, 0.04])
# A flank on a fault that is lower than this share of its width has its first apex at that share of it: nearer
# gives obtuse faces along the fault, and further gives needles across it.
_LOW, _SHARED_OUT = 0.4, 0.22
TRIES = len(_ALONG) + len(_OUT)


class Flanks:
    """Rows are flanks, three a stack."""

    def __init__(self, surfaces: Surfaces, stacks: Stacks, curved: Collection[int] = ()) -> None:
        """The `curved` surfaces may have bent quadrilaterals even where they are the outside of the model."""
        self.surfaces, self.stacks, quads = surfaces, stacks, stacks.flanks
        self.is_quad: Bools = (quads[:, 0] != quads[:, 3]) & (quads[:, 1] != quads[:, 2])
        halves = quads[:, [[0, 1, 2], [0, 2, 3], [1, 2, 3], [1, 3, 0]]]
        on_surface = find_sets(surfaces.triangles, halves.reshape(-1, 3)).reshape(-1, 2, 2)
        whole = (on_surface >= 0).all(axis=2) & self.is_quad[:, None]
        # Each is turned so that its diagonal starts at node 0: a wall's own, or else the one from its lowest node.
        turned = np.where(whole.any(axis=1), whole[:, 1], quads.argmin(axis=1) % 2 == 1)
        self.quads: Ints = np.where(turned[:, None], np.roll(quads, -1, axis=1), quads)
        self.wall: Ints = np.where(whole.any(axis=1)[:, None], on_surface[np.arange(len(quads)), turned * 1], -1)
        self.beyond: Ints = self._regions_beyond()
        self.twin: Ints = self._twins()
        self.faulty: Bools = self.is_quad & ((on_surface >= 0).sum(axis=(1, 2)) != 2 * whole.any(axis=1))
        self.faulty |= self._unfit_walls(curved)
        self._next_middle = self._middles_of_next_stacks(quads)
        self._share_apexes(quads)

    def open_ones(self, alive: Bools) -> Ints:
        """The quadrilaterals of living stacks that face a cavity."""
        met = (self.twin >= 0) & alive[self.twin // 3]
        return np.flatnonzero(self.is_quad & np.repeat(alive, 3) & ~met & (self.beyond >= 0))

    def stack_skins(self, alive: Bools) -> Skins:
        nodes, count = self.stacks.nodes, len(alive)
        sides = self.quads[:, [0, 1, 2, 0, 2, 3]].reshape(count, 6, 3)
        triangles = np.concatenate([nodes[:, None, [0, 2, 1]], nodes[:, None, 3:], sides], axis=1).reshape(-1, 3)
        cell = np.repeat(np.arange(count), 8)
        kept = alive[cell] & (triangles != triangles[:, [1, 2, 0]]).all(axis=1)
        return Skins(triangles[kept], cell[kept], self.stacks.region[cell[kept]])

    def apexes(self, rows: Ints, attempt: Ints) -> tuple[Floats, Bools]:
        """Where these flanks' caps have their apex at this attempt, and whether such a pyramid is sound."""
        corners = self.surfaces.points[self.quads[rows]]
        centre, area = corners.mean(axis=1), face_area_vectors(self.surfaces.points, self.quads[rows])
        height = _OUT[np.clip(attempt - len(_ALONG), 0, len(_OUT) - 1)] * np.sqrt(lengths(area))
        short, middle = 1 - _ALONG[np.minimum(attempt, len(_ALONG) - 1), None], self._next_middle[rows]
        along = middle + short * (centre - middle)  # exactly `middle` at first, so that caps can share it
        apex = np.where((attempt < len(_ALONG))[:, None], along, centre + height[:, None] * unit_vectors(area))
        normals = np.cross(np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners)
        sines = np.einsum("ijk,ijk->ij", unit_vectors(normals), unit_vectors(apex[:, None] - corners))
        return apex, (sines > _CAP_ANGLE).all(axis=1)

    def _regions_beyond(self) -> Ints:
        region, (points, triangles, _, sides) = np.repeat(self.stacks.region, 3), self.surfaces
        rows = np.flatnonzero(self.wall[:, 0] >= 0)
        wall = self.wall[rows, 0]
        outward, own = area_vectors(points[self.quads[rows, :3]]), area_vectors(points[triangles[wall]])
        region[rows] = sides[wall, (np.einsum("ij,ij->i", outward, own) < 0) * 1]
        return region

    def _twins(self) -> Ints:
        """The flank of another stack on the same nodes, or -1."""
        _, number = number_rows(np.sort(self.quads, axis=1))
        rows = np.arange(len(number))
        return np.where(np.bincount(number)[number] == 2, np.bincount(number, rows)[number] - rows, -1).astype(np.int64)

    def _unfit_walls(self, curved: Collection[int]) -> Bools:
        """Two triangles make no quadrilateral if they are on two surfaces, or bent where nothing is beyond them."""
        points, surface = self.surfaces.points, self.surfaces.surface
        halves = lengths(area_vectors(points[self.quads[:, :3]])) + lengths(
            area_vectors(points[self.quads[:, [0, 2, 3]]])
        )
        bent = lengths(face_area_vectors(points, self.quads)) < (1 - _PLANAR) * halves
        bent &= ~np.isin(surface[self.wall[:, 0]], list(curved))
        on_wall = self.wall[:, 0] >= 0
        return on_wall & ((surface[self.wall[:, 0]] != surface[self.wall[:, 1]]) | (bent & (self.beyond < 0)))

    def _share_apexes(self, quads: Ints) -> None:
        """Low flanks that lie above each other on a fault first try one apex: flat tetrahedra would part their caps."""
        points, area = self.surfaces.points, face_area_vectors(self.surfaces.points, quads)
        width = lengths(points[quads[:, 1]] - points[quads[:, 0]])
        is_open = (self.wall[:, 0] >= 0) & (self.beyond >= 0) & (self.twin < 0)
        rows = np.flatnonzero(is_open & (lengths(area) < _LOW * width**2))
        level = np.sort(quads[rows].reshape(-1, 2), axis=1)
        first, edge = number_rows(np.column_stack([level, np.repeat(self.beyond[rows], 2)]))
        count, group = components(len(rows), np.arange(len(edge)) // 2, first[edge] // 2)
        outward = unit_vectors(sums(group, area[rows], count))[group]
        own = points[quads[rows]].mean(axis=1) + _SHARED_OUT * width[rows, None] * outward
        self._next_middle[rows] = (sums(group, own, count) / np.bincount(group, minlength=count)[:, None])[group]

    def _middles_of_next_stacks(self, quads: Ints) -> Floats:
        """Halfway between the triangles beyond each flank's two level edges; NaN if a line is there, or no surface."""
        points, triangles = self.surfaces.points, self.surfaces.triangles
        sides, wanted = side_ends(triangles), quads.reshape(-1, 2)
        first, edge = number_rows(np.sort(np.concatenate([sides, wanted]), axis=1))
        valence = np.bincount(edge[: len(sides)], minlength=len(first))[edge[len(sides) :]]
        thirds = np.bincount(edge[: len(sides)], triangles[:, [2, 0, 1]].ravel(), len(first))[edge[len(sides) :]]
        own = self.stacks.nodes[:, [2, 5, 0, 3, 1, 4]].ravel()
        plain = (valence == 2) & (find_sets(triangles, np.column_stack([wanted, own])) >= 0)
        beyond = np.column_stack([wanted, np.where(plain, thirds.astype(np.int64) - own, 0)])
        centres = np.where(plain[:, None], points[np.sort(beyond, axis=1)].mean(axis=1), np.nan)
        return (centres[::2] + centres[1::2]) / 2
