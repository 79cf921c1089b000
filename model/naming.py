"""Repeatable names for regions, layers and fault blocks.

A name that the model carries in its labels wins. Otherwise a layer is a unit of the column or a body, a fault block is
the regions that meet across anything but faults, and both regions and blocks are numbered by where they lie. No name
depends on the order or the winding of triangles.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import count as counting

import numpy as np

from ..kernels.graphs.components import components
from ..kernels.graphs.keys import first_equal
from .arrays import Floats, Ints
from .column import body_name, unit_name
from .interfaces import EASTWARD
from .layering import Layering
from .surfaces import LAYERS, RegionName, SurfaceMesh


def name_regions(model: SurfaceMesh, sides: Ints, volumes: Floats) -> list[RegionName]:
    """Name the regions found on the (m, 2) `sides` of the triangles."""
    if not len(volumes):
        return []
    labels = np.full_like(sides, -1) if model.labels is None else model.labels.sides
    given = _given_names(model, sides, labels, len(volumes))
    layers = [name.layer for name in given]
    if not all(layers) or (labels[sides >= 0] < 0).any():
        layering = Layering(model, sides, volumes)
        # A new body does not take over the name of the rock whose place it takes.
        foreign = (np.r_[layering.body, -1][sides] >= 0) & ~layering.on_body[layering.interfaces.of, None]
        given = _given_names(model, sides, np.where(foreign, -1, labels), len(volumes))
        layers = _layers(layering, given)
    order = _numbering(model, sides, len(volumes))
    blocks = _fault_blocks(model, sides, given, order)
    names = [name.name for name in given]
    taken = set(names)
    whole = {body_name(own) for own in model.surfaces if own.kind == "body" and layers.count(body_name(own)) == 1}
    for region in order:
        if not names[region]:
            names[region] = layers[region] if layers[region] in whole - taken else _unused(layers[region], taken)
            taken.add(names[region])
    return list(map(RegionName, names, layers, blocks))


def is_derived(region: RegionName) -> bool:
    """Whether a region is called after its layer, and has no name of its own."""
    return bool(re.fullmatch(rf"{re.escape(region.layer)}(_\d+)?", region.name))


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


def _given_names(model: SurfaceMesh, sides: Ints, labels: Ints, count: int) -> list[RegionName]:
    """The label on most of each region's walls. When a region has been cut, its largest part keeps the name."""
    given: dict[int, RegionName] = {}
    if model.labels is not None:
        taken = set()
        for region, label, _ in _totals(sides.ravel(), labels.ravel(), np.repeat(model.areas, 2)):
            if region not in given:
                name = model.labels.names[label]
                given[region] = name._replace(name="") if name.name in taken else name
                taken.add(name.name)
    return [given.get(region, RegionName("")) for region in range(count)]


def _numbering(model: SurfaceMesh, sides: Ints, count: int) -> list[int]:
    position = ((model.points - model.bounds[0]) @ EASTWARD)[model.triangles].sum(axis=1)
    owner, area = sides.ravel() + 1, np.repeat(model.areas, 2)
    mean = np.bincount(owner, area * np.repeat(position, 2), count + 1)[1:] / np.bincount(owner, area, count + 1)[1:]
    return np.argsort(mean, kind="stable").tolist()


def _layers(layering: Layering, given: list[RegionName]) -> list[str]:
    surfaces, units = layering.model.surfaces, unit_names(layering, given)
    # Rock that no horizon parts is named for a horizon that closes on itself within it, if there is one.
    closed = [surfaces[index] for index in layering.body if index >= 0 and surfaces[index].kind in LAYERS]
    host = unit_name(None, closed[0] if closed else None)
    return [
        name.layer or (body_name(surfaces[body]) if body >= 0 else units.get(unit, host))
        for name, body, unit in zip(given, layering.body, layering.unit, strict=True)
    ]


def unit_names(layering: Layering, given: Sequence[RegionName]) -> dict[int, str]:
    """A layer's name that regions were given goes to the unit that has most of it. Horizons name the other units."""
    surfaces, layers = layering.model.surfaces, sorted({name.layer for name in given})
    bodies = {body_name(surface) for surface in surfaces if surface.kind == "body"}
    layer = np.array([-1 if own.layer in {"", *bodies} else layers.index(own.layer) for own in given], np.int64)
    in_column = (layering.body < 0) & (layering.roofs + layering.floors).any(axis=1)
    names: dict[int, str] = {}
    # A region that has its unit's top speaks for the unit more surely than one that lacks it.
    has_top = (layering.roofs > 0) & (layering.unit[:, None] == np.arange(len(surfaces)))
    for speaks in (has_top.any(axis=1) | (layering.unit >= len(surfaces)), in_column):
        for unit, own, _ in _totals(layering.unit, np.where(in_column & speaks, layer, -1), layering.volumes):
            if layers[own] not in names.values():
                names.setdefault(unit, layers[own])
    for unit in layering.units:
        top, base = (None if index is None else surfaces[index] for index in layering.horizons_of(unit))
        names.setdefault(unit, unit_name(top, base, list(names.values())))
    return names


def find_fault_blocks(model: SurfaceMesh, sides: Ints, count: int) -> tuple[int, Ints]:
    """Number the groups of regions that meet across anything but faults.

    A cover or a body that lies across a fault is a block of its own, and does not join the two that the fault parts.
    """
    inner = (sides[:, 0] >= 0) & (sides[:, 1] >= 0)
    on_fault, on_cover = model.of_kind("fault"), model.of_kind("unconformity", "body")
    pieces, piece = components(count, *sides[inner & ~on_fault & ~on_cover].T)
    if not on_cover.any():
        return pieces, piece
    keys = (piece[sides[inner & own]] @ (pieces, 1) for own in (on_cover, on_fault))
    touching, parted = (np.column_stack(np.divmod(np.unique(own), pieces)) for own in keys)
    around: list[set[int]] = [set() for _ in range(pieces)]
    for one, other in touching.tolist():
        around[one].add(other)
        around[other].add(one)
    spanning = [own for one, other in parted.tolist() if one != other for own in around[one] & around[other]]
    blocks, block = components(pieces, *touching[~np.isin(touching, spanning).any(axis=1)].T)
    return blocks, block[piece]


def _fault_blocks(model: SurfaceMesh, sides: Ints, given: list[RegionName], order: list[int]) -> list[str]:
    _, block = find_fault_blocks(model, sides, len(given))
    names = {block[region]: given[region].fault_block for region in order if given[region].fault_block}
    taken = {name.fault_block for name in given}
    for region in order:
        if block[region] not in names:
            names[block[region]] = _unused("block", taken)
    return [name.fault_block or names[block[region]] for region, name in enumerate(given)]
