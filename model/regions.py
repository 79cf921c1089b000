"""The closed volumes that a model's surfaces bound, with nesting (Caumon et al. 2004).

Each triangle has two faces: 2 t in front, where its normal points, and 2 t + 1 behind. Faces that
look at each other across a radial edge belong to one shell. In each connected part of a model one
shell is its outside; every other shell bounds a region.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels.faces import cone_volumes
from ..kernels.graphs.components import components, first_of_each
from ..kernels.spatial.crossings import triangles_above
from .arrays import Floats, Ints, as_floats
from .model import Model, RegionLabels, RegionName
from .naming import name_regions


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


def find_regions(model: Model) -> Regions:
    sides, volumes = enclosed_volumes(model)
    named = name_regions(model, sides, len(volumes))
    order = sorted(range(len(named)), key=lambda region: named[region].name)
    rank = np.r_[np.argsort(order), -1].astype(np.int64)
    names, layer, block = ([named[region][field] for region in order] for field in range(3))
    return Regions(names, volumes[order], rank[sides], layer, block)


def enclosed_volumes(model: Model) -> tuple[Ints, Floats]:
    """The (m, 2) regions on the sides of each triangle, and their volumes, with no names yet. Read-only."""
    return model._enclosure


def find_enclosure(model: Model) -> tuple[Ints, Floats]:
    edges = model.topology.edges
    triangle = np.arange(len(edges.next)) // 3
    leaving, entering = 2 * triangle + ~edges.forward, (2 * triangle + edges.forward)[edges.next]
    shell_count, shell = components(2 * len(model.triangles), leaving, entering)
    shell = shell.reshape(-1, 2)
    volume = _shell_volumes(model, shell, shell_count)

    part_count, part = components(shell_count, shell[:, 0], shell[:, 1])
    by_volume = np.argsort(volume, kind="stable")
    outside = by_volume[first_of_each(part[by_volume], part_count)]
    closed = volume > 0
    closed[outside] = False
    region = np.where(closed, np.cumsum(closed) - 1, -1)
    if part_count > 1 and closed.any():
        around = _shells_around(model, shell, part, np.where(closed, volume, np.inf))
        region[outside] = np.where(around >= 0, region[around], -1)
    return region[shell], as_floats(np.bincount(region + 1, volume, closed.sum() + 1)[1:])


def _shell_volumes(model: Model, shell: Ints, count: int) -> Floats:
    """Each is summed about a point of its own, so that a tiny one far from the origin keeps its sign."""
    apexes = model.points[model.triangles[first_of_each(shell.ravel(), count) // 2, 0]]
    parting = shell[:, 0] != shell[:, 1]
    front, back = (cone_volumes(model.points, model.triangles, np.where(parting, own, -1), apexes) for own in shell.T)
    return back - front


def _shells_around(model: Model, shell: Ints, part: Ints, volume: Floats) -> Ints:
    """For each connected part, the smallest closed shell of another part around it, or -1."""
    part_count, by_area = int(part.max()) + 1, np.argsort(-model.areas, kind="stable")
    largest = by_area[first_of_each(part[shell[by_area, 0]], part_count)]
    hits = triangles_above(model.points, model.triangles, model.points[model.triangles[largest]].mean(axis=1))
    key, crossings = np.unique(hits[:, :1] * len(part) + shell[hits[:, 1]], return_counts=True)
    probe, met = np.divmod(key, len(part))
    holds = np.flatnonzero((crossings % 2 == 1) & (part[met] != probe) & np.isfinite(volume[met]))
    holds = holds[np.argsort(volume[met[holds]], kind="stable")]
    return np.r_[met[holds], -1][first_of_each(probe[holds], part_count)]


def _grouped(names: list[str]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for region, name in enumerate(names):
        groups.setdefault(name, []).append(region)
    return groups
