"""Take a surface away. The patches of it that a horizon needs in order to stay closed pass to that horizon."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.graphs.edges import following
from ...model.arrays import Bools, Floats, Ints, lengths
from ...model.errors import OptionError
from ...model.excerpt import excerpt, spliced
from ...model.model import Model
from .roles import inward


def without_surface(model: Model, name: str, kept: Bools) -> tuple[Model, list[dict[str, Any]]]:
    """The model without a surface, whose `kept` triangles pass to horizons; and the area that each of those gets."""
    taker, result, entries = _takers(model, kept), model, []
    for index in np.unique(taker[kept]).tolist():
        rows, surface = kept & (taker == index), model.surfaces[index]
        properties = {
            key: replace(held, values=np.full((rows.sum(), *held.values.shape[1:]), np.nan))
            for key, held in surface.properties.items()
        }
        taken = excerpt(model, rows).replace(surfaces=(replace(surface, properties=properties),))
        result = spliced(result, np.zeros(len(result.triangles), bool), taken)
        area = float(model.areas[rows].sum())
        entries.append(
            {"surface": surface.name, "area": area, "message": f"{surface.name!r} takes an area of {area:.4g}"}
        )
    return excerpt(result, result.surface != model.index(name)), entries


def needed_triangles(model: Model, name: str) -> Bools:
    """Those of a surface without which a horizon would have a free border, or two layers would run together."""
    index, regions, patch = model.index(name), model.regions, model.topology.patch
    own, is_fault = model.surface == index, model.surfaces[index].kind == "fault"
    if len(model.surfaces) == 1 or (not is_fault and ((regions.sides[own] < 0).sum(axis=1) == 1).any()):
        raise OptionError(f"{name!r} bounds the model, which would be open without it. Use `crop` to change the domain")
    needed = np.zeros(model.topology.patch_count, bool)
    sides, ends = _resting(model, own)
    layer = np.unique([*regions.layer, ""], return_inverse=True)[1][regions.sides[own]]
    if is_fault:
        needed[patch[own][layer[:, 0] != layer[:, 1]]] = len(sides) > 0
    else:  # a horizon that ends on it goes straight on, and not back under itself, as far as it parts the same layers
        claim = patch[sides // 3] * len(model.surfaces) + model.surface[ends // 3]
        onward = np.bincount(claim, _straightness(model, sides, ends) * _side_lengths(model, sides))[claim] > 0
        parted = layer.min(axis=1) * (len(regions) + 1) + layer.max(axis=1)
        needed[patch[own][np.isin(parted, parted[np.isin(patch[own], patch[sides[onward] // 3])])]] = True
    edge, area = model.topology.edges.edge[sides], np.bincount(patch, model.areas)
    alone = np.bincount(model.topology.edges.edge[np.repeat(~own, 3)])[edge] == 1
    while (loose := np.flatnonzero(alone & ~np.isin(edge, edge[needed[patch[sides // 3]]]))).size:
        needed[min(patch[sides[loose] // 3], key=area.__getitem__)] = True
    return needed[patch]


def _resting(model: Model, own: Bools) -> tuple[Ints, Ints]:
    """Pairs on one edge: a side of these triangles, and the side with which a horizon ends there."""
    edges, owner = model.topology.edges, np.repeat(model.surface, 3)
    _, fan, count = np.unique(edges.edge * len(model.surfaces) + owner, return_inverse=True, return_counts=True)
    ending = np.repeat(model.of_kind("horizon", "unconformity") & ~own, 3) & (count[fan] == 1)
    sides = np.flatnonzero(np.repeat(own, 3) & model.topology.on_line[edges.edge])
    pairs, other = [], sides
    for step in range(1, int(edges.valence.max())):
        other = edges.next[other]
        pairs.append(np.column_stack([sides, other])[ending[other] & (step < edges.valence[edges.edge[sides]])])
    found = np.concatenate([np.empty((0, 2), np.int64), *pairs])
    return found[:, 0], found[:, 1]


def _straightness(model: Model, sides: Ints, ends: Ints) -> Floats:
    """The cosine of the turn that a horizon makes in going on into the triangle of each side."""
    return -np.einsum("ij,ij->i", inward(model, sides), inward(model, ends))


def _side_lengths(model: Model, sides: Ints) -> Floats:
    corner = model.triangles.ravel()
    return lengths(model.points[corner[sides]] - model.points[corner[following(sides)]])


def _takers(model: Model, kept: Bools) -> Ints:
    """For each kept triangle, the horizon that runs best into its patch, or else into the nearest that has one."""
    patch = model.topology.patch
    sides, ends = _resting(model, kept)
    claims = np.zeros((model.topology.patch_count, len(model.surfaces)))
    weight = _side_lengths(model, sides) * (1.001 + _straightness(model, sides, ends))
    np.add.at(claims, (patch[sides // 3], model.surface[ends // 3]), weight)
    taker, claimed = claims.argmax(axis=1), patch[sides // 3]
    for orphan in np.setdiff1d(patch[kept], claimed) if len(claimed) else ():
        centre = model.points[model.triangles[patch == orphan, 0]].mean(axis=0)
        taker[orphan] = taker[claimed[lengths(model.points[model.triangles.ravel()[sides]] - centre).argmin()]]
    return taker[patch]
