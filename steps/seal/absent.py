"""Name the rock where a whole horizon has gone from a block because it lay under an older one.

The result alone cannot tell that from a top that was eroded, or that is above the domain.
"""

import numpy as np

from ...kernels.spatial.nearest import index_shapes
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Floats, area_vectors
from ...model.layering import Layering
from ...model.model import Model
from ...model.naming import is_derived, unit_names
from .work import Work

_MOST = 0.5  # of a region's floor, in plan, must have had the horizon under it


def without_absent_units(model: Model, work: Work) -> Model:
    """Label the regions that would be taken for a unit which was never laid down there."""
    if not any(removal.reason == "onlap" for removal in work.removed) or not len(model.regions):
        return model
    layering = Layering(model, model.regions.sides, model.regions.volumes)
    unit, units = layering.unit.copy(), layering.units
    for place in range(len(units) - 1, 0, -1):
        top = layering.horizons_of(units[place])[0]
        if top is not None and (doubtful := (unit == top) & (layering.roofs[:, top] == 0)).any():
            unit[doubtful & (_share_undercut(model, work, layering, top) > _MOST)] = units[place - 1]
    if np.array_equal(unit, layering.unit):
        return model
    labels = model.regions.labels()
    names, named = unit_names(layering, labels.names), list(labels.names)
    for region in np.flatnonzero((unit != layering.unit) & (layering.body < 0)):
        named[region] = named[region]._replace(layer=names[unit[region]])
    # Those that are called after their layer are numbered anew.
    named = [new._replace(name="") if is_derived(old) else new for old, new in zip(labels.names, named, strict=True)]
    return model.replace(labels=labels._replace(names=tuple(named)))


def _share_undercut(model: Model, work: Work, layering: Layering, top: int) -> Floats:
    """For each region, the share of its floor that a removed part of a horizon lay under."""
    own, index = layering.interfaces, work.raw.model.index(model.names[top])
    pieces = [each.triangles[each.surface == index] for each in work.removed if each.reason == "onlap"]
    corners = work.points[np.concatenate(pieces)]
    seen = np.flatnonzero((own.surface == layering.horizons_of(top)[1])[own.of] | model.of_kind("fault"))
    count = len(layering.volumes) + 1
    if not len(seen) or not len(corners):
        return np.zeros(count - 1)
    up, shapes = np.tile([0, 0, 1.0], (len(corners), 1)), index_shapes(model.points, model.triangles[seen])
    hit = first_hits(shapes, corners.mean(axis=1), up, np.full(len(corners), -1))[0]
    over = np.where(layering.on_horizon, layering.above, -1) + 1
    undercut = np.bincount(np.r_[over[own.of[seen]], 0][hit], np.abs(area_vectors(corners)[:, 2]), count)
    floor = np.bincount(over, np.abs(own.normal[:, 2]), count)
    return np.divide(undercut, floor, out=np.zeros(count), where=floor > 0)[1:]
