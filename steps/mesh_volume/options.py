"""The options of `mesh_volume`. verbs/volume.py checks their types and ranges."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...meshing.by_name import by_region_name
from ...meshing.paths import places, unit_factor
from ...meshing.size_field import GRADE, SizeAt
from ...model.arrays import Floats
from ...model.errors import OptionError
from ...model.model import Model
from ...model.survey import MapLine, Survey


class Line(NamedTuple):
    """One stretch of a river, an outcrop or the like. Several may share a name."""

    name: str
    points: Floats  # (n, 3). A ring ends with its first point
    has_z: bool  # if not, it lies on the ground


@dataclass(frozen=True, kw_only=True)
class Options:
    sites: int | None = None
    size: float | None = None
    size_functions: Mapping[str, SizeAt] = field(default_factory=dict)  # by the name of their option
    surface_sizes: Mapping[str, float] = field(default_factory=dict)
    zones: Sequence[tuple[Model, float]] = ()  # closed meshes, and the size inside each
    density: str | None = None
    contrast: float = 4.0
    tolerance: float | None = None
    min_angle: float | None = None
    protect: Sequence[str] = ()
    keep_surfaces: bool | None = None  # as the user gave it
    remeshes: bool = True  # as it was decided
    region_sizes: Mapping[str, float] = field(default_factory=dict)
    fault_size: float | None = None
    well_size: float | Mapping[str, float] | None = None
    line_size: float | None = None
    point_size: float | None = None
    grade: float = GRADE
    wells: Mapping[str, Floats] = field(default_factory=dict)
    lines: tuple[Line, ...] = ()
    receivers: Mapping[str, Floats] = field(default_factory=dict)
    refine_at: Floats = field(default_factory=lambda: np.empty((0, 3)))
    simplify: float = 0.0
    time_limit: float | None = None
    seed: int = 0
    prisms: Mapping[str, bool] = field(default_factory=dict)
    sublayers: int | Mapping[str, int] = 1
    sites_on: str = "both"
    pillars: str = "leaning"
    rotation: float | None = None
    region_sites: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.keep_surfaces and self.simplify:
            raise OptionError("simplify changes the surfaces, so it cannot go with keep_surfaces")
        if self.keep_surfaces and self.tolerance:
            raise OptionError("A tolerance lets the surfaces move, so it cannot go with keep_surfaces")
        if self.well_size is not None and not self.wells:
            raise OptionError("well_size is given, but no well")
        named = self.well_size if isinstance(self.well_size, Mapping) else ()
        if unknown := [name for name in named if name != "*" and name not in self.wells]:
            raise OptionError(f"well_size names {unknown[0]!r}, but the wells are {', '.join(map(repr, self.wells))}")
        if self.line_size is not None and not self.lines:
            raise OptionError("line_size is given, but no line")
        if self.point_size is not None and not len(self.fine_points):
            raise OptionError("point_size is given, but neither receivers nor refine_at")
        if self.point_size is None and len(self.refine_at):
            raise OptionError("refine_at needs point_size, the edge length at those points")

    @property
    def well_sizes(self) -> dict[str, float]:
        """Of the wells that have one."""
        given = self.well_size if isinstance(self.well_size, Mapping) else {"*": self.well_size}
        return {name: size for name in self.wells if (size := given.get(name, given.get("*")))}

    @property
    def receiver_places(self) -> Floats:
        return np.reshape(list(self.receivers.values()), (-1, 3))

    @property
    def fine_points(self) -> Floats:
        """Where `point_size` holds."""
        return np.vstack([self.refine_at, self.receiver_places])

    @property
    def graded(self) -> bool:
        at_shapes = self.fault_size or self.well_size or self.line_size or self.point_size or self.surface_sizes
        return bool(at_shapes or self.density or self.region_sizes or self.zones or self.size_functions)


def by_region(model: Model, values: Mapping[str, Any], what: str) -> list[Any]:
    """For each region, the value under its own name, or else its fault block's, its layer's or "*", or None."""
    return by_region_name(model.regions.labels().names, values, what)


def chosen_faults(model: Model, split_faults: bool | str | Collection[str]) -> list[int]:
    faults = [index for index, surface in enumerate(model.surfaces) if surface.kind == "fault"]
    if not isinstance(split_faults, Collection):
        if split_faults and not faults:
            raise OptionError(f"split_faults is set, but {model.name!r} has no fault")
        return faults if split_faults else []
    chosen = [model.index(name) for name in ([split_faults] if isinstance(split_faults, str) else split_faults)]
    if others := [index for index in chosen if index not in faults]:
        raise OptionError(f"{model.names[others[0]]!r} cannot be split: it is not a fault")
    return chosen


def map_lines(lines: Any, unit: str) -> tuple[Line, ...]:
    """From a survey, some `MapLine`s, or by name the rows of x, y and perhaps z, or a list of several such."""
    factor = unit_factor(lines, unit)
    if isinstance(lines, Survey):
        lines = _drawn(lines)
    if lines is None or isinstance(lines, Mapping):
        found = [line for name, values in (lines or {}).items() for line in _named_lines(str(name), values)]
    elif isinstance(lines, list | tuple) and all(isinstance(line, MapLine) for line in lines):
        rings = [(own, ring) for own in lines for ring in (own.points, *own.holes)]
        found = [Line(own.name, np.vstack([ring, ring[: int(own.closed)]]), own.has_z) for own, ring in rings]
    else:
        raise OptionError("lines must be a Survey, a list of MapLines, or a mapping from names to rows of x, y, z")
    if short := [line.name for line in found if not len(line.points) or (line.points == line.points[0]).all()]:
        raise OptionError(f"Line {short[0]!r} needs two different points at least")
    return tuple(line._replace(points=line.points * factor) for line in found)


def _drawn(survey: Survey) -> tuple[MapLine, ...]:
    """Its map lines; or, as a plain table has none, each line of its point sets."""
    paths = [(own.name, own.points[line]) for own in survey.point_sets for line in own.lines or [slice(None)]]
    paths += [(well.name, well.points) for well in survey.wells]
    return survey.outlines or tuple(MapLine(name, points) for name, points in paths)


def _named_lines(name: str, values: Any) -> list[Line]:
    try:
        several = np.ndim(values[0]) == 2
        parts = [np.array(part, np.float64, ndmin=2) for part in (values if several else [values])]
    except (TypeError, ValueError, LookupError):
        raise OptionError(f"Line {name!r} must be rows of x, y, or of x, y, z") from None
    flat = [part.shape[1:] == (2,) for part in parts]
    parts = [np.pad(part, ((0, 0), (0, 1))) if no_z else part for part, no_z in zip(parts, flat, strict=True)]
    return [Line(name, places(part, f"Line {name!r}"), not no_z) for part, no_z in zip(parts, flat, strict=True)]


def named_points(points: Any, unit: str, what: str) -> dict[str, Floats]:
    """From a survey, places by name, or bare places. Several under one name are numbered."""
    factor = unit_factor(points, unit)
    if isinstance(points, Survey):
        points = {each.name: each.points for each in points.point_sets or points.wells}
    groups = points if isinstance(points, Mapping) else {"receiver": [] if points is None else points}
    named = {}
    for name, values in groups.items():
        rows = places(values, f"{what} {name!r}" if groups is points else what) * factor
        for number, row in enumerate(rows, 1):
            label = str(name) if len(rows) == 1 and groups is points else f"{name}_{number}"
            if label in named:
                raise OptionError(f"Two {what} are named {label!r}")
            named[label] = row
    return named
