"""What every kind of cell mesh derives from the regions of its cells."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .model import RegionName


class CellRegions(ABC):
    """A mix-in for a mesh that has these two fields."""

    region: Ints  # (c,) index into `regions`
    regions: tuple[RegionName, ...]

    @property
    @abstractmethod
    def volumes(self) -> Floats:
        """(c,) of the cells."""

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
