"""Where a new feature goes, and how large it is: inside the model, even if that is thin, domed or has bays."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..meshing.size_field import size_for_sites
from ..model.arrays import Floats
from ..model.model import Model

_TRIED = 9  # places along each side of the map
_HALVINGS = 6  # of the room asked for: a layer that dips at 30 degrees and is 1% of the map thick needs about five
_SITES = (2_000, 12_000)  # as mesh_volume chooses them
_FINER = 3.0  # cells at a feature, against those elsewhere: plain to see, at about twice the cells
_WELLHEAD = 0.02  # of the depth, above the ground: a head that is exactly on it would be rounded to either side
_RAISES = (0.0, 0.06, -0.06, 0.12, -0.12, 0.18, -0.18, 0.24, -0.24)  # of the depth: tried for a tunnel, in this order
_SHORTENINGS = (1.0, 0.85, 0.7)  # likewise, of its length
_ACROSS_A_BODY = 12  # edges: with fewer, its volume is off by more than the 0.5% at which meshing warns
_STATIONS = 35  # along a tunnel: about a radius apart


class Wish(NamedTuple):
    at: tuple[float, float]  # shares of the map. They differ, so that new features stay clear of each other
    room: tuple[float, float]  # east and north, as shares of the map's shorter side


class Site(NamedTuple):
    at: Floats
    extents: tuple[float, float, float]  # across, along and up, before it is turned
    azimuth: float = 0.0
    dip: float = 0.0
    size: float = 0.0  # of the cells there


_WISHES = {
    "well": Wish((0.55, 0.62), (0.0, 0.0)),
    "tunnel": Wish((0.5, 0.3), (0.5, 0.03)),
    "body": Wish((0.17, 0.62), (0.2, 0.2)),
    "fault": Wish((0.85, 0.5), (0.1, 0.4)),
    "refinement": Wish((0.55, 0.62), (0.2, 0.2)),  # around the well
}
_NEXT = (0.07, 0.13)  # from one feature to the next of its role, as shares of the map


def site_for(role: str, earlier: int, model: Model | None, bounds: Floats) -> Site:
    """For a feature that follows `earlier` of its role. Without a model, all within `bounds` is inside."""
    wish = _WISHES[role]
    shares = 0.1 + (np.add(wish.at, np.multiply(earlier, _NEXT)) - 0.1) % 0.8
    place, (east, north), (low, high) = _room(
        model, bounds, shares, np.multiply(wish.room, min(np.ptp(bounds, axis=0)[:2]))
    )
    depth, middle, fine = high - low, np.r_[place, (low + high) / 2], _cell_size(model, bounds) / _FINER
    if role == "well":
        thickness = float(np.linalg.norm(np.ptp(bounds, axis=0))) / 200  # only to be seen
        head = np.r_[place, high + _WELLHEAD * depth]
        return Site(head, (thickness, rounded(0.8 * depth), thickness), dip=90, size=rounded(fine))
    if role == "tunnel":
        bore = rounded(min(north, depth / 5))
        height, length = (middle[2], east) if model is None else _clear_run(model, middle, east, bore, depth)
        return Site(np.r_[place, height], (bore, rounded(length), bore), azimuth=90, size=rounded(min(fine, bore / 2)))
    if role == "fault":
        return Site(middle, (rounded(north), rounded(min(0.7 * depth, 2 * east)), 1.0), azimuth=90, dip=60)
    extents = (rounded(east), rounded(north), rounded(min(0.5 * depth, 0.75 * east)))
    return Site(middle, extents, size=rounded(fine if role == "refinement" else min(fine, east / _ACROSS_A_BODY)))


def rounded(length: float) -> float:
    """To two figures, as a person would choose it."""
    return float(f"{length:.2g}")


def _clear_run(model: Model, middle: Floats, length: float, bore: float, depth: float) -> tuple[float, float]:
    """A height and a length that keep a tunnel clear of surfaces: grazing one, or ending in one, cuts slivers."""
    from ..kernels.spatial.nearest import index_shapes, nearest

    runs = list(product(middle[2] + depth * np.array(_RAISES), length * np.array(_SHORTENINGS)))
    along = np.linspace(-0.5, 0.5, _STATIONS)
    places = np.array([(middle[0] + share * run, middle[1], height) for height, run in runs for share in along])
    near = nearest(index_shapes(model.points, model.triangles), places).distance.reshape(len(runs), -1) < bore
    height, run = runs[np.argmin(near.sum(axis=1) + _STATIONS * near[:, [0, -1]].any(axis=1))]
    return float(height), float(run)


def _cell_size(model: Model | None, bounds: Floats) -> float:
    if model is None:
        return size_for_sites(float(6 * np.ptp(bounds, axis=0)[:2].prod()), _SITES[1])
    return size_for_sites(model.areas.sum(), int(np.clip(len(model.points), *_SITES)))


def _room(model: Model | None, bounds: Floats, shares: Floats, room: Floats) -> tuple[Floats, Floats, Floats]:
    """A place on the map near the one wished for, the room there, and the heights between which all that is rock."""
    low, span = bounds[0, :2], np.ptp(bounds, axis=0)[:2]
    if model is not None and (layered := ~model.of_kind("fault")).any():
        lattice = (np.array(list(product(range(_TRIED), repeat=2))) + 0.5) / _TRIED
        places = low + span * np.vstack([shares, lattice[np.argsort(np.hypot(*(lattice - shares).T), kind="stable")]])
        columns = _Columns(model.points[model.triangles[layered]])
        for place, halvings in product(places, range(_HALVINGS)):
            if not (depth := np.ptp(columns.heights(place))):
                continue
            around = place + room / 2**halvings * np.array(list(product((-0.5, 0, 0.5), repeat=2)))
            floors, roofs = np.transpose([columns.heights(own) for own in around])
            if (roofs > floors).all() and roofs.min() - floors.max() > depth / 2:
                return place, room / 2**halvings, np.array([floors.max(), roofs.min()])
    return low + span * shares, room, bounds[:, 2]


class _Columns:
    """The triangles above and below places on the map. Raw surfaces have no inside, but they have these."""

    def __init__(self, corners: Floats) -> None:
        self._corners, self._low, self._high = corners, corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)

    def heights(self, place: Floats) -> Floats:
        """The lowest and the highest, or two zeros if there is none."""
        near = self._corners[((self._low <= place) & (place <= self._high)).all(axis=1)]
        ahead, behind = (np.roll(near[..., :2] - place, shift, axis=1) for shift in (-1, 1))
        weights = ahead[..., 0] * behind[..., 1] - ahead[..., 1] * behind[..., 0]
        hit = ((weights >= 0).all(axis=1) | (weights <= 0).all(axis=1)) & weights.any(axis=1)
        z = (weights[hit] * near[hit, :, 2]).sum(axis=1) / weights[hit].sum(axis=1)
        return np.array([z.min(), z.max()]) if len(z) else np.zeros(2)
