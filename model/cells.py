"""`Cells`: what a `VolumeMesh` and a `VoronoiGrid` share, and all that code for either may rely on."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from .arrays import Floats, Ints
from .cell_values import HOLDERS, SORTS
from .errors import InvalidModelError
from .model import Model, RegionName, Surface, ZPositive


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cells(ABC):
    """z points up. Treat the arrays as read-only, and use `replace` to change one."""

    if TYPE_CHECKING:  # each kind lists these among its own fields, in the order of its released signature
        points: Floats  # (n, 3)
        region: Ints  # (c,) index into `regions`
        regions: tuple[RegionName, ...]  # name, layer and fault block

    surfaces: tuple[Surface, ...] = ()
    wells: Mapping[str, Ints] = field(default_factory=dict)  # the nodes along each; in a grid, the cells
    lines: Mapping[str, Ints] = field(default_factory=dict)  # the (k, 2) edges along each; in a grid, the cells
    receivers: Mapping[str, int] = field(default_factory=dict)  # the node of each; in a grid, the cell
    properties: Mapping[str, Floats] = field(default_factory=dict)  # (c,), vectors (c, 3) or tensors (c, 3, 3)
    node_properties: Mapping[str, Floats] = field(default_factory=dict)  # the same, with a row for each of `points`
    # The same, with a row for each of `faces`, or in a grid of `connections`. NaN where that is on no fault.
    fault_properties: Mapping[str, Floats] = field(default_factory=dict)
    name: str = "model"
    unit: str = ""
    z_positive: ZPositive = "elevation"  # the convention of the model's source
    notes: Mapping[str, str] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)  # from the step that made it; JSON types

    _GEOMETRY: ClassVar[tuple[str, ...]]  # fields
    _FROM_GEOMETRY: ClassVar[tuple[str, ...]]  # cached, from those alone

    @classmethod
    def in_model(cls, model: Model, **fields: Any) -> Self:
        """Cells with the names of a model's regions and surfaces, its unit and its notes."""
        surfaces = tuple(replace(surface, properties={}) for surface in model.surfaces)
        return cls(regions=model.regions.labels().names, surfaces=surfaces, **heading(model), **fields)

    @property
    def crs(self) -> str:
        """The coordinate system, as a code such as "EPSG:32611" or as WKT; "" if it is not known."""
        return self.notes.get("crs", "")

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        changed = replace(self, **changes)
        if changes.keys().isdisjoint(self._GEOMETRY):
            vars(changed).update({name: vars(self)[name] for name in vars(self).keys() & self._FROM_GEOMETRY})
        return changed

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {len(self)} cells, {len(self.regions)} regions>"

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def volumes(self) -> Floats:
        """(c,) of the cells."""

    @property
    @abstractmethod
    def centres(self) -> Floats:
        """(c, 3) where the cells' values are taken to be."""

    @property
    @abstractmethod
    def row_surface(self) -> Ints:
        """For each row of `fault_properties`, the index of the surface that it lies on, or -1."""

    @property
    def diagonal(self) -> float:
        """Of the box around them."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @property
    def region_volumes(self) -> Floats:
        return np.bincount(self.region, self.volumes, len(self.regions)).astype(np.float64)

    @property
    def layers(self) -> list[str]:
        return list(dict.fromkeys(region.layer for region in self.regions))

    @property
    def fault_blocks(self) -> list[str]:
        return list(dict.fromkeys(region.fault_block for region in self.regions))

    @property
    def layer(self) -> Ints:
        """(c,) index into `layers`."""
        index = {name: number for number, name in enumerate(self.layers)}
        return np.array([index[region.layer] for region in self.regions])[self.region]

    @property
    def fault_block(self) -> Ints:
        """(c,) index into `fault_blocks`."""
        index = {name: number for number, name in enumerate(self.fault_blocks)}
        return np.array([index[region.fault_block] for region in self.regions])[self.region]

    def region_table(self) -> list[dict[str, Any]]:
        """Each region's names, volume and number of cells, in JSON types."""
        counts = np.bincount(self.region, minlength=len(self.regions))
        rows = zip(self.regions, self.region_volumes.tolist(), counts.tolist(), strict=True)
        return [own._asdict() | {"volume": volume, "cells": count} for own, volume, count in rows]

    def _require_values(self) -> None:
        counts = {"cells": self.__len__, "nodes": lambda: len(self.points), "faults": lambda: len(self.row_surface)}
        for on, holder in HOLDERS.items():
            for name, values in getattr(self, holder).items():
                shape, count = np.shape(values), counts[on]()
                if shape[:1] != (count,) or shape[1:] not in SORTS:
                    raise InvalidModelError(f"Property {name!r} has shape {shape}, not ({count},)")


def heading(source: Model | Cells) -> dict[str, Any]:
    """The fields that pass unchanged between a model and its cells."""
    return {name: getattr(source, name) for name in ("name", "unit", "z_positive", "notes")}
