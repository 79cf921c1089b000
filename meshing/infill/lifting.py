"""Heights for the new points of an infill, from the surface around it and from a horizon that it can follow."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import GLOBAL_LIMIT, thinned
from ...kernels.fitting.variogram import ONE_BLOCK, USUAL_MODELS, Variogram, fit_variogram
from ...kernels.spatial.nearest import barycentric, index_shapes, nearest
from ...model.arrays import Floats, lengths
from ...model.model import LAYERS, Model
from ..heights import Heights, interpolate
from ..progress import Tick
from .rims import OpenSurface

FEW_PLACES = 12  # up to this many new points lie so near the rim that any variogram gives the same
THINNEST = 0.02  # of its mean thickness: a layer that is carried across a gap never gets thinner than this


class Guide:
    """A horizon that has one height above each place, for its neighbours to follow."""

    def __init__(self, model: Model, index: int) -> None:
        self.name = model.names[index]
        self.points, self.triangles = model.part(index)
        self.flat = self.points * (1, 1, 0)
        self.shapes = index_shapes(self.flat, self.triangles)
        self.tolerance = 1e-9 * float(np.abs(self.flat).max())

    def heights(self, places: Floats) -> Floats:
        """NaN where it does not reach."""
        found = nearest(self.shapes, np.c_[places, np.zeros(len(places))])
        corners = self.triangles[found.triangle]
        heights = np.einsum("ij,ij->i", barycentric(self.flat[corners], found.point), self.points[corners, 2])
        return np.where(found.distance <= self.tolerance, heights, np.nan)


def guides_among(hosts: Sequence[OpenSurface]) -> list[Guide]:
    up = np.array([0.0, 0.0, 1.0])
    return [Guide(each.model, each.index) for each in hosts if each.surface.kind in LAYERS and each.is_one_layer(up)]


def support(local: Floats, rim: Floats, most: int = GLOBAL_LIMIT) -> Floats:
    """The rim, and points that are ever sparser away from it: about `most` in all, where the rim leaves room."""
    distance = cKDTree(rim[:, :2]).query(local[:, :2])[0]
    spacing = float(np.median(cKDTree(rim[:, :2]).query(rim[:, :2], [2])[0]))
    local, distance = local[distance > spacing / 4], distance[distance > spacing / 4]
    band = np.log2(np.maximum(distance / spacing, 1)).astype(int)  # each is twice as far out as the last
    for coarseness in 2.0 ** np.arange(-4, 1):
        cells = {k: spacing * max(0.25, coarseness * 2.0**k) for k in np.unique(band)}
        kept = [local[band == k][thinned(local[band == k, :2], cell)] for k, cell in cells.items()]
        if len(rim) + sum(map(len, kept)) <= most:
            break
    data = np.concatenate([rim, *kept])
    twins = cKDTree(data[:, :2]).query_pairs(spacing / 20, output_type="ndarray")  # the two lips of a slit
    return np.delete(data, twins.max(axis=1, initial=0), axis=0)


def heights_at(data: Floats, places: Floats, kriging: bool, guides: Sequence[Guide], tick: Tick) -> tuple[Heights, str]:
    """Heights from local points, and the name of the horizon followed, if any.

    A layer's thickness varies less than its top, so where a neighbour covers the gap, the thickness is interpolated.
    """
    if not len(places):
        return Heights(np.empty(0), np.empty(0) if kriging else None), ""
    guide, under_data, under_places = _best_guide(data, places, guides)
    known = np.c_[data[:, :2], data[:, 2] - under_data][~np.isnan(under_data)]
    variogram = _variogram_near(known, places) if kriging else None
    heights = interpolate(known, places, variogram, tick)
    if not guide:
        return heights, ""
    mean = known[:, 2].mean()
    thickness = np.sign(mean) * np.maximum(np.sign(mean) * heights.values, THINNEST * abs(mean))
    return heights._replace(values=under_places + thickness), guide.name


def _variogram_near(data: Floats, places: Floats) -> Variogram:
    """From an even sample of the nearer half of the data: a ridge or fault that enters the gap sets its grain."""
    distance = cKDTree(places).query(data[:, :2])[0]
    data = data[np.argsort(distance, kind="stable")[: max(len(data) // 2, ONE_BLOCK)]]
    sample, cell = data, float(lengths(np.ptp(data[:, :2], axis=0))) / len(data)
    while len(sample) > ONE_BLOCK:
        sample, cell = data[thinned(data[:, :2], cell)], 1.2 * cell
    models = ("matern32",) if len(places) <= FEW_PLACES else USUAL_MODELS
    return fit_variogram(sample[:, :2], sample[:, 2], models, noisy=False)


def _best_guide(data: Floats, places: Floats, guides: Sequence[Guide]) -> tuple[Guide | None, Floats, Floats]:
    """The nearest horizon that covers the gap, stays on one side, and explains much of the relief."""
    best: tuple[Guide | None, Floats, Floats] = None, np.zeros(len(data)), np.zeros(len(places))
    least = np.inf
    for guide in guides:
        if np.isnan(under_places := guide.heights(places)).any():
            continue
        under = guide.heights(data[:, :2])
        covered = data[~np.isnan(under)]
        thickness = (data[:, 2] - under)[~np.isnan(under)]
        if len(covered) < len(data) / 2 or not thickness.any():
            continue
        one_sided = abs(thickness.sum()) > 0.98 * np.abs(thickness).sum()
        alike = np.std(thickness) < np.std(covered[:, 2]) and _relief(covered, thickness) < _relief(
            covered, covered[:, 2]
        )
        if one_sided and alike and abs(thickness.mean()) < least:
            best, least = (guide, under, under_places), abs(thickness.mean())
    return best


def _relief(points: Floats, values: Floats) -> float:
    """What is left of the values once a plane is taken off."""
    terms = np.c_[points[:, :2] - points[0, :2], np.ones(len(points))]
    return float(lengths(values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]))
