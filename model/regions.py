"""The closed volumes of a model, with their names, layers and fault blocks."""

from dataclasses import dataclass

import numpy as np

from ..kernels.graphs.components import components
from .arrays import Floats, Ints
from .column import Unit
from .kinds import GUESSED
from .layering import Layering
from .naming import name_regions, unit_names
from .surfaces import RegionLabels, RegionName, SurfaceMesh


@dataclass(frozen=True, eq=False)
class Regions:
    """Regions in the order of their names. -1 stands for the outside."""

    names: list[str]
    volumes: Floats
    sides: Ints  # (m, 2) the region in front of each triangle and the one behind it
    layer: list[str]  # the layer of each region
    fault_block: list[str]  # the fault block of each region

    def __len__(self) -> int:
        return len(self.names)

    @property
    def front(self) -> Ints:
        return self.sides[:, 0]

    @property
    def back(self) -> Ints:
        return self.sides[:, 1]

    @property
    def layers(self) -> dict[str, list[int]]:
        return _grouped(self.layer)

    @property
    def layer_volumes(self) -> dict[str, float]:
        return {name: float(self.volumes[own].sum()) for name, own in self.layers.items()}

    @property
    def fault_blocks(self) -> dict[str, list[int]]:
        return _grouped(self.fault_block)

    def labels(self) -> RegionLabels:
        """The present names, in the form that `Model.labels` keeps."""
        return RegionLabels(tuple(map(RegionName, self.names, self.layer, self.fault_block)), self.sides)

    def as_list(self) -> list[dict[str, str | float]]:
        return [
            {"name": name, "volume": float(volume), "layer": layer, "fault_block": block}
            for name, volume, layer, block in zip(self.names, self.volumes, self.layer, self.fault_block, strict=True)
        ]


def find_regions(model: SurfaceMesh) -> Regions:
    sides, volumes = region_volumes(model)
    named = name_regions(model, sides, volumes)
    order = sorted(range(len(named)), key=lambda region: named[region].name)
    rank = np.r_[np.argsort(order), -1].astype(np.int64)
    names, layer, block = ([named[region][field] for region in order] for field in range(3))
    return Regions(names, volumes[order], rank[sides], layer, block)


def enclosed_volumes(model: SurfaceMesh) -> tuple[Ints, Floats]:
    """The (m, 2) closed volumes on the sides of each triangle, cavities too, and their sizes. Read-only."""
    return model._enclosure


def find_column(model: SurfaceMesh, regions: Regions) -> tuple[Unit, ...]:
    """The units between the horizons that bound some region, from the top down."""
    if not len(regions):
        return ()
    layering = Layering(model, regions.sides, regions.volumes)
    names, horizons = unit_names(layering, regions.labels().names), model.names
    return tuple(
        Unit(names[unit], *(None if index is None else horizons[index] for index in layering.horizons_of(unit)))
        for unit in layering.units
    )


def region_volumes(model: SurfaceMesh) -> tuple[Ints, Floats]:
    """As `enclosed_volumes`, with cavities counted to the outside.

    Going in from the outside, each boundary begins or ends the domain. What a label names is rock all the same.
    """
    sides, volumes = enclosed_volumes(model)
    is_wall = np.array([own.kind == "boundary" and GUESSED not in own.notes for own in model.surfaces])
    wall, inner = is_wall[model.surface], (sides[:, 0] >= 0) & (sides[:, 1] >= 0)
    if not (wall & inner).any():
        return sides, volumes
    a, b, c = model.triangles[wall].T
    shell = components(len(model.points), np.r_[a, a], np.r_[b, c])[1][model.triangles[:, 0]]
    wall &= ~inner | ~np.isin(shell, shell[wall & ~inner])  # what hangs on the outer wall is a partition
    count, space = components(len(volumes), *sides[inner & ~wall].T)
    beside = np.unique(np.r_[space, count][sides[wall | ~inner]], axis=0)
    depth = np.r_[np.full(count, count), 0]
    for _ in range(count):
        np.minimum.at(depth, beside, depth[beside[:, ::-1]] + 1)
    is_rock = depth[space] % 2 == 1
    if model.labels is not None:
        is_rock[sides[(sides >= 0) & (model.labels.sides >= 0) & wall[:, None]]] = True
    return np.r_[np.where(is_rock, np.cumsum(is_rock) - 1, -1), -1][sides], volumes[is_rock]


def _grouped(names: list[str]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for region, name in enumerate(names):
        groups.setdefault(name, []).append(region)
    return groups
