"""Which unit of the column each region belongs to, by the vote of the horizons around it.

A horizon over a region is its roof, and one under it its floor. Each votes, by its area, for all the units that can
lie on that side of it. Among the winners, the rock under a conformable roof is that roof's unit. Where erosion or the
domain has taken the roof, it is the unit that lies on the floor, unless the region is too thick for that.

With n surfaces, unit k is the one under horizon k, and unit n + k the one over it, if no horizon comes before.
"""

from functools import cached_property

import numpy as np

from ..kernels.faces import face_centres, face_vectors
from ..kernels.graphs.components import components
from ..kernels.spatial.nearest import index_shapes, nearest
from .arrays import Bools, Floats, Ints, lengths
from .insides import bodies_around
from .interfaces import find_interfaces, horizon_ages, upper_sides
from .report import NOTABLE
from .surfaces import LAYERS, SurfaceMesh

NO_UNIT = -1
_TIE = 1 - 1e-9  # of the best vote: sums of the same areas differ by rounding
_TINY = np.finfo(float).tiny
_PROBES = 256  # triangles of a horizon that tell how thick its unit gets
# A region this many times as thick as a unit ever gets is not that unit with its top eroded: the unit is absent.
# A unit may double across a growth fault, so there is a wide margin unless it is seen to pinch out.
_TOO_THICK, _TOO_THICK_FOR_A_WEDGE = 3.0, 1.0
# A wedge is under a third of its mean thickness on a sixth of its area. A corner that dips onto its base is a speck.
_THINNED, _EDGE = 1 / 3, 0.05


