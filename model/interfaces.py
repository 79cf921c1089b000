"""Interfaces: all of one surface that lies between the same two regions, with its upper side or its inside.

A side is told from the whole sheet that an interface belongs to, so neither a small fold nor the winding changes it.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.faces import face_centres, face_vectors
from ..kernels.graphs.components import components
from ..kernels.graphs.keys import first_equal, renumbered
from .arrays import Bools, Floats, Ints, lengths, sums
from .surfaces import LAYERS, SurfaceMesh

# A direction from west to east, a little northwards and downwards. The odd slopes keep symmetric layouts from tying.
EASTWARD = np.array([1.0, 0.3183, -0.1171])
# Shares of a sheet's area, for the length of its summed normals or for their upward part.
_ALL_ROUND = 0.02  # under this they cancel, as those of a closed surface or a tube do
_UPRIGHT = 0.05  # under this the sheet has no upper side: it stands within 3 degrees of the vertical, or folds back
CURVED = 0.7  # under this it is a tight fold or a dome, and has a core


class Interfaces(NamedTuple):
    """One row an interface. Normals point to the first of its two regions."""

    of: Ints  # (m,) the interface of each triangle
    turned: Bools  # (m,) whether the triangle's own normal points to the second
    surface: Ints
    regions: Ints  # (k, 2); -1 is the outside
    area: Floats
    normal: Floats  # (k, 3) the sum of area vectors
    moment: Floats  # (k, 3) the sum of areas times centres, about the model's lowest corner
    flux: Floats  # the sum of area vectors times centres

    @property
    def parts(self) -> Bools:
        """Whether its two regions differ."""
        return self.regions[:, 0] != self.regions[:, 1]

    def bulge(self, rows: Ints, sign: Floats, group: Ints) -> Floats:
        """For groups of rows, each turned by its sign: positive if they curve around what is behind them."""
        area, flux = np.bincount(group, self.area[rows]), np.bincount(group, sign * self.flux[rows])
        normal, moment = sums(group, sign[:, None] * self.normal[rows]), sums(group, self.moment[rows])
        return flux - np.einsum("ij,ij->i", normal, moment) / np.maximum(area, np.finfo(float).tiny)


def find_interfaces(model: SurfaceMesh, sides: Ints) -> Interfaces:
    """From the (m, 2) regions on the sides of the triangles."""
    turned, span = sides[:, 0] > sides[:, 1], int(sides.max()) + 2
    low, high = np.minimum(sides[:, 0], sides[:, 1]), np.maximum(sides[:, 0], sides[:, 1])
    first, of = renumbered(first_equal((model.surface * span + low + 1) * span + high + 1), len(sides))
    normal = face_vectors(model.points, model.triangles) * np.where(turned, -1.0, 1.0)[:, None]
    centre = face_centres(model.points, model.triangles) - model.bounds[0]
    area, flux = sums(of, np.c_[model.areas, np.einsum("ij,ij->i", normal, centre)]).T
    vectors = sums(of, normal), sums(of, centre * model.areas[:, None])
    return Interfaces(of, turned, model.surface[first], np.c_[low[first], high[first]], area, *vectors, flux)


def upper_sides(model: SurfaceMesh, interfaces: Interfaces) -> tuple[Ints, Bools]:
    """For each interface, which of its two regions is stratigraphically above; and whether its sheet wraps a body."""
    sheet, sign = _sheets(model, interfaces)
    area, normal = np.bincount(sheet, interfaces.area), sums(sheet, sign[:, None] * interfaces.normal)
    is_curved = lengths(normal) < CURVED * area
    by_shape = np.where(is_curved, interfaces.bulge(np.arange(len(sheet)), sign, sheet), -normal @ EASTWARD)
    by_age = np.bincount(sheet, sign * _younger_first(model, interfaces))
    up = np.where(np.abs(normal[:, 2]) > _UPRIGHT * area, normal[:, 2], np.where(by_age != 0, by_age, by_shape))
    return (sign * up[sheet] < 0).astype(np.int64), (lengths(normal) < _ALL_ROUND * area)[sheet]


def horizon_ages(model: SurfaceMesh) -> Floats:
    """The age of each surface that is a horizon and has one, and else NaN."""
    return np.array([own.age if own.kind in LAYERS else None for own in model.surfaces], float)


def _sheets(model: SurfaceMesh, interfaces: Interfaces) -> tuple[Ints, Floats]:
    """Join the interfaces where a horizon runs on through a contact. Gives the sheets, and signs that align them."""
    edges, count = model.topology.edges, len(interfaces.area)
    able = model.of_kind(*LAYERS) & interfaces.parts[interfaces.of]
    side = np.flatnonzero((edges.valence > 2)[edges.edge] & able.repeat(3))
    first = first_equal(edges.edge[side] * len(model.surfaces) + model.surface[side // 3])
    second = np.flatnonzero((first != np.arange(len(side))) & (np.bincount(first, minlength=len(side))[first] == 2))
    here, there = side[first[second]], side[second]
    forward = [edges.forward[own] ^ interfaces.turned[own // 3] for own in (here, there)]
    # Item 2 k is interface k as it is, and 2 k + 1 the same turned over.
    one, other = 2 * interfaces.of[here // 3], 2 * interfaces.of[there // 3] + (forward[0] == forward[1])
    winding = components(2 * count, np.r_[one, one ^ 1], np.r_[other, other ^ 1])[1].reshape(-1, 2)
    one_sided = winding[:, 0] == winding[:, 1]
    sheet = np.where(one_sided, 2 * count + np.arange(count), winding.min(axis=1))
    return np.unique(sheet, return_inverse=True)[1], np.where(winding[:, 1] < winding[:, 0], -1.0, 1.0)


def _younger_first(model: SurfaceMesh, interfaces: Interfaces) -> Floats:
    """Positive where the horizons around the first region are the younger, or those around the second the older."""
    ages = horizon_ages(model)
    area = np.zeros((interfaces.regions.max() + 2, len(ages)))
    np.add.at(area, (interfaces.regions, interfaces.surface[:, None]), interfaces.area[:, None])
    area[-1] = 0  # the outside
    first, second = interfaces.regions.T
    return ((area[first] - area[second]) * np.nan_to_num(np.sign(ages[interfaces.surface, None] - ages))).sum(axis=1)
