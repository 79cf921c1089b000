"""Repeatable names for regions, layers and fault blocks.

A name that the model carries in its labels wins. Otherwise a layer takes the name of the horizon on
top of it, a fault block is the regions that meet across anything but faults, and both regions and
blocks are numbered by where they lie. No name depends on the order or the winding of triangles.
"""

from collections.abc import Iterable
from itertools import count as counting

import numpy as np

from ..kernels.faces import face_vectors
from ..kernels.graphs.components import components
from ..kernels.graphs.keys import first_equal
from .arrays import Floats, Ints
from .surfaces import LAYERS, RegionName, SurfaceMesh

# Regions are numbered along this direction: west to east, with ties broken southwards and downwards.
# The odd slopes keep symmetric layouts from tying.
_NUMBERING = np.array([1.0, 0.3183, -0.1171])
# A horizon that covers less of a region's plan than this is a side contact, such as an onlap.
_CAP_SHARE = 0.02


def name_regions(model: SurfaceMesh, sides: Ints, count: int) -> list[RegionName]:
    """Name the `count` regions found on the (m, 2) `sides` of the triangles."""
    if not count:
        return []
    given = _given_names(model, sides, count)
    order = _numbering(model, sides, count)
    layers = _layers(model, sides, given)
    blocks = _fault_blocks(model, sides, given, order)
    names = [name.name for name in given]
    taken = set(names)
    for region in order:
        if not names[region]:
            names[region] = _unused(layers[region], taken)
    return list(map(RegionName, names, layers, blocks))


def _unused(stem: str, taken: set[str]) -> str:
    name = next(name for number in counting(1) if (name := f"{stem}_{number}") not in taken)
    taken.add(name)
    return name


def _totals(owner: Ints, choice: Ints, weight: Floats) -> Iterable[tuple[int, int, float]]:
    """(owner, choice, summed weight), heaviest first. Negative owners and choices are left out."""
    valid = (owner >= 0) & (choice >= 0)
    if not valid.any():
        return []
    span = int(choice.max()) + 1
    keys = owner[valid] * span + choice[valid]
    first = first_equal(keys)
    total, pairs = np.bincount(first, weight[valid]), np.flatnonzero(first == np.arange(len(first)))
    return [(*divmod(int(keys[k]), span), float(total[k])) for k in pairs[np.lexsort((keys[pairs], -total[pairs]))]]


def _given_names(model: SurfaceMesh, sides: Ints, count: int) -> list[RegionName]:
    """The label on most of each region's walls. When a region has been cut, its largest part keeps the name."""
    given: dict[int, RegionName] = {}
    if model.labels is not None:
        taken = set()
        for region, label, _ in _totals(sides.ravel(), model.labels.sides.ravel(), np.repeat(model.areas, 2)):
            if region not in given:
                name = model.labels.names[label]
                given[region] = name._replace(name="") if name.name in taken else name
                taken.add(name.name)
    return [given.get(region, RegionName("")) for region in range(count)]


def _numbering(model: SurfaceMesh, sides: Ints, count: int) -> list[int]:
    position = ((model.points - model.bounds[0]) @ _NUMBERING)[model.triangles].sum(axis=1)
    owner, area = sides.ravel() + 1, np.repeat(model.areas, 2)
    mean = np.bincount(owner, area * np.repeat(position, 2), count + 1)[1:] / np.bincount(owner, area, count + 1)[1:]
    return np.argsort(mean, kind="stable").tolist()


def _layers(model: SurfaceMesh, sides: Ints, given: list[RegionName]) -> list[str]:
    if all(name.layer for name in given):
        return [name.layer for name in given]
    area, layered = np.repeat(model.areas, 2), np.repeat(model.of_kind(*LAYERS), 2)
    own, other = sides.ravel(), sides[:, ::-1].ravel()
    layers = {region: name.layer for region, name in enumerate(given) if name.layer}
    beyond: dict[int, list[int]] = {}
    for region, neighbour, _ in _totals(own[layered], other[layered], area[layered]):
        beyond.setdefault(region, []).append(neighbour)

    def offer(region: int, layer: str) -> None:
        """The first offer wins, but the two sides of a horizon are never one layer."""
        if all(layers.get(neighbour) != layer for neighbour in beyond.get(region, ())):
            layers.setdefault(region, layer)

    tops, bases = _caps(model, sides, len(given))
    # Regions under one horizon share a layer, so a name given to one of them serves the others.
    under = {horizon: layers[region] for region, horizon in reversed(tops) if region in layers}
    for region, horizon in tops:
        offer(region, under.get(horizon, model.names[horizon]))
    # A region that is open to the sky belongs with the others on the same base.
    over = {horizon: layers[region] for region, horizon in reversed(bases) if region in layers}
    for region, horizon in bases:
        if horizon in over:
            offer(region, over[horizon])
        offer(region, f"above_{model.names[horizon]}")
    # One that no horizon bounds goes with its largest neighbour.
    contacts, known = list(_totals(own[~layered], other[~layered], area[~layered])), -1
    while known < len(layers):
        known = len(layers)
        for region, neighbour, _ in contacts:
            if neighbour in layers:
                offer(region, layers[neighbour])
    return [layers.get(region, "region") for region in range(len(given))]


def _caps(model: SurfaceMesh, sides: Ints, count: int) -> list[list[tuple[int, int]]]:
    """Pairs of a region and a horizon above it, then of a region and a horizon below it; the widest covers first.

    An unconformity caps many layers, so it comes last, and names only those that have no horizon of their own.
    """
    rise = face_vectors(model.points, model.triangles)[:, 2] * (sides[:, 0] != sides[:, 1])
    below, above = np.where(rise > 0, sides[:, 1], sides[:, 0]), np.where(rise > 0, sides[:, 0], sides[:, 1])
    plan = np.bincount(below + 1, np.abs(rise), count + 1)[1:]
    horizon = np.where(model.of_kind(*LAYERS), model.surface, -1)
    caps = []
    for owner in (below, above):
        covers = [
            (model.surfaces[surface].kind == "unconformity", -area / plan[region], region, surface)
            for region, surface, area in _totals(owner, horizon, np.abs(rise))
            if area > _CAP_SHARE * plan[region]
        ]
        caps.append([(region, surface) for _, _, region, surface in sorted(covers)])
    return caps


def _fault_blocks(model: SurfaceMesh, sides: Ints, given: list[RegionName], order: list[int]) -> list[str]:
    joins = sides[~model.of_kind("fault") & (sides[:, 0] >= 0) & (sides[:, 1] >= 0)]
    _, block = components(len(given), joins[:, 0], joins[:, 1])
    names = {block[region]: given[region].fault_block for region in order if given[region].fault_block}
    taken = {name.fault_block for name in given}
    for region in order:
        if block[region] not in names:
            names[block[region]] = _unused("block", taken)
    return [name.fault_block or names[block[region]] for region, name in enumerate(given)]
