"""`Juxtaposition`: which layer faces which across a fault, and over what area (Allan 1989)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .overlay import Overlay
from .polygons import Polygons
from .refinement import Refinement
from .surfaces import ZPositive


class Connection(NamedTuple):
    footwall_layer: str
    hanging_wall_layer: str
    footwall_region: str
    hanging_wall_region: str
    area: float  # measured on the footwall


class Diagram(NamedTuple):
    """All that a flat Allan diagram draws, which is also what a saved scene keeps."""

    points: Floats
    polygons: Polygons
    connection: Ints  # of each polygon: a row of the report's connections, or -1
    report: Mapping[str, Any]  # of `juxtapose`
    exaggeration: float
    depths: bool


@dataclass(frozen=True, eq=False)
class Juxtaposition:
    """Side a of the overlay is the footwall, and side b the hanging wall, moved by the slip."""

    fault: str
    slip: tuple[float, ...]
    connections: list[Connection]  # the largest first
    overlay: Overlay
    connection: Ints  # for each piece of the overlay, its connection; -1 if a side has no region
    report: Mapping[str, Any]
    exaggeration: float = 1.0  # of heights in the flat diagram
    z_positive: ZPositive = "elevation"

    def diagram(self) -> tuple[Refinement, Ints]:
        """The Allan diagram: the footwall's polygons, and the connection of each or -1."""
        polygons = self.overlay.refined("a")
        return polygons, np.r_[self.connection, -1][polygons.piece]
