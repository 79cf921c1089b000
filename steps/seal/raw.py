"""The input of a seal, in an order that depends on neither the order of the files nor the winding."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from ...kernels.faces import face_vectors
from ...kernels.graphs.components import components
from ...kernels.graphs.edges import RadialEdges, radial_edges
from ...kernels.intersection.soup import repeated
from ...kernels.spatial.crossings import triangles_above
from ...kernels.spatial.nearest import Shapes, index_shapes, nearest
from ...kernels.threads import together
from ...meshing.arrangement import surface_ranks
from ...meshing.domain import outer_skin
from ...meshing.thickness import Separations
from ...model.arrays import Bools, Floats, Ints, unit_vectors
from ...model.closed import is_closed
from ...model.model import Model
from .ages import dated_surfaces
from .solids import ordered_solids

_LEAST_GAP = 1e-5  # of the diagonal: what files with six digits cannot tell from a contact
_LEAST_PLACES = 2**12  # nor can a gap be fewer units of the coordinates' last place than this
_NOISE, _NOISE_PLACES = 1e-11, 2**7  # likewise, for what can only be the work of rounding


class Raw:
    """A welded model with its domain.

    `lids` count as horizons, whatever their kind: True for the top, and False for the bottom. With `keeps_layers`, no
    border is to be closed across a layer. `ledge` is the size of the details that swelling bodies has made.
    """

    def __init__(
        self,
        model: Model,
        lids: Mapping[str, bool] | None = None,
        hard: Collection[str] = (),
        keeps_layers: bool = False,
        ledge: float = 0.0,
    ) -> None:
        self.model, self.lids, self.ledge = model, lids or {}, ledge
        self.keeps_layers, self._apart = keeps_layers, Separations(model)
        kinds = np.array(["horizon" if surface.name in self.lids else surface.kind for surface in model.surfaces])
        self.is_fault: Bools = kinds == "fault"  # these three and `rank` are by surface
        self.is_wall: Bools = kinds == "boundary"
        self.is_layer: Bools = ~self.is_fault & ~self.is_wall
        dated, (order, corners, rows) = together(lambda: dated_surfaces(model, self._apart), lambda: _in_order(model))
        self.hard = hard
        self.ages = [surface.age for surface in dated]  # given or guessed
        self.is_body = self._bodies()
        self.solids = ordered_solids(
            model, np.flatnonzero(self.is_body).tolist(), self.ages, _LEAST_GAP * model.diagonal
        )
        self.rank = surface_ranks(dated, hard, [solid.surface for solid in self.solids])

        rows = rows[np.argsort(self.rank[model.surface[rows]], kind="stable")]
        twice = repeated(corners.take(rows, axis=0), self.rank[model.surface[rows]])
        self.row: Ints = np.delete(rows, twice)  # in `model`
        self.points: Floats = model.points[order]
        self.triangles: Ints = corners.take(self.row, axis=0)
        self.surface: Ints = model.surface[self.row]
        last_place = float(np.spacing(np.abs(model.bounds).max()))
        self.least_gap = max(_LEAST_GAP * self.size, _LEAST_PLACES * last_place, ledge)
        self.noise = max(_NOISE * self.size, _NOISE_PLACES * last_place, ledge)

    @cached_property
    def size(self) -> float:
        """The diagonal of the domain, or of the model if that is smaller."""
        sizes = [self.model.diagonal]
        for own in (self.is_wall[self.surface], ~self.is_wall[self.surface]):
            if len(used := self.triangles.compress(own, axis=0)):
                sizes.append(float(np.linalg.norm([np.ptp(axis[used]) for axis in self.points.T])))
        return min(sizes)

    @cached_property
    def edges(self) -> RadialEdges:
        return radial_edges(self.points, self.triangles)

    @cached_property
    def shapes(self) -> Shapes:
        """Grouped by surface."""
        return index_shapes(self.points, self.triangles, self.surface, len(self.rank))

    @property
    def given_shapes(self) -> Shapes:
        """The same for the model's own triangles, among which coincident surfaces each have theirs."""
        return self._apart.shapes

    @cached_property
    def normals(self) -> Floats:
        """Unit normals, as the model's triangles are wound."""
        return unit_vectors(face_vectors(self.model.points, self.model.triangles.take(self.row, axis=0)))

    @cached_property
    def component(self) -> Ints:
        """For each triangle, the connected part of its surface."""
        here = np.arange(len(self.edges.next)) // 3
        there = self.edges.next // 3
        same = self.surface[here] == self.surface[there]
        return components(len(self.triangles), here[same], there[same])[1]

    @cached_property
    def skin(self) -> Ints:
        """The rows of the walls that enclose the domain. Empty if they are not closed as they stand."""
        walls = np.flatnonzero(self.is_wall[self.surface])
        return walls[outer_skin(self.points, self.triangles[walls])]

    def separation(self, one: int, other: int) -> float:
        """How far one surface usually lies above another."""
        return self._apart.usual(one, other)

    def side_of_lid(self, lid: int, upward: bool, places: Floats) -> Ints:
        """-1 where the lid covers a place from beyond, else 1 where the place is clear beyond it, and 0 in a heave."""
        points, triangles = self.model.points, self.model.triangles[self.model.rows(lid)]
        side, outward = np.zeros(len(places), np.int64), np.array([1.0, 1.0, 1.0 if upward else -1.0])
        side[triangles_above(points * outward, triangles, places * outward)[:, 0]] = -1
        rest, inward = np.flatnonzero(side == 0), outward * (1, 1, -1)
        rest = rest[triangles_above(points * inward, triangles, places[rest] * inward)[:, 0]]
        side[rest] = nearest(self.given_shapes, places[rest], np.full(len(rest), lid)).distance > self.least_gap
        return side

    def _bodies(self) -> Bools:
        """For each surface, whether it is a body, or a horizon that closes on itself."""
        model, bodies = self.model, self.is_layer & [name not in self.lids for name in self.model.names]
        for index in np.flatnonzero(bodies):
            bodies[index] = model.surfaces[index].kind == "body" or is_closed(
                model.points, model.triangles[model.rows(index)]
            )
        return bodies


def _in_order(model: Model) -> tuple[Ints, Ints, Ints]:
    """The points by their coordinates; each triangle's corners among those, rising; and the triangles by their corners.

    Those that have a corner twice are left out of the last.
    """
    order, number = np.lexsort(model.points.T), np.empty(len(model.points), np.int64)
    number[order] = np.arange(len(order))
    a, b, c = number[model.triangles.T]
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    middle = a + b + c - low - high
    rows = np.lexsort((high, low * len(order) + middle))
    return order, np.column_stack([low, middle, high]), rows[((low < middle) & (middle < high))[rows]]
