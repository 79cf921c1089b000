"""The fault blocks in which the horizons rest on no data, or on little of what was given."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.errors import place_text
from ...model.model import LAYERS, Model

_NOTABLE_BLOCK = 0.01  # of the horizons' area: a smaller block is a sliver between faults, and not worth a warning
_MISSED = 0.05  # of the volume's grain: ten times what a horizon usually misses the nodes of its grid by
_MOST = 0.5  # of a block's data


class Coverage(NamedTuple):
    """The horizons' data that lie in the model, but for those that an unconformity has cut away."""

    triangle: Ints  # the nearest of its horizon
    distance: Floats  # from that
    is_set_aside: Bools  # for being near a fault


def poorly_covered(model: Model, coverages: Sequence[Coverage], grain: float) -> tuple[list[dict[str, Any]], list[str]]:
    """Each horizon in each fault block in which it has no datum, and warnings for the large blocks that lack data.

    Data that were set aside are no loss if the horizon passes close to them all the same.
    """
    if not coverages:
        return [], []
    data, layered = Coverage(*map(np.concatenate, zip(*coverages, strict=True))), model.of_kind(*LAYERS)
    names, block = np.unique(model.regions.fault_block, return_inverse=True)
    owner = block[model.regions.sides.max(axis=1)]
    entries: list[dict[str, Any]] = []
    warnings = []
    for index, name in enumerate(names.tolist()):
        rows, own = np.flatnonzero(layered & (owner == index)), owner[data.triangle] == index
        unseen = np.setdiff1d(model.surface[rows], model.surface[data.triangle[own & ~data.is_set_aside]])
        entries += [{"block": name, **_patch(model, rows[model.surface[rows] == each])} for each in unseen]
        lack = _lack(data.is_set_aside[own], data.distance[own] > _MISSED * grain)
        if lack and model.areas[rows].sum() > _NOTABLE_BLOCK * model.areas[layered].sum():
            warnings.append(f"The fault block {name!r}, at {place_text(_patch(model, rows)['place'])}, {lack}")
    return entries, warnings


def _patch(model: Model, rows: Ints) -> dict[str, Any]:
    middle = rows[len(rows) // 2]
    place = model.points[model.triangles[middle]].mean(axis=0).tolist()
    return {"surface": model.names[model.surface[middle]], "place": place, "area": float(model.areas[rows].sum())}


def _lack(is_set_aside: Bools, is_missed: Bools) -> str:
    """The end of a sentence on a block with these data, if they leave it in doubt."""
    guess = "Its horizons follow from the blocks around it, and the throws into it are a guess"
    count, lost = len(is_set_aside), f"{is_set_aside.sum():,} of its {len(is_set_aside):,} points"
    advice = "If they are on no ramp, give a smaller `clearance`"
    if not count:
        return f"has no data. {guess}"
    if is_set_aside.all():
        return f"has no data left: all were set aside for being near a fault. {guess}. {advice}"
    if (is_set_aside & is_missed).mean() > _MOST:
        return f"lost {lost}, which were set aside for being near a fault, and its horizons miss most. {advice}"
    return ""
