"""Centroidal Voronoi tessellation of a volume (Du et al. 1999), by Lloyd's method.

A cell is integrated along rays from its site, each of which ends on the first bisector that it
meets. That needs no clipping, and since the rays come in opposite pairs, a lattice stays as it is.
"""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..scratch import stack_floats
from ..threads import in_chunks
from ..vectors import ZERO, along, at, dot, put, sub
from ..voronoi.neighbours import Neighbours

_PAIRS = 32  # of rays; the centroid is then within about 1% of the cell's size
_REACH = 0.85  # of the site's spacing: where a ray ends at the latest. In the lattice the longest is 0.61
_OVERSHOOT = 1.5  # Lloyd's step is stretched, which about halves the number of steps


def _half_sphere(count: int) -> ndarray:
    """(3, count) directions along a Fibonacci spiral."""
    z, turn = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    return np.array([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


_RAYS = _half_sphere(_PAIRS)


def lloyd_step(neighbours: Neighbours, spacing: ndarray, moving: ndarray) -> ndarray:
    """New places for the `moving` sites. Their density is spacing^-5, which gives cells of that spacing."""
    places = np.empty((len(moving), 3))
    in_chunks(_step_sites, len(moving), neighbours.sites, neighbours.site, spacing, moving, places, grain=1024)
    return places


@kernel
def _step_sites(
    sites: ndarray, near: ndarray, spacing: ndarray, moving: ndarray, places: ndarray, start: int, stop: int
) -> None:
    ahead, behind = stack_floats(32), stack_floats(32)  # 1 / the length of each ray
    for row in range(start, stop):
        site = moving[row]
        point, slope = at(sites, site), ZERO
        for ray in range(_PAIRS):
            ahead[ray] = behind[ray] = 1 / (_REACH * spacing[site])
        for other in near[site]:
            gap = sub(at(sites, other), point)
            x, y, z = pole = along(ZERO, gap, 2 / dot(gap, gap))
            slope = along(slope, pole, 1.5 * (spacing[other] / spacing[site] - 1) / near.shape[1])
            for ray in range(_PAIRS):
                nearness = x * _RAYS[0, ray] + y * _RAYS[1, ray] + z * _RAYS[2, ray]
                ahead[ray] = nearness if nearness > ahead[ray] else ahead[ray]
                behind[ray] = -nearness if -nearness > behind[ray] else behind[ray]
        mass, moment = 0.0, ZERO
        for ray in range(_PAIRS):
            way = _RAYS[0, ray], _RAYS[1, ray], _RAYS[2, ray]
            for length in (1 / ahead[ray], -1 / behind[ray]):
                growth = min(max(1 + 0.75 * length * dot(slope, way), 0.7), 1.4)  # of the spacing, along the ray
                weight = abs(length) ** 3 / growth**5
                mass, moment = mass + weight, along(moment, way, 0.75 * length * weight)
        put(places, row, along(point, moment, _OVERSHOOT / mass))
