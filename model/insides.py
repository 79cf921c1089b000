"""Which body each region is the inside of: as its label says, or else as the walls curve."""

import numpy as np

from ..kernels.graphs.components import components
from .arrays import Bools, Ints
from .column import body_name
from .interfaces import Interfaces
from .surfaces import SurfaceMesh

_FLAT = 1e-6  # of a wall's area to the power of 1.5: a flat wall has no inside, and a bulge under this is rounding


def bodies_around(model: SurfaceMesh, interfaces: Interfaces, on_body: Bools, count: int) -> Ints:
    """For each of `count` regions, the surface that it is inside, or -1. `on_body` flags the interfaces of bodies."""
    if not on_body.any():
        return np.full(count, -1)
    by_shape, by_label = _curved_around(model, interfaces, on_body, count), _labelled(model, interfaces, count)
    return np.where((by_shape < 0) | np.isin(by_shape, by_label), by_label, by_shape)


def _labelled(model: SurfaceMesh, interfaces: Interfaces, count: int) -> Ints:
    """The body that is the layer on most of each region's labelled walls, or -1."""
    if model.labels is None:
        return np.full(count, -1)
    bodies = {body_name(own): index for index, own in enumerate(model.surfaces) if own.kind == "body"}
    body = np.array([bodies.get(name.layer, -1) for name in model.labels.names], np.int64)
    regions = interfaces.regions[interfaces.of]
    regions = np.where(interfaces.turned[:, None], regions[:, ::-1], regions)
    row, side = np.nonzero((model.labels.sides >= 0) & (regions >= 0))
    area = np.zeros((count, len(model.surfaces) + 1))
    np.add.at(area, (regions[row, side], body[model.labels.sides[row, side]] + 1), model.areas[row])
    return area.argmax(axis=1) - 1


def _curved_around(model: SurfaceMesh, interfaces: Interfaces, on_body: Bools, count: int) -> Ints:
    """The inside is what a surface curves around. So a body need not be closed: the domain or another may end it."""
    inner = (interfaces.regions >= 0).all(axis=1) & ~on_body & ~_closing(model, interfaces, on_body)
    rooms, room = components(count, *interfaces.regions[inner].T)
    rows, side = np.nonzero((interfaces.regions >= 0) & (on_body & interfaces.parts)[:, None])
    around = np.full(rooms, -1)
    if len(rows):
        keys = np.c_[room[interfaces.regions[rows, side]], interfaces.surface[rows]]
        pairs, pair = np.unique(keys, axis=0, return_inverse=True)
        bulge = interfaces.bulge(rows, 2.0 * side - 1, pair.ravel())
        inside = np.flatnonzero(bulge > _FLAT * np.bincount(pair.ravel(), interfaces.area[rows]) ** 1.5)
        for own, surface in pairs[inside[np.argsort(bulge[inside], kind="stable")]]:
            around[own] = surface
        # A hollow is curved around too, but has nothing beyond its walls except the body.
        beyond = np.r_[around[room], -1][interfaces.regions[rows, 1 - side]]
        around[np.bincount(keys[:, 0], (beyond != around[keys[:, 0]]) | (beyond != keys[:, 1]), rooms) == 0] = -1
    return around[room]


def _closing(model: SurfaceMesh, interfaces: Interfaces, on_body: Bools) -> Bools:
    """The interfaces that a body ends on. They may stand for its wall, and so have it on one side alone."""
    edges = model.topology.edges
    ends = np.bincount(edges.edge, on_body[interfaces.of].repeat(3), len(edges.ends)) == 1
    return np.bincount(interfaces.of, ends[edges.edge].reshape(-1, 3).any(axis=1)) > 0
