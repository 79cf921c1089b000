"""`Section`: what a flat slice or a fence shows of surfaces or cells."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .outlines import signed_areas
from .polygons import Polygons
from .surfaces import RegionName, ZPositive

GROUPINGS = {"layer": "layer", "region": "name", "fault_block": "fault_block"}  # and the field of a `RegionName`


class Leg(NamedTuple):
    """One flat part of a section, as it is seen with `right` to the right and `up` upwards."""

    origin: Floats
    right: Floats  # level, and of length 1
    up: Floats  # up the dip; on a map, north
    length: float = math.inf  # to the right of the origin. A whole plane has no end on either side
    start: float = 0.0  # how far along a fence it begins

    @property
    def normal(self) -> Floats:
        """Towards the viewer."""
        (a, b, c), (x, y, z) = self.right.tolist(), self.up.tolist()  # a tenth of the time of np.cross
        return np.array([b * z - c * y, c * x - a * z, a * y - b * x])

    def placed(self, flat: Floats) -> Floats:
        """The places of (n, 2) distances to the right of the origin, and up from it."""
        return self.origin + flat @ np.array([self.right, self.up])


class Trace(NamedTuple):
    """A surface or a well on a section."""

    name: str
    kind: str  # that of the surface, or "well"
    lines: list[Floats]  # each (k, 2), as `Section.flat`
    offset: float = 0.0  # the nearest that a well comes to the section
    crossings: Floats = np.empty((0, 2))  # where a well passes through it


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Section:
    """Polygons of rock, and the traces of surfaces and wells. Raw surfaces give traces alone."""

    legs: tuple[Leg, ...]
    points: Floats  # (n, 3) in the model's coordinates
    flat: Floats  # (n, 2) unfolded, in true lengths: x and y on a map, distance and z on an upright section
    polygons: Polygons  # anticlockwise. Rock with a hole is divided through the hole
    region: Ints  # of each polygon: an index into `regions`
    cell: Ints  # of each polygon; -1 in a section through surfaces
    regions: tuple[RegionName, ...]
    heights: Floats  # of the regions, by which colours are dealt
    traces: tuple[Trace, ...] = ()
    wells: tuple[Trace, ...] = ()
    # How it is drawn
    color_by: str = "layer"
    cell_values: Floats | None = None  # if `color_by` names a property: of all cells, so that sections share a scale
    scale: Mapping[str, Any] = field(default_factory=dict)  # a colour bar to use in place of one over those
    colors: Mapping[str, Sequence[float]] = field(default_factory=dict)  # by name, in place of those dealt
    exaggeration: float = 1.0
    edges: bool = False
    name: str = "model"
    unit: str = ""
    z_positive: ZPositive = "elevation"
    notes: Mapping[str, str] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)

    def replace(self, **changes: Any) -> "Section":
        """A copy with some fields changed."""
        return replace(self, **changes)

    def without(self, names: Set[str]) -> "Section":
        """A copy that lacks the rock of these layers and regions. Traces and wells stay."""
        shown = np.array([names.isdisjoint((own.name, own.layer)) for own in self.regions], bool)
        kept = np.flatnonzero(shown[self.region])
        return self.replace(polygons=self.polygons.take(kept), region=self.region[kept], cell=self.cell[kept])

    def __repr__(self) -> str:
        return f"<Section of {self.name!r}: {len(self.region)} polygons, {len(self.traces)} traces>"

    @property
    def is_map(self) -> bool:
        return not self.legs[0].up[2]

    @property
    def values(self) -> Floats | None:
        """Of each polygon, if `color_by` names a property."""
        return None if self.cell_values is None else self.cell_values[self.cell]

    @cached_property
    def areas(self) -> Floats:
        """Of each polygon, with no exaggeration."""
        return signed_areas(self.flat, self.polygons)

    @property
    def layer_areas(self) -> dict[str, float]:
        """Of the layers that are cut, from the top down."""
        return self.areas_by("layer")

    def areas_by(self, grouping: str) -> dict[str, float]:
        """By "layer", "region" or "fault_block"."""
        sums, names = np.bincount(self.region, self.areas, len(self.regions)), self.names_by(grouping)
        totals: dict[str, float] = {}
        for region in np.argsort(-self.heights, kind="stable"):
            totals[names[region]] = totals.get(names[region], 0.0) + float(sums[region])
        return {name: area for name, area in totals.items() if area}

    def names_by(self, grouping: str) -> list[str]:
        """For each region, the name of its "layer", "region" or "fault_block"."""
        return [getattr(region, GROUPINGS[grouping]) for region in self.regions]
