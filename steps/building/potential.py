"""An overturned or vertical series, as level sets of one function in space.

The function is the same at all points of a horizon, and its gradient is the normal of the beds. Its level sets cannot
cross. Faults offset it as they do heights.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_diag, csr_matrix

from ...kernels.fitting.normals import NEIGHBOURS, oriented_normals, principal_axes
from ...meshing.heights import frame_facing
from ...model.arrays import Floats, Ints, lengths
from .kriging import CONSTANT, LINEAR, Covariance, Kriging, Observations, Sites, Term, spread_order
from .lattice import Lattice
from .series import Samples, Series
from .stack import LEAST_THROW, without_small
from .trend import faded, sample_order, scaled, stacking_order, with_arms

_POINTS, _DIPS = 1200, 120  # in the one system
_MOST_NODES = 60_000
_COARSER = 1.4  # than the map's lattice: a level set has about three triangles where a height has one
# Variances of a value, of a dip that was measured, and of one taken from points. A gradient's length is as unsure.
_NOISES = (1e-4**2, 1e-2**2, 0.3**2)
_ONE = np.ones((1, 1))
# A function with a unit gradient that may turn right round within the model, as it does in a recumbent fold.
_TERMS = [
    Term(LINEAR, False, _ONE, 1.0),
    Term(3.0, False, _ONE, 1.0),
    Term(0.5, False, _ONE, 0.03**2),
    Term(CONSTANT, True, _ONE, 0.3**2),
    Term(3.0, True, _ONE, 0.03**2),
]


@dataclass(frozen=True, eq=False)
class Potential:
    series: Series
    lattice: Lattice
    base: Floats  # (nodes,), about a distance towards the younger side
    throws: Floats  # (nodes, faults)
    levels: Floats  # of the horizons

    def values(self, nodes: Ints, sides: np.ndarray) -> Floats:
        """(n, horizons): positive on the younger side of each."""
        values = self.base[nodes]
        for index in np.flatnonzero(sides.any(axis=0)):
            values += self.throws[nodes, index] * sides[:, index]
        values, clear = values[:, None] - self.levels, 0.01 * self.series.volume.size
        return np.asarray(values + np.copysign(clear, values))  # no level set passes through a node

    def above(self, points: Floats, sides: np.ndarray) -> Floats:
        """(n, horizons): about how far points are on the younger side of each horizon."""
        nodes, weights = self.lattice.locate(points)
        return np.asarray(sum(weights[:, k, None] * self.values(nodes[:, k], sides) for k in range(4)))


def built_potential(series: Series) -> Potential:
    volume = series.volume
    samples = series.samples.take(sample_order(series.samples, volume, _POINTS, axes=3))
    kriging = _kriging(series, samples, *_gradients(series, samples))
    cell = max(_COARSER * volume.size, float(np.cbrt(np.ptp(volume.walls.points, axis=0).prod() / _MOST_NODES)))
    lattice = Lattice.around(volume.walls.points, cell * np.eye(3), volume.walls.bounds[0] + 0.4 * cell)
    parts = kriging(scaled(lattice.nodes, volume))[:, 0] * volume.extent
    throws = without_small(parts[:, 1:] * _shares(series, lattice.nodes), LEAST_THROW * volume.size)
    values = Potential(series, lattice, parts[:, 0].copy(), throws, np.zeros(1)).above(samples.points, samples.sides)
    levels = np.bincount(samples.horizon, values[:, 0]) / np.bincount(samples.horizon)
    order = stacking_order(series, levels)
    return Potential(series.ordered(order), lattice, parts[:, 0].copy(), throws, levels[order])


def _shares(series: Series, points: Floats) -> Floats:
    tapers, aways = np.zeros((2, len(series.faults), len(points)))
    for index, fault in enumerate(series.faults):
        tapers[index], aways[index] = fault.taper(*fault.sheet.local(points)[:, :2].T), fault.sheet.level(points)
    return faded(series, series.faults, tapers, aways)


def _kriging(series: Series, samples: Samples, dips: Samples, normals: Floats) -> Kriging:
    """Each point has the value of the first of its horizon. At a dip, the function is level along the bed."""
    both, count = Samples(*map(np.concatenate, zip(samples, dips, strict=True))), len(samples.points)
    sites = Sites(scaled(both.points, series.volume), 0 * both.horizon, both.sides * _shares(series, both.points))
    sites, derivatives = with_arms(sites, count)
    first = np.unique(samples.horizon, return_index=True)[1][samples.horizon]
    rows = np.flatnonzero(first != np.arange(count))
    turned = csr_matrix(block_diag([frame_facing(normal) for normal in normals])) @ derivatives
    mix = csr_matrix(block_diag([np.eye(count)[rows] - np.eye(count)[first[rows]], turned]))
    values = np.r_[np.zeros(len(rows)), np.tile([0.0, 0.0, 1.0], len(normals))]
    group = np.r_[np.zeros(len(rows), np.int64), np.tile([1, 1, 2] if len(series.dips[1]) else [2, 2, 2], len(normals))]
    data = Observations(sites, values, group, mix)
    return Kriging(data, Covariance.prior(_TERMS, _NOISES))


def _gradients(series: Series, samples: Samples) -> tuple[Samples, Floats]:
    """The dips, all towards the younger side. Where none says which that is, the points of a horizon give normals."""
    dips, normals, polarized = series.dips
    if len(normals):
        rows = spread_order(dips.points, _DIPS)
        dips, normals, polarized = dips.take(rows), normals[rows], polarized[rows]
    if polarized.all() and len(normals):
        return dips, normals
    known = (dips.take(polarized), normals[polarized]) if polarized.any() else _own_normals(series, samples)
    if not len(normals):
        return known
    kriging, volume = _kriging(series, samples, *known), series.volume
    ahead, behind = (kriging(scaled(dips.points + way * volume.size * normals, volume))[:, 0, 0] for way in (1, -1))
    return dips, normals * np.where(polarized | (ahead >= behind), 1, -1)[:, None]


def _own_normals(series: Series, samples: Samples) -> tuple[Samples, Floats]:
    """Those of the best known horizon in its best known block. They point to younger horizons, or else mostly up."""
    group = np.unique(np.c_[samples.horizon, samples.sides], axis=0, return_inverse=True)[1].ravel()
    own = samples.take(group == np.bincount(group).argmax())
    if len(own.points) > NEIGHBOURS:
        normals = oriented_normals(own.points - own.points[0], np.full(len(own.points), -1))[0]
    else:
        plane = series.dips[1][0] if len(series.dips[1]) else principal_axes(own.points)[1][2]
        normals = np.tile(plane, (len(own.points), 1))
    ages = np.array([np.nan if each.data.age is None else each.data.age for each in series.horizons])
    younger = np.nan_to_num(np.sign(ages[own.horizon[0]] - ages[samples.horizon]))
    near = np.array([lengths(own.points - point).argmin() for point in samples.points])
    vote = younger @ np.sign(np.einsum("ij,ij->i", samples.points - own.points[near], normals[near]))
    rows = spread_order(own.points, _DIPS // 4)
    return own.take(rows), normals[rows] * (np.sign(vote or normals[:, 2].sum()) or 1.0)
