"""Where the mesh should be finer: by curvature, near corners or faults, or by a property."""

import numpy as np

from ..kernels.spatial.nearest import barycentric, index_shapes, nearest
from ..kernels.surgery.surgeon import Complex
from ..model.arrays import Floats, area_vectors, as_floats, lengths, unit_vectors
from ..model.errors import OptionError
from ..model.model import Model
from ..model.polygons import sums
from .options import Options
from .original import Original

_SHARPEST = 95  # percentile of curvature that gets the finest triangles


def relative_size(original: Original, domain: Complex, probe: Floats, coarsest: float, options: Options) -> Floats:
    """The edge length at the domain's points, from 1 / contrast to 1. `probe` is the scale to look at there."""
    model, finest = original.model, 1 / options.contrast
    if options.density is None:
        return np.ones(len(domain.points))
    if callable(options.density):
        shares = as_floats(options.density(domain.points.copy()))
        if shares.shape != (len(domain.points),) or not ((shares > 0) & (shares <= 1)).all():
            raise OptionError("A density function must return, for each point, a number above 0 and up to 1")
        return shares
    if options.density == "curvature":
        bend = np.maximum(curvature(original, domain, probe), 1e-6 / model.diagonal)
        return np.clip(finest * np.sqrt(np.percentile(bend, _SHARPEST) / bend), finest, 1.0)
    if options.density == "corners":
        corners = np.flatnonzero(original.features.pinned)
        if not len(corners):
            raise OptionError(f"density is 'corners', but {model.name!r} has no corner")
        features = np.repeat(corners[:, None], 3, axis=1)
    elif options.density == "faults":
        features = model.triangles[model.of_kind("fault")]
    else:
        return 1 / (1 + (options.contrast - 1) * _weights(original, domain, options.density))
    distance = nearest(index_shapes(model.points, features), domain.points).distance
    return np.minimum(finest + options.grade * distance / coarsest, 1.0)


def curvature(original: Original, domain: Complex, probe: Floats) -> Floats:
    """The largest curvature at each point, from how far the sheet leaves its tangent plane a `probe` away.

    Measured at a scale, it is blind to the noise of slivers.
    """
    sheet = np.zeros(len(domain.points), np.int64)
    sheet[domain.triangles] = domain.sheet[:, None]
    own = sheet[domain.triangles] == domain.sheet[:, None]
    area = area_vectors(domain.points[domain.triangles])[np.nonzero(own)[0]]
    up = unit_vectors(sums(domain.triangles[own], area, len(sheet)))
    east = unit_vectors(np.cross(up, np.eye(3)[np.abs(up).argmin(axis=1)]))
    largest = np.zeros(len(sheet))
    for angle in np.radians([0, 60, 120]):
        step = 0.5 * probe[:, None] * (np.cos(angle) * east + np.sin(angle) * np.cross(up, east))
        chords = [nearest(original.shapes, domain.points + way * step, sheet).point - domain.points for way in (1, -1)]
        ahead, behind = lengths(chords[0]), lengths(chords[1])
        turn = np.abs(np.einsum("ij,ij->i", unit_vectors(chords[0]) + unit_vectors(chords[1]), up))
        room = np.minimum(ahead, behind) > 0.2 * probe  # not so at a border
        largest = np.maximum(largest, np.divide(2 * turn, ahead + behind, out=np.zeros_like(turn), where=room))
    return largest


def _weights(original: Original, domain: Complex, name: str) -> Floats:
    """The property at the domain's points, scaled to 0..1. Where sheets meet, the largest."""
    weight = corner_weights(original.model, name)
    point, sheet = np.divmod(np.unique(domain.triangles * domain.sheets + domain.sheet[:, None]), domain.sheets)
    found = nearest(original.shapes, domain.points[point], sheet)
    shares = barycentric(original.model.points[original.model.triangles[found.triangle]], found.point)
    largest = np.zeros(len(domain.points))
    np.maximum.at(largest, point, (shares * weight[found.triangle]).sum(axis=1))
    return largest


def corner_weights(model: Model, name: str) -> Floats:
    """(m, 3). Surfaces without the property, and places without data, count as 0."""
    weight = np.zeros((len(model.triangles), 3))
    for index, surface in enumerate(model.surfaces):
        if name in surface.properties:
            values = surface.properties[name].values
            if values.shape[-1] != 1:
                raise OptionError(f"density {name!r} has {values.shape[-1]} components on {surface.name!r}, not one")
            weight[model.rows(index)] = np.where(np.isfinite(values), values, 0.0).reshape(len(values), -1)
    low, span = weight.min(), np.ptp(weight)
    return (weight - low) / span if span > 0 else np.zeros_like(weight)
