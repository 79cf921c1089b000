"""`Survey`: measurements that are not yet surfaces. Picks, sticks, wells, orientations and lines on a map."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Ints, as_floats, as_ints, lengths, unit_vectors
from .errors import InvalidModelError, place_text
from .kinds import GUESSED, guess_kind
from .model import KINDS, MAX_COORDINATE, Kind, Model, Property, ZPositive
from .wording import counted

POLYGONS = "polygons"  # a key in the notes of a point set whose lines are outlines on a map, and no picks
_SAME_DEPTH = 1e-12  # a leg shorter than this has no direction
_ONWARD = 1e-3  # of measured depth: enough to see whether a path rises, in any unit
_NORTH_STEP = 1e-7  # of a northing: short enough to be straight, in degrees too, and far above rounding


@dataclass(frozen=True, eq=False)
class PointSet:
    """Points that lie on one surface."""

    name: str
    points: Floats  # (n, 3)
    kind: Kind = "horizon"
    age: int | None = None
    lines: tuple[Ints, ...] = ()  # indices into `points`, one array a fault stick or contour
    properties: Mapping[str, Property] = field(default_factory=dict)  # (n, k), a row a point
    notes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _positions(self.points, self.name))
        object.__setattr__(self, "lines", tuple(map(as_ints, self.lines)))
        if self.kind not in KINDS:
            raise InvalidModelError(f"Point set {self.name!r} has kind {self.kind!r}; use {', '.join(KINDS)}")
        if any(len(line) < 2 or line.min() < 0 or line.max() >= len(self.points) for line in self.lines):
            raise InvalidModelError(f"Each line of {self.name!r} must join two or more of its points")
        for name, each in self.properties.items():
            if each.values.shape[:-1] != (len(self.points),):
                raise InvalidModelError(f"Property {name!r} of {self.name!r} must have a row for each point")


@dataclass(frozen=True, eq=False)
class Orientations:
    """Dips of one surface, or of the beds beside it. Their places need not lie on it."""

    name: str  # of the surface; "" if they belong to none
    points: Floats  # (n, 3)
    normals: Floats  # (n, 3) of length 1, with z up. They point to the younger side, so down where beds are overturned
    polarized: Bools = field(default_factory=lambda: np.empty(0, bool))  # (n,); False where that side is not known
    kind: Kind = "horizon"

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _positions(self.points, self.name or "orientations"))
        normals, count = as_floats(self.normals), len(self.points)
        if normals.shape != self.points.shape or not (np.isfinite(normals).all() and lengths(normals).all()):
            raise InvalidModelError(f"Each orientation of {self.name!r} must have a finite normal that is not zero")
        object.__setattr__(self, "normals", unit_vectors(normals))
        object.__setattr__(self, "polarized", np.array(self.polarized if len(self.polarized) else [1] * count, bool))
        if self.polarized.shape != (count,):
            raise InvalidModelError(f"Each orientation of {self.name!r} must say whether it is polarized")
        if self.kind not in KINDS:
            raise InvalidModelError(f"Orientations {self.name!r} have kind {self.kind!r}; use {', '.join(KINDS)}")


@dataclass(frozen=True, eq=False)
class MapLine:
    """A line or a polygon on a map: a river, an outline, a fault polygon. Several may share a name."""

    name: str
    points: Floats  # (n, 3). Given as (n, 2), they get z = 0 and `has_z` is False
    closed: bool = False  # a ring does not repeat its first point
    has_z: bool = True
    holes: tuple[Floats, ...] = ()  # rings inside a closed line, each (k, 3)
    notes: Mapping[str, str] = field(default_factory=dict)  # its attributes

    def __post_init__(self) -> None:
        object.__setattr__(self, "has_z", bool(self.has_z) and np.shape(self.points)[1:] != (2,))
        object.__setattr__(self, "points", self._vertices(self.points))
        object.__setattr__(self, "holes", tuple(map(self._vertices, self.holes)))
        if self.holes and not self.closed:
            raise InvalidModelError(f"Line {self.name!r} is open, so it can have no holes")

    def _vertices(self, values: ArrayLike) -> Floats:
        points = as_floats(values)
        points = _positions(np.c_[points, np.zeros(len(points))] if points.shape[1:] == (2,) else points, self.name)
        if self.closed and (points[0] == points[-1]).all():
            points = points[:-1]
        if len(points) < 2 + self.closed:
            raise InvalidModelError(f"{self.name!r} has too few points: a line needs two, and a polygon three")
        return points


class Interval(NamedTuple):
    """A stretch of a well in one unit of rock, between two measured depths."""

    name: str
    top: float
    base: float


@dataclass(frozen=True, eq=False)
class Log:
    """Values along a well. NaN means no data."""

    measured_depth: Floats  # (n,); or (n, 2), the top and base of each sample, as for assays
    values: Floats  # (n,)
    unit: str = ""
    codes: Mapping[int, str] = field(default_factory=dict)  # what the values of a discrete log stand for

    def __post_init__(self) -> None:
        object.__setattr__(self, "measured_depth", as_floats(self.measured_depth))
        object.__setattr__(self, "values", as_floats(self.values))
        shapes = (self.values.shape, (*self.values.shape, 2))
        if self.values.ndim != 1 or self.measured_depth.shape not in shapes:
            raise InvalidModelError("A log must have a measured depth, or a top and a base, for each value")
        if not np.isfinite(self.measured_depth).all():
            raise InvalidModelError("The measured depths of a log must be finite")


@dataclass(frozen=True, eq=False)
class Well:
    """A well's path as a polyline, from the top down."""

    name: str
    points: Floats  # (n, 3)
    measured_depth: Floats = field(default_factory=lambda: np.empty(0))  # (n,); by default the length along the path
    markers: Mapping[str, float] = field(default_factory=dict)  # measured depth, by name
    intervals: tuple[Interval, ...] = ()  # from the top down
    logs: Mapping[str, Log] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _positions(self.points, self.name))
        depths = self.measured_depth
        if not len(depths):
            depths = np.r_[0, np.cumsum(lengths(np.diff(self.points, axis=0)))]
        object.__setattr__(self, "measured_depth", as_floats(depths))
        if self.measured_depth.shape != (len(self.points),) or not np.isfinite(self.measured_depth).all():
            raise InvalidModelError(f"Well {self.name!r} must have a finite measured depth for each point")
        intervals = (Interval(name, float(top), float(base)) for name, top, base in self.intervals)
        object.__setattr__(self, "intervals", tuple(sorted(intervals, key=lambda each: each[1:])))
        if not all(-np.inf < each.top <= each.base < np.inf for each in self.intervals):
            raise InvalidModelError(f"Each interval of well {self.name!r} must have its base below its top")

    def at(self, measured_depth: ArrayLike) -> Floats:
        """The places at these measured depths. Beyond its ends, the path runs straight on."""
        depths = np.asarray(measured_depth, np.float64)
        known, first = np.unique(self.measured_depth, return_index=True)
        apart = np.r_[True, np.diff(known) > _SAME_DEPTH]
        known, points = known[apart], self.points[first[apart]]
        if len(known) == 1:
            return points[0] - (depths - known[0])[..., None] * (0, 0, 1)
        leg = np.clip(np.searchsorted(known, depths, "right") - 1, 0, len(known) - 2)
        share = (depths - known[leg]) / (known[leg + 1] - known[leg])
        places: Floats = points[leg] + share[..., None] * (points[leg + 1] - points[leg])
        return places

    @property
    def contacts(self) -> list[tuple[str, float]]:
        """The name and measured depth of each surface met, from the top down. A name may come again.

        These are the markers, and each change of unit between intervals, named for the unit that lies below it. The
        collar and the end of the hole are no contacts.
        """
        marked = set(self.markers.values())
        pairs = [pair for pair in zip(self.intervals, self.intervals[1:], strict=False) if pair[0].name != pair[1].name]
        depths = np.array([after.top for _, after in pairs])
        rises = self.at(depths + _ONWARD)[:, 2] > self.at(depths - _ONWARD)[:, 2]
        tops = [((before if up else after).name, after.top) for (before, after), up in zip(pairs, rises, strict=True)]
        return sorted([*self.markers.items(), *(top for top in tops if top[1] not in marked)], key=lambda top: top[1])

    def stretched(self, factor: float) -> "Well":
        """With every measured depth multiplied, as for another unit."""
        return replace(
            self,
            measured_depth=self.measured_depth * factor,
            markers={name: depth * factor for name, depth in self.markers.items()},
            intervals=tuple(Interval(name, top * factor, base * factor) for name, top, base in self.intervals),
            logs={name: replace(log, measured_depth=log.measured_depth * factor) for name, log in self.logs.items()},
        )


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """Point sets, wells, orientations and map lines in one frame. z points up. The other fields are as in `Model`."""

    point_sets: tuple[PointSet, ...] = ()
    wells: tuple[Well, ...] = ()
    name: str = "survey"
    unit: str = ""
    z_positive: ZPositive = "elevation"
    notes: Mapping[str, str] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)
    orientations: tuple[Orientations, ...] = ()
    map_lines: tuple[MapLine, ...] = ()

    def __post_init__(self) -> None:
        for members in ("point_sets", "wells", "orientations", "map_lines"):
            object.__setattr__(self, members, tuple(getattr(self, members)))
        if not (self.point_sets or self.wells or self.orientations or self.map_lines):
            raise InvalidModelError(f"Survey {self.name!r} is empty: it has no point")

    def replace(self, **changes: Any) -> "Survey":
        """A copy with some fields changed."""
        return replace(self, **changes)

    @property
    def names(self) -> list[str]:
        """Of the point sets."""
        return [each.name for each in self.point_sets]

    @property
    def crs(self) -> str:
        """The coordinate system, as for a `Model`."""
        return self.notes.get("crs", "")

    @cached_property
    def points(self) -> Floats:
        """Those of all point sets, wells, orientations and map lines. Lines with no z count only if alone."""
        lines = [each for each in self.map_lines if each.has_z]
        members: list[Any] = [*self.point_sets, *self.wells, *self.orientations, *lines] or list(self.map_lines)
        return np.concatenate([each.points for each in members])

    @property
    def picks(self) -> tuple[PointSet, ...]:
        """All that lies on surfaces: the point sets but for polygons, with the wells' contacts added by name."""
        sets = {each.name: each for each in self.point_sets if POLYGONS not in each.notes}
        met: dict[str, list[Floats]] = {}
        for well in self.wells:
            for name, depth in well.contacts:
                met.setdefault(name, []).append(well.at(depth))
        for name, places in met.items():
            if name in sets:
                sets[name] = replace(sets[name], points=np.r_[sets[name].points, places], properties={})
            else:
                kind = "horizon" if guess_kind(name) == "boundary" else guess_kind(name)
                sets[name] = PointSet(name, np.array(places), kind, notes={GUESSED: "yes"})
        return tuple(sets.values())

    @property
    def outlines(self) -> tuple[MapLine, ...]:
        """All that is drawn on the map: the map lines, and the polygons that a table gave as a point set."""
        rings = (
            MapLine(each.name, each.points[line], closed=len(np.unique(each.points[line], axis=0)) > 2)
            for each in self.point_sets
            if POLYGONS in each.notes
            for line in each.lines or [np.arange(len(each.points))]
        )
        return (*self.map_lines, *rings)

    def moved(self, move: Callable[[Floats], Floats], along: float = 1.0, **changes: Any) -> "Survey":
        """In other coordinates: `move` maps (n, 3) points, and `along` multiplies measured depths.

        A dip is the same in any unit and for either sense of z, so normals only turn as north does.
        """

        def line(each: MapLine) -> MapLine:
            rings = [move(ring) * (1, 1, each.has_z) + 0.0 for ring in (each.points, *each.holes)]
            return replace(each, points=rings[0], holes=tuple(rings[1:]))

        return replace(
            self,
            point_sets=tuple(replace(each, points=move(each.points)) for each in self.point_sets),
            wells=tuple(replace(each.stretched(along), points=move(each.points)) for each in self.wells),
            orientations=tuple(_turned(each, move) for each in self.orientations),
            map_lines=tuple(map(line, self.map_lines)),
            **changes,
        )

    @property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest coordinates."""
        return np.array([(axis.min(), axis.max()) for axis in self.points.T]).T  # ten times as fast as min(axis=0)

    @property
    def diagonal(self) -> float:
        return float(lengths(self.bounds[1] - self.bounds[0]))

    @property
    def contents(self) -> str:
        """In words."""
        dips, lines = sum(len(each.points) for each in self.orientations), len(self.map_lines)
        parts = [counted(len(self.point_sets), "point set"), counted(len(self.wells), "well")]
        parts += [counted(count, what) for count, what in ((dips, "orientation"), (lines, "map line")) if count]
        return f"{', '.join(parts[:-1])} and {parts[-1]}"

    def __repr__(self) -> str:
        dips = sum(len(each.points) for each in self.orientations)
        more = f", {dips} orientations" * bool(dips) + f", {len(self.map_lines)} map lines" * bool(self.map_lines)
        return f"<Survey {self.name!r}: {len(self.point_sets)} point sets, {len(self.wells)} wells{more}>"


def nodes_of(model: Model) -> Survey:
    """Each surface's points as a point set."""
    sets = tuple(
        PointSet(each.name, model.part(index)[0], each.kind, each.age, notes=each.notes)
        for index, each in enumerate(model.surfaces)
    )
    return Survey(sets, (), model.name, model.unit, model.z_positive, model.notes)


def _turned(dips: Orientations, move: Callable[[Floats], Floats]) -> Orientations:
    places = move(dips.points)
    step = _NORTH_STEP * np.maximum(np.abs(dips.points), 1) * (0, 1, 0)
    east, north = unit_vectors((move(dips.points + step) - places)[:, :2]).T
    x, y, z = dips.normals.T
    return replace(dips, points=places, normals=np.c_[x * north + y * east, y * north - x * east, z])


def _positions(values: ArrayLike, name: str) -> Floats:
    points = as_floats(values)
    if not points.size:
        raise InvalidModelError(f"{name!r} is empty: it has no point")
    if points.ndim != 2 or points.shape[1] != 3:
        raise InvalidModelError(f"The points of {name!r} have shape {points.shape}, not (n, 3)")
    if not (points.min() >= -MAX_COORDINATE and points.max() <= MAX_COORDINATE):
        wrong = np.flatnonzero(~(np.abs(points) <= MAX_COORDINATE).all(axis=1))
        raise InvalidModelError(
            f"Point {wrong[0]} of {name!r} is at {place_text(points[wrong[0]])}: "
            f"a coordinate is NaN or beyond {MAX_COORDINATE:g}"
        )
    return points
