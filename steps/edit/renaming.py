"""Which region, layer and fault block keeps a name when regions are cut or merged."""

import numpy as np

from ...model.arrays import Bools, Ints, area_vectors
from ...model.layering import Layering
from ...model.model import Model, RegionLabels
from ...model.naming import find_fault_blocks


def after_adding(model: Model, added: list[str]) -> Model:
    """The regions under a new horizon lose the labels of those that they were cut from."""
    sides, new = model.regions.sides, np.isin(model.surface, [model.index(name) for name in added])
    layering = Layering(model, sides, model.regions.volumes)
    lower = _lower_regions(model, sides, new & layering.on_horizon[layering.interfaces.of])
    # A horizon that closes on itself has its inside. A body's was named when it was sealed.
    closed = [index for index in map(model.index, added) if model.surfaces[index].kind != "body"]
    lower = np.r_[lower, np.flatnonzero(np.isin(layering.body, closed))]
    assert model.labels is not None
    return model.replace(labels=model.labels._replace(sides=np.where(np.isin(sides, lower), -1, model.labels.sides)))


def before_merging(model: Model, name: str, gone: Bools) -> Model:
    """Take the labels from the regions that are named after a horizon that is to go, or else from those under it."""
    labels, sides, gone = model.regions.labels(), model.regions.sides, gone & ~model.of_kind("fault")
    namesake = np.array([*(layer == name for layer in model.regions.layer), False])[sides]
    settled = gone & (namesake[:, 0] != namesake[:, 1])
    lower = np.r_[sides[settled][namesake[settled]], _lower_regions(model, sides, gone & ~settled)]
    return model.replace(labels=labels._replace(sides=np.where(np.isin(sides, lower), -1, sides)))


def regrouped(model: Model) -> Model:
    """Label the regions afresh. Each fault block has one name: that of its largest region, if no larger has it."""
    regions = model.regions
    count, block = find_fault_blocks(model, regions.sides, len(regions))
    names = dict.fromkeys(range(count), "")
    for region in np.argsort(-regions.volumes, kind="stable"):
        if not names[block[region]] and regions.fault_block[region] not in names.values():
            names[block[region]] = regions.fault_block[region]
    labels = regions.labels()
    renamed = tuple(name._replace(fault_block=names[own]) for name, own in zip(labels.names, block, strict=True))
    result = model.replace(labels=RegionLabels(renamed, labels.sides))
    return result.replace(labels=result.regions.labels())


def _lower_regions(model: Model, sides: Ints, horizon: Bools) -> Ints:
    """The regions that lie under some triangles, on the whole. Of a closed body it is the inside."""
    rows = np.flatnonzero(horizon & (sides >= 0).all(axis=1))
    corners = model.points[model.triangles[rows]]
    rise = area_vectors(corners)[:, 2] * (
        1 + 1e-3 * (corners[:, :, 2].mean(axis=1) - model.bounds[0, 2]) / model.diagonal
    )
    pairs, pair = np.unique(np.sort(sides[rows], axis=1), axis=0, return_inverse=True)
    first_above = np.bincount(pair.ravel(), np.where(sides[rows, 0] < sides[rows, 1], rise, -rise), len(pairs)) > 0
    return np.where(first_above, pairs[:, 1], pairs[:, 0])
