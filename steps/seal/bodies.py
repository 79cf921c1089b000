"""Bodies, such as salt, ore or a tunnel: each takes the place of what is within it, and names its regions."""

from dataclasses import replace

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.domain import is_within
from ...meshing.solids import inner_points
from ...model.arrays import Bools, Floats, Ints
from ...model.column import body_name
from ...model.model import Model, RegionLabels, RegionName
from ...model.regions import region_volumes
from .raw import Raw
from .work import Work


def drop_displaced(work: Work) -> Work:
    """Remove what has the same body on both sides, and gives way to it. That can join no two bodies, nor open one."""
    raw = work.raw
    if not raw.solids or not len(work.regions[1]):
        return work
    sides = work.regions[0]
    front, back = np.r_[_owners(raw, work.points, work.triangles, sides), -1][sides].T
    gone = np.zeros(len(sides), bool)
    for solid in raw.solids:
        gone |= (front == solid.surface) & (back == front) & _yielding(raw, solid.surface)[work.surface]
    return _without_films(work.without(gone, "intruded"), ((front >= 0) & (back == front))[~gone])


def _without_films(work: Work, within: Bools) -> Work:
    """Where a body pokes through a fault by next to nothing, its wall there becomes the fault, and the film its own.

    `within` flags the triangles that have stayed within a body.
    """
    if not within.any():
        return work
    sides, volumes = work.regions
    area = np.bincount(sides.ravel() + 1, work.areas.repeat(2), len(volumes) + 1)[1:]
    is_film = np.r_[2 * volumes <= work.raw.least_gap * area, False]
    poked = within & (is_film[sides[:, 0]] != is_film[sides[:, 1]])
    if not poked.any():
        return work
    is_film[np.setdiff1d(np.arange(len(volumes)), sides[poked])] = False
    walls, parent = is_film[sides].any(axis=1) & work.raw.is_body[work.surface], work.parent.copy()
    under = nearest(index_shapes(work.points, work.triangles[poked]), work.centres[walls]).triangle
    parent[walls] = parent[poked][under]
    # The fault loses nothing by this, so it goes as if it had been added: unreported.
    return replace(work, parent=parent, added=work.added | poked).without(poked, "intruded")


def with_bodies_named(result: Model, raw: Raw) -> Model:
    """Label the regions within each body. Its walls alone cannot tell: they may all have gone to its neighbours."""
    solids = [own for own in raw.solids if raw.model.surfaces[own.surface].kind == "body" and not own.is_labelled]
    sides, volumes = region_volumes(result) if solids else (np.empty((0, 2), np.int64), np.empty(0))
    if not len(volumes):
        return result
    body = _owners(raw, result.points, result.triangles, sides)
    labels = result.labels or RegionLabels((), np.full_like(sides, -1))
    names, label = list(labels.names), np.full(len(volumes) + 1, -1)
    for solid in solids:
        name, own = body_name(raw.model.surfaces[solid.surface]), np.flatnonzero(body == solid.surface)
        label[own] = len(names) + np.arange(len(own))
        names += [RegionName(name if len(own) == 1 else "", name)] * len(own)
    named = result.replace(labels=RegionLabels(tuple(names), np.where(label[sides] >= 0, label[sides], labels.sides)))
    named.adopt_derived(result)
    return named


def _owners(raw: Raw, points: Floats, triangles: Ints, sides: Ints) -> Ints:
    """For each region, the body that wins it, or -1."""
    probes, region = inner_points(points, triangles, sides)
    owner, count = np.full(sides.max() + 1, -1), np.bincount(region)
    for solid in raw.solids:
        owner[2 * np.bincount(region, is_within(raw.model.points, solid.triangles, probes)) > count] = solid.surface
    return owner


def _yielding(raw: Raw, body: int) -> Bools:
    """For each surface, whether a body takes its place. A fault, and an unconformity, may be the younger."""
    surfaces = raw.model.surfaces
    yields = raw.is_layer & [own.name not in raw.lids for own in surfaces]
    yields[body] = False
    for index, other in enumerate(surfaces):
        # A closed horizon has its place among the guessed ages. A body has none, unless it is given.
        ages = [own.age for own in (surfaces[body], other)]
        if other.kind == "unconformity" and surfaces[body].kind != "body":
            ages = [raw.ages[body], raw.ages[index]]
        if other.kind in ("fault", "unconformity") and ages[0] is not None and ages[1] is not None:
            yields[index] = ages[0] < ages[1] and other.name not in raw.lids
    return yields
