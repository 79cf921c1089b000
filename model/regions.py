"""The closed volumes of a model, with their names, layers and fault blocks."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .naming import name_regions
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
    sides, volumes = enclosed_volumes(model)
    named = name_regions(model, sides, len(volumes))
    order = sorted(range(len(named)), key=lambda region: named[region].name)
    rank = np.r_[np.argsort(order), -1].astype(np.int64)
    names, layer, block = ([named[region][field] for region in order] for field in range(3))
    return Regions(names, volumes[order], rank[sides], layer, block)


def enclosed_volumes(model: SurfaceMesh) -> tuple[Ints, Floats]:
    """The (m, 2) regions on the sides of each triangle, and their volumes, with no names yet. Read-only."""
    return model._enclosure


def _grouped(names: list[str]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for region, name in enumerate(names):
        groups.setdefault(name, []).append(region)
    return groups
