"""The plan of layered cells: one Voronoi diagram of the map, whose faces follow the outline, faults and lines."""

import numpy as np
from scipy.spatial import Delaunay

from ....kernels.graphs.components import components, first_of_each
from ....kernels.spatial.nearest import index_shapes
from ....kernels.spatial.piercing import pierced
from ....model.arrays import Bools, Floats, lengths
from ....model.errors import OptionError
from ....model.layered.columns import Plan, cross
from ....model.polygons import Polygons, next_corners
from .network import FAULT, LINE, OUTLINE, network_of
from .sites import QHULL, map_sites
from .sizes import MapSizes
from .soundings import Strata
from .traces import roof

_SAME = 1e-5  # of a cell: corners this close are one, as all around a node of the network should be


def voronoi_plan(strata: Strata, sizes: MapSizes, frame: Floats) -> Plan:
    model = strata.model
    roofs = index_shapes(model.points * [1, 1, 0], roof(strata))

    def is_inside(places: Floats) -> Bools:
        ends = (np.column_stack([places, np.full(len(places), z)]) for z in (1.0, -1.0))
        return np.bincount(pierced(roofs, *ends)[0], minlength=len(places)) > 0

    kinds = ((OUTLINE, sizes.outline), (FAULT, sizes.faults), (LINE, sizes.lines))
    network = network_of([(rank, path) for rank, paths in kinds for path in paths], sizes.at)
    if not (network.rank == OUTLINE).any():
        raise OptionError(f"A size of {sizes.size:g} is too large for the outline of {model.name!r}")
    sites = map_sites(network, sizes.wells, sizes.at, frame, sizes.size, is_inside)
    inside = is_inside(sites)
    far = frame.mean(axis=0) + 3 * model.diagonal * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    rows = (sites[inside] - frame[3]) @ np.array([frame[1] - frame[0], frame[0] - frame[3]]).T
    band = np.floor(rows[:, 1] / lengths(frame[3] - frame[0]) / sizes.size)
    return _diagram(sites[inside][np.lexsort((rows[:, 0], band))], np.r_[sites[~inside], far])


def _diagram(sites: Floats, ghosts: Floats) -> Plan:
    """The cells of `sites`, which the ghosts around them keep finite."""
    origin = sites.mean(axis=0)
    places = np.r_[sites, ghosts] - origin
    delaunay = Delaunay(places, qhull_options=QHULL)
    triangles, beside = delaunay.simplices.astype(np.int64), delaunay.neighbors
    a, b, c = places[triangles.T]
    spokes = ((c - a) * lengths(b - a)[:, None] ** 2 - (b - a) * lengths(c - a)[:, None] ** 2)[:, ::-1] * [1, -1]
    with np.errstate(divide="ignore", invalid="ignore"):  # flat triangles lie between ghosts
        spokes /= 2 * cross(b - a, c - a)[:, None]
        centres, (one, side) = a + spokes, np.nonzero(beside > np.arange(len(beside))[:, None])
        other, radius = beside[one, side], lengths(spokes)
        same = lengths(centres[one] - centres[other]) < _SAME * np.minimum(radius[one], radius[other])
    count, corner = components(len(triangles), one[same], other[same])
    centres = centres[first_of_each(corner, count)]

    slots = np.flatnonzero(triangles.ravel() < len(sites))
    site, corner = triangles.ravel()[slots], corner[slots // 3]
    way = centres[corner] - places[site]
    order = np.argsort(8 * site + np.arctan2(way[:, 1], way[:, 0]))
    site, corner = site[order], corner[order]
    fresh = corner != corner[next_corners(np.r_[0, np.cumsum(np.bincount(site))])]
    used, nodes = np.unique(corner[fresh], return_inverse=True)
    polygons = Polygons(np.r_[0, np.cumsum(np.bincount(site[fresh]))], nodes)
    return Plan(np.pad(centres[used] + origin, ((0, 0), (0, 2))), polygons, np.pad(sites, ((0, 0), (0, 2))))
