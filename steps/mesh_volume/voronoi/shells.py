"""The triangles around each region of a model, and what lies beyond them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....kernels.graphs.components import components, members
from ....kernels.graphs.edges import radial_edges
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ....model.model import Model
from ....model.volume_mesh import padded
from ..assemble import outer_sides
from .restricted import Shell

_FLAT = 1e-9  # radians: triangles that bend by less make one face. Map coordinates round to about 1e-11


class Enclosure(NamedTuple):
    shell: Shell
    label: Ints  # of each triangle: its surface, or on the outside -1 - its side
    beyond: Ints  # the region there, or -1


def enclosures(model: Model, origin: Floats) -> Iterator[Enclosure]:
    """One for each region, about the origin. A fault with the same region on both sides is in none."""
    sides, points = model.regions.sides, model.points - origin
    triangle, side = np.nonzero((sides >= 0) & (sides[:, :1] != sides[:, 1:]))
    region, beyond, in_front = sides[triangle, side], sides[triangle, 1 - side], side[:, None] == 0
    outward = np.where(in_front, model.triangles[triangle][:, [0, 2, 1]], model.triangles[triangle])
    label, outer = model.surface[triangle], beyond < 0
    label[outer] = -1 - outer_sides(points, padded(outward[outer], 4), label[outer])
    for rows in members(region, len(model.regions)):
        used, own = np.unique(outward[rows], return_inverse=True)
        own = own.reshape(-1, 3)
        stretches = _plane_stretches(points[used], own, label[rows] * (len(model.regions) + 1) + beyond[rows])
        yield Enclosure(Shell(points[used], own, *stretches), label[rows], beyond[rows])


def _plane_stretches(points: Floats, triangles: Ints, kind: Ints) -> tuple[Ints, Bools]:
    """The stretch of each triangle, and (m, 3) which sides are inside one. A stretch is of one `kind`."""
    edges, normal = radial_edges(points, triangles), unit_vectors(area_vectors(points[triangles]))
    here, there = np.arange(triangles.size) // 3, edges.next // 3
    plain = edges.valence[edges.edge] == 2
    level = plain & (kind[here] == kind[there]) & (lengths(normal[here] - normal[there]) < _FLAT)
    stretch = components(len(triangles), here[level], there[level])[1]
    return stretch, (plain & (stretch[here] == stretch[there])).reshape(-1, 3)
