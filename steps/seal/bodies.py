"""Bodies, such as salt, ore or a tunnel: each takes the place of what is within it, and names its regions."""

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.solids import inner_points, is_well_within
from ...model.arrays import Bools
from ...model.column import body_name
from ...model.model import Model, RegionLabels, RegionName
from ...model.regions import region_volumes
from .raw import Raw
from .work import Work


def drop_displaced(work: Work) -> Work:
    """Remove the patches within each body that give way to it."""
    raw = work.raw
    for place, solid in enumerate(raw.solids):
        yields = _yielding(raw, solid.surface)[work.surface]
        if solid.is_open:
            if (work.surface[work.free_sides // 3] == solid.surface).any():
                continue  # it is not yet known what will close it
            yields &= ~_closing(work, solid.surface)
        inside = np.zeros(len(yields), bool)
        inside[yields] = is_well_within(raw.model.points, solid.triangles, work.centres[yields], raw.noise)
        for later in raw.solids[place + 1 :]:  # a fault may stand for the wall of one that wins over this
            if (rows := np.flatnonzero(inside & ~raw.is_body[work.surface])).size:
                wall = nearest(index_shapes(raw.model.points, later.triangles), work.centres[rows])
                inside[rows] = wall.distance > raw.noise
        work = work.without((work.by_patch(work.areas * np.where(inside, 1, -1)) > 0)[work.patch], "intruded")
    return work


def with_bodies_named(result: Model, raw: Raw) -> Model:
    """Label the regions within each body. Its walls alone cannot tell: they may all have gone to its neighbours."""
    solids = [own for own in raw.solids if raw.model.surfaces[own.surface].kind == "body" and not own.is_labelled]
    sides, volumes = region_volumes(result) if solids else (np.empty((0, 2), np.int64), np.empty(0))
    if not len(volumes):
        return result
    probes, region = inner_points(result.points, result.triangles, sides)
    body = np.full(len(volumes), -1)
    for solid in raw.solids:
        inside = is_well_within(raw.model.points, solid.triangles, probes, 0.0)
        body[2 * np.bincount(region, inside) > np.bincount(region)] = solid.surface
    labels = result.labels or RegionLabels((), np.full_like(sides, -1))
    names, label = list(labels.names), np.full(len(volumes) + 1, -1)
    for solid in solids:
        name, own = body_name(raw.model.surfaces[solid.surface]), np.flatnonzero(body == solid.surface)
        label[own] = len(names) + np.arange(len(own))
        names += [RegionName(name if len(own) == 1 else "", name)] * len(own)
    named = result.replace(labels=RegionLabels(tuple(names), np.where(label[sides] >= 0, label[sides], labels.sides)))
    named.adopt_derived(result)
    return named


def _yielding(raw: Raw, body: int) -> Bools:
    """For each surface, whether a body takes its place. A fault, and an unconformity, may be the younger."""
    surfaces, order = raw.model.surfaces, [solid.surface for solid in raw.solids]
    yields = raw.is_layer & [own.name not in raw.lids for own in surfaces]
    yields[order[order.index(body) :]] = False
    for index, other in enumerate(surfaces):
        # A closed horizon has its place among the guessed ages. A body has none, unless it is given.
        ages = [own.age for own in (surfaces[body], other)]
        if other.kind == "unconformity" and surfaces[body].kind != "body":
            ages = [raw.ages[body], raw.ages[index]]
        if other.kind in ("fault", "unconformity") and ages[0] is not None and ages[1] is not None:
            yields[index] = ages[0] < ages[1] and other.name not in raw.lids
    return yields


def _closing(work: Work, body: int) -> Bools:
    """The triangles of the surfaces that an open body ends on."""
    edges, own = work.edges, (work.surface == body).repeat(3)
    ends_here = np.bincount(edges.edge, own, len(edges.ends)) == 1
    return (work.by_patch(ends_here[edges.edge].reshape(-1, 3).any(axis=1)) > 0)[work.patch]