class Layering:
    """The order of a model's horizons, and the unit of each region. Tables have a column for each surface."""

    def __init__(self, model: SurfaceMesh, sides: Ints, volumes: Floats) -> None:
        self.model, self.volumes = model, volumes
        self.interfaces = own = find_interfaces(model, sides)
        self.kinds = np.array([surface.kind for surface in model.surfaces])
        upper, wraps = upper_sides(model, own)
        layered = np.isin(self.kinds, LAYERS)[own.surface]
        on_body = (self.kinds == "body")[own.surface] | (layered & wraps & own.parts)
        self.body: Ints = bodies_around(model, own, on_body, len(volumes))  # the surface around each region, or -1
        self.on_body, self.on_horizon = on_body, layered & ~on_body  # these and the next two are by interface
        self.above, self.below = (own.regions[np.arange(len(upper)), side] for side in (upper, 1 - upper))
        self.roofs, self.floors = self._areas(self.below), self._areas(self.above)  # (r, n)
        self.ages, self._thickest = horizon_ages(model), dict[int, float]()

    @cached_property
    def order(self) -> list[int]:
        """The horizons from the top down. Where nothing else tells, the higher comes first."""
        own, count = self.interfaces, len(self.kinds)
        moment, area = (np.bincount(own.surface, weights, count) for weights in (own.moment[:, 2], own.area))
        height = moment / np.maximum(area, _TINY)
        left, order = np.unique(own.surface[self.on_horizon]).tolist(), []
        while left:
            order.append(min(left, key=lambda index: (self._evidence[left, index].sum(), -height[index])))
            left.remove(order[-1])
        return order

    @cached_property
    def rank(self) -> Ints:
        """Each horizon's place in `order`."""
        rank = np.full(len(self.kinds), -1)
        rank[self.order] = np.arange(len(self.order))
        return rank

    @cached_property
    def precedes(self) -> Bools:
        """(n, n) whether a horizon is known to lie over another. Those that never share a region may be unrelated."""
        return _closure((self._evidence > 0) & (self.rank[:, None] < self.rank))

    @cached_property
    def unit(self) -> Ints:
        """The unit of each region, or NO_UNIT in a model with no horizon."""
        able = self._winners
        unit = np.array([self._chosen(region, own) for region, own in enumerate(able)], np.int64)
        own = self.interfaces
        rows = np.flatnonzero(~self.on_horizon & (own.regions >= 0).all(axis=1))
        contacts = own.regions[rows[np.argsort(-own.area[rows], kind="stable")]].tolist()
        unknown = len(unit) + 1
        # What has neither a conformable roof nor a floor goes with its largest neighbour.
        while unknown > (unknown := int((unit == NO_UNIT).sum())) > 0:
            for one, other in contacts:
                for region, neighbour in ((one, other), (other, one)):
                    if unit[region] == NO_UNIT != unit[neighbour] and able[region, unit[neighbour]]:
                        unit[region] = unit[neighbour]
        return np.where((unit == NO_UNIT) & self.roofs.any(axis=1), self.roofs.argmax(axis=1), unit)

    def horizons_of(self, unit: int) -> tuple[int | None, int | None]:
        """The top and the base of a unit."""
        if unit >= len(self.kinds):
            return None, unit - len(self.kinds)
        return unit, next((index for index in self.order if self.precedes[unit, index]), None)

    @cached_property
    def units(self) -> list[int]:
        """All units from the top down, whether or not a region is left of them."""
        count, on_top = len(self.kinds), self._on_top
        first = [count + index for index in self.order if on_top[index] == index and not self.is_lid[index]]
        return [*first, *self.order]

    @cached_property
    def is_lid(self) -> Bools:
        """For each surface, whether it is a horizon with no rock over it, as a topography is."""
        return self.roofs.any(axis=0) & ~self.floors.any(axis=0)

    @cached_property
    def erodes(self) -> Bools:
        """For each surface, whether it is said or seen to cut into the units under it."""
        only_roof = (self.roofs > 0) & (self.floors == 0)
        cuts = ((only_roof.T.astype(float) @ only_roof > 0) & self.precedes).any(axis=1)
        return (self.kinds == "unconformity") | self.is_lid | cuts

    @cached_property
    def is_bare(self) -> Bools:
        """For each region, whether it has neither a conformable roof nor a floor to tell its unit."""
        return ~(self.floors + self.roofs * ~self.erodes).any(axis=1)

    @cached_property
    def pinches_out(self) -> Bools:
        """For each surface, whether the rock that lies on it goes on over a notable part of an older horizon."""
        beyond = ((self.floors > 0) & (self.roofs == 0)).T @ self.floors
        return (beyond * self.precedes > NOTABLE * self.floors.sum(axis=0)).any(axis=1)

    @cached_property
    def fits(self) -> tuple[Bools, Bools]:
        """Two (n, 2 n) tables: the units that can lie under each horizon, and those that can lie over it."""
        same = np.eye(len(self.kinds), dtype=bool)
        first = self._on_top[:, None] == np.arange(len(same))
        return np.c_[self.precedes | same, same & False], np.c_[self.precedes.T, (self.precedes.T | same) @ first]

    def _areas(self, region: Ints) -> Floats:
        own, areas = self.interfaces, np.zeros((len(self.volumes), len(self.kinds)))
        rows = self.on_horizon & own.parts & (region >= 0)
        np.add.at(areas, (region[rows], own.surface[rows]), own.area[rows])
        return areas

    @cached_property
    def _evidence(self) -> Floats:
        """(n, n) how surely a horizon lies over another. Ages decide, unless all the geometry is against them."""
        seen = np.array([np.minimum(roof[roof > 0, None], self.floors[roof > 0]).sum(axis=0) for roof in self.roofs.T])
        ages, ever = self.ages, _closure(seen > 0)
        is_horizon = np.bincount(self.interfaces.surface, self.on_horizon, len(ages)) > 0
        dated = (ages[:, None] < ages) & (ever | ~ever.T) & is_horizon & is_horizon[:, None]
        return np.where(dated, 1 + seen.sum(), np.maximum(seen - seen.T, 0) * ~dated.T)

    @cached_property
    def _on_top(self) -> Ints:
        """For each horizon that none precedes, the widest such floor of the same rock. -1 for the others."""
        first = (self.rank >= 0) & ~self.precedes.any(axis=0)
        region, horizon = np.nonzero(self.floors * first)
        group = components(len(first) + len(self.volumes), horizon, len(first) + region)[1][: len(first)]
        widest = np.argmax((group[:, None] == group) * (1 + self.floors.sum(axis=0)), axis=1)
        return np.where(first, widest, -1)

    @cached_property
    def _winners(self) -> Bools:
        """(r, 2 n) the units with the best vote."""
        votes = self.roofs @ self.fits[0] + self.floors @ self.fits[1]
        return votes >= _TIE * votes.max(axis=1, keepdims=True)

    def _chosen(self, region: int, able: Bools) -> int:
        upward = [unit for unit in reversed(self.units) if able[unit]]
        tops = [unit for unit in upward if unit < len(self.kinds)]
        for unit in tops:
            if self.roofs[region, unit] and not self.erodes[unit]:
                return unit
        if not upward or not self.floors[region].any():
            return NO_UNIT
        present = (unit for unit in upward[:-1] if unit not in tops or not self.is_too_thick(region, unit))
        return next(present, upward[-1])

    def is_too_thick(self, region: int, top: int) -> bool:
        """Whether a region is too thick to be the unit under a horizon, by what that is where it has both horizons."""
        base, own = self.horizons_of(top)[1], self.interfaces
        if base is None or (self.roofs[region, top] and self.floors[region, base]):
            return False
        plan = np.abs(own.normal[(own.regions == region).any(axis=1) & own.parts, 2]).sum() / 2
        thickness = self.volumes[region] / max(plan, self.floors[region].sum(), self.roofs[region].sum(), _TINY)
        margin = _TOO_THICK_FOR_A_WEDGE if self.pinches_out[top] and self.floors[region, base] else _TOO_THICK
        if top not in self._thickest:
            self._thickest[top] = self._greatest_thickness(top, base)
        return bool(thickness > margin * self._thickest[top])

    def thins_away(self, top: int) -> bool:
        """Whether a unit thins to next to nothing along a block's edge, as one does that wedges out at a fault."""
        model, own, base = self.model, self.interfaces, self.horizons_of(top)[1]
        if base is None:
            return False
        for region in np.flatnonzero(self.roofs[:, top] * self.floors[:, base]):
            roof = ((own.surface == top) & (self.below == region))[own.of]
            floor = ((own.surface == base) & (self.above == region))[own.of]
            probes, areas = (
                face_centres(model.points, model.triangles[roof]),
                lengths(face_vectors(model.points, model.triangles[roof])),
            )
            thickness = nearest(index_shapes(model.points, model.triangles[floor]), probes).distance
            if areas[thickness < _THINNED * np.average(thickness, weights=areas)].sum() > _EDGE * areas.sum():
                return True
        return False

    def _greatest_thickness(self, top: int, base: int) -> float:
        model, own = self.model, self.interfaces
        rows = np.flatnonzero(((own.surface == top) & (np.r_[self.floors[:, base], 0][self.below] > 0))[own.of])
        if not len(rows):
            return np.inf
        probes = face_centres(model.points, model.triangles[rows[:: 1 + len(rows) // _PROBES]])
        return float(nearest(index_shapes(model.points, model.triangles[model.rows(base)]), probes).distance.max())


def _closure(relation: Bools) -> Bools:
    """The transitive closure (Warshall)."""
    relation = relation.copy()
    for middle in np.flatnonzero(relation.any(axis=0) & relation.any(axis=1)):
        relation |= relation[:, middle, None] & relation[middle]
    return relation
