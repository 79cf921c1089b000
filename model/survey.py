"""`Survey`: measurements that are not yet surfaces. Picks, fault sticks and well paths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, as_floats, as_ints, lengths
from .errors import InvalidModelError, place_text
from .model import KINDS, MAX_COORDINATE, Kind, Model, Property, ZPositive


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
class Well:
    """A well's path as a polyline, from the top down."""

    name: str
    points: Floats  # (n, 3)
    measured_depth: Floats = field(default_factory=lambda: np.empty(0))  # (n,); by default the length along the path
    markers: Mapping[str, float] = field(default_factory=dict)  # measured depth, by name

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _positions(self.points, self.name))
        along = np.r_[0, np.cumsum(lengths(np.diff(self.points, axis=0)))]
        object.__setattr__(
            self, "measured_depth", as_floats(self.measured_depth if len(self.measured_depth) else along)
        )
        if self.measured_depth.shape != along.shape or not np.isfinite(self.measured_depth).all():
            raise InvalidModelError(f"Well {self.name!r} must have a finite measured depth for each point")


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """Point sets and wells in one frame. z points up. The other fields are as in `Model`."""

    point_sets: tuple[PointSet, ...] = ()
    wells: tuple[Well, ...] = ()
    name: str = "survey"
    unit: str = ""
    z_positive: ZPositive = "elevation"
    notes: Mapping[str, str] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "point_sets", tuple(self.point_sets))
        object.__setattr__(self, "wells", tuple(self.wells))
        if not self.point_sets and not self.wells:
            raise InvalidModelError(f"Survey {self.name!r} is empty: it has no point")

    def replace(self, **changes: Any) -> "Survey":
        """A copy with some fields changed."""
        return replace(self, **changes)

    @property
    def names(self) -> list[str]:
        """Of the point sets."""
        return [each.name for each in self.point_sets]

    @cached_property
    def points(self) -> Floats:
        """Those of all point sets, and then of all wells."""
        return np.concatenate([each.points for each in self.point_sets] + [each.points for each in self.wells])

    @property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest coordinates."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    @property
    def diagonal(self) -> float:
        return float(lengths(self.bounds[1] - self.bounds[0]))

    def __repr__(self) -> str:
        return f"<Survey {self.name!r}: {len(self.point_sets)} point sets, {len(self.wells)} wells>"


def nodes_of(model: Model) -> Survey:
    """Each surface's points as a point set."""
    sets = tuple(
        PointSet(each.name, model.part(index)[0], each.kind, each.age, notes=each.notes)
        for index, each in enumerate(model.surfaces)
    )
    return Survey(sets, (), model.name, model.unit, model.z_positive, model.notes)


def _positions(values: ArrayLike, name: str) -> Floats:
    points = as_floats(values)
    if not points.size:
        raise InvalidModelError(f"{name!r} is empty: it has no point")
    if points.ndim != 2 or points.shape[1] != 3:
        raise InvalidModelError(f"The points of {name!r} have shape {points.shape}, not (n, 3)")
    wrong = np.flatnonzero(~(np.abs(points) <= MAX_COORDINATE).all(axis=1))
    if len(wrong):
        raise InvalidModelError(
            f"Point {wrong[0]} of {name!r} is at {place_text(points[wrong[0]])}: "
            f"a coordinate is NaN or beyond {MAX_COORDINATE:g}"
        )
    return points
