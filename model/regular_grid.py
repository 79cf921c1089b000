"""`RegularGrid`: values on the nodes of a box-shaped lattice, such as a velocity model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, as_floats
from .errors import InvalidModelError, OptionError
from .model import MAX_COORDINATE, ZPositive


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlacedGrid:
    """What a 3D grid of either sort has in common with a `Model`."""

    name: str = "grid"
    unit: str = ""
    z_positive: ZPositive = "elevation"
    notes: Mapping[str, str] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return replace(self, **changes)

    @property
    def crs(self) -> str:
        """The coordinate system, or "" if it is not known."""
        return self.notes.get("crs", "")


@dataclass(frozen=True, eq=False, repr=False)
class RegularGrid(PlacedGrid):
    """Nodes along x, y and z, which need not be evenly spaced. z points up.

    An axis that is given in falling order is turned round, with the properties.
    """

    x: Floats
    y: Floats
    z: Floats
    properties: Mapping[str, Floats]  # each (len(x), len(y), len(z)). NaN means no data
    units: Mapping[str, str] = field(default_factory=dict)  # of the properties that have one

    def __post_init__(self) -> None:
        order = []
        for label in "xyz":
            axis = as_floats(getattr(self, label))
            if axis.ndim != 1 or len(axis) < 2 or not (np.abs(axis) <= MAX_COORDINATE).all():
                raise InvalidModelError(f"The {label} of grid {self.name!r} must be two or more finite numbers")
            order.append(slice(None, None, 1 if axis[0] < axis[-1] else -1))
            if not (np.diff(axis[order[-1]]) > 0).all():
                raise InvalidModelError(f"The {label} of grid {self.name!r} must only rise or only fall")
            object.__setattr__(self, label, axis[order[-1]].copy())
        if not self.properties:
            raise InvalidModelError(f"Grid {self.name!r} is empty: it has no property")
        require_shapes(self.properties, self.shape)
        held = {name: np.asarray(values, np.float64)[tuple(order)] for name, values in self.properties.items()}
        object.__setattr__(self, "properties", held)

    def only(self, name: str) -> "RegularGrid":
        """With just this property."""
        units = {name: self.units[name]} if name in self.units else {}
        return replace(self, properties={name: chosen_property(self.properties, name)}, units=units)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x), len(self.y), len(self.z)

    @property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest coordinates."""
        return np.array([axis[[0, -1]] for axis in (self.x, self.y, self.z)]).T

    def sample(self, points: ArrayLike, name: str | None = None, outside: float | None = None) -> Floats:
        """A property at (n, 3) points, linear along each axis. It is NaN beside a node that has no data.

        A point beyond the grid gets `outside`, or else the value at the nearest place on the grid. `name` may be left
        out if there is one property.
        """
        values, places = chosen_property(self.properties, name), sample_points(points)
        ends = []  # for each axis, the nodes on both sides of each point, with their weights
        for axis, own in zip((self.x, self.y, self.z), places.T, strict=True):
            low = np.clip(np.searchsorted(axis, own, "right") - 1, 0, len(axis) - 2)
            share = np.clip((own - axis[low]) / (axis[low + 1] - axis[low]), 0, 1)
            ends.append(((low, 1 - share), (low + 1, share)))
        result = np.zeros(len(places))
        for (i, u), (j, v), (k, w) in product(*ends):
            weight = u * v * w
            result += np.where(weight > 0, values[i, j, k], 0) * weight
        if outside is not None:
            result[((places < self.bounds[0]) | (places > self.bounds[1])).any(axis=1)] = outside
        return result

    def __call__(self, points: ArrayLike) -> Floats:
        """The only property at these points, so that a grid serves wherever a function of place does."""
        return self.sample(points)

    def __repr__(self) -> str:
        return f"<RegularGrid {self.name!r}: {' by '.join(map(str, self.shape))} nodes; {', '.join(self.properties)}>"


def require_shapes(properties: Mapping[str, Floats], shape: tuple[int, ...]) -> None:
    for name, values in properties.items():
        if np.shape(values) != shape:
            raise InvalidModelError(f"Property {name!r} has shape {np.shape(values)}, but the grid has {shape}")


def chosen_property(properties: Mapping[str, Floats], name: str | None) -> Floats:
    if name is None and len(properties) == 1:
        return next(iter(properties.values()))
    if name is None or name not in properties:
        cause = "Name a property" if name is None else f"There is no property {name!r}"
        raise OptionError(f"{cause}. The grid has: {', '.join(properties) or 'none'}")
    return properties[name]


def sample_points(points: ArrayLike) -> Floats:
    places = np.atleast_2d(as_floats(points))
    if places.shape[1:] != (3,) or not np.isfinite(places).all():
        raise OptionError(f"The points must be finite and have shape (n, 3); theirs is {places.shape}")
    return places
