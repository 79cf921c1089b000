"""Name the rock that bodies have cut off from its horizons, by where those ran before the bodies took their place."""

import numpy as np

from ...kernels.spatial.nearest import index_shapes
from ...kernels.spatial.rays import first_hits
from ...meshing.solids import inner_points
from ...model.arrays import Floats, Ints
from ...model.column import unit_name
from ...model.layering import Layering
from ...model.model import LAYERS, Model, RegionLabels, RegionName
from .raw import Raw
from .work import Work


def with_pockets_named(result: Model, work: Work) -> Model:
    """Label the regions beside a body that have no horizon left. A model that came with labels has its names."""
    raw = work.raw
    if raw.model.labels or not any(each.reason == "intruded" for each in work.removed) or not len(result.regions):
        return result
    sides = result.regions.sides
    layering = Layering(result, sides, result.regions.volumes)
    pockets = np.flatnonzero(layering.is_bare & (layering.body < 0))
    pockets = np.intersect1d(pockets, sides[result.of_kind("body")])
    beds = raw.is_layer & ~raw.is_body & [own.kind in LAYERS for own in raw.model.surfaces]  # a lid may be a boundary
    order = sorted(np.flatnonzero(beds).tolist(), key=lambda index: raw.ages[index] or 0)
    if not len(pockets) or not order:
        return result
    probes, region = inner_points(result.points, result.triangles, sides)
    place, horizons = _places(raw, order, probes), [None, *(raw.model.surfaces[index] for index in order), None]
    labels = result.labels or RegionLabels((), np.full_like(sides, -1))
    names, label = list(labels.names), labels.sides.copy()
    for pocket in pockets:
        if len(votes := place[(region == pocket) & (place >= 0)]):
            unit = np.bincount(votes).argmax()
            label[sides == pocket] = len(names)
            names.append(RegionName("", unit_name(horizons[unit], horizons[unit + 1])))
    return result.replace(labels=RegionLabels(tuple(names), label))


def _places(raw: Raw, order: list[int], probes: Floats) -> Ints:
    """How many of the horizons lie over each probe, or -1 if a borehole meets none of them before a fault.

    The horizon over a probe tells, unless it erodes: then the one under it does.
    """
    model = raw.model
    rows = np.flatnonzero(np.isin(model.surface, order) | raw.is_fault[model.surface])
    shapes, rank = index_shapes(model.points, model.triangles[rows]), np.full(len(model.surfaces) + 1, -1)
    rank[order] = np.arange(len(order))
    surface, none = np.r_[model.surface[rows], -1], np.full(len(probes), -1)
    over, under = (
        surface[first_hits(shapes, probes, np.tile([0, 0, z], (len(probes), 1)), none)[0]] for z in (1.0, -1.0)
    )
    erodes = np.array([*(own.kind == "unconformity" or own.name in raw.lids for own in model.surfaces), False])
    return np.where((rank[over] >= 0) & ~erodes[over], rank[over] + 1, rank[under])
