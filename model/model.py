"""`Model`: named triangulated surfaces, raw or sealed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, as_floats
from .errors import InvalidModelError
from .surfaces import (
    KINDS,
    LAYERS,
    MAX_COORDINATE,
    Kind,
    Property,
    RegionLabels,
    RegionName,
    Surface,
    SurfaceMesh,
    ZPositive,
    as_indices,
)

if TYPE_CHECKING:
    from .column import Unit
    from .regions import Regions

__all__ = [
    "KINDS",
    "LAYERS",
    "MAX_COORDINATE",
    "Kind",
    "Model",
    "Property",
    "RegionLabels",
    "RegionName",
    "Surface",
    "ZPositive",
]

_GEOMETRY = ("points", "triangles", "surface")
_FROM_GEOMETRY = ("topology", "areas", "bounds", "_by_surface", "_welding", "_enclosure")  # cached, from these alone


@dataclass(frozen=True, eq=False, repr=False)
class Model(SurfaceMesh):
    """Triangulated surfaces that share one set of points, and the regions that they enclose. z points up.

    Surfaces are in contact where they use the same points: `from_surfaces` and `welded` merge points
    that are exactly equal. Treat the arrays as read-only, and use `replace` to make a changed model.
    """

    @classmethod
    def from_surfaces(cls, parts: Iterable[tuple[Surface, ArrayLike, ArrayLike]], **fields: Any) -> "Model":
        """Join (surface, points, triangles) parts, in order, and weld them."""
        surfaces, points, triangles, offset = [], [], [], 0
        for surface, own_points, own_triangles in parts:
            part = cls.single(surface, own_points, own_triangles)
            surfaces.append(surface)
            points.append(part.points)
            triangles.append(part.triangles + offset)
            offset += len(part.points)
        if not surfaces:
            raise InvalidModelError("The model is empty: it has no surface")
        owner = np.repeat(np.arange(len(surfaces)), [len(own) for own in triangles])
        return cls(np.concatenate(points), np.concatenate(triangles), owner, tuple(surfaces), **fields).welded()

    @classmethod
    def single(cls, surface: Surface, points: ArrayLike, triangles: ArrayLike) -> "Model":
        """A model of one surface, not welded."""
        rows = as_indices(triangles, f"triangles of {surface.name!r}")
        if not rows.size:
            raise InvalidModelError(f"Surface {surface.name!r} is empty: it has no triangle")
        return cls(as_floats(points), rows, np.zeros(len(rows), np.int64), (surface,), name=surface.name)

    def replace(self, **changes: Any) -> "Model":
        """A copy with some fields changed."""
        changed = replace(self, **changes)
        if changes.keys() == {"report"}:
            changed.adopt_derived(self)
        return changed

    def adopt_derived(self, other: "Model") -> None:
        """Take over the topology, the regions and the like that `other` has worked out, where they hold here too."""
        if not all(np.array_equal(getattr(self, name), getattr(other, name)) for name in _GEOMETRY):
            return
        names = [*_FROM_GEOMETRY, *(["regions"] if _named_alike(self, other) else [])]
        vars(self).update({name: vars(other)[name] for name in names if name in vars(other)})

    def welded(self) -> "Model":
        """Merge equal points and drop unused ones, keeping their order. Returns self if there are none."""
        if self._welding is None:
            return self
        kept, index = self._welding
        welded = self.replace(points=self.points.take(kept, axis=0), triangles=index[self.triangles])
        vars(welded)["_welding"] = None
        return welded

    @cached_property
    def regions(self) -> "Regions":
        """Closed volumes, with their names, layers and fault blocks."""
        from .regions import find_regions

        return find_regions(self)

    @property
    def column(self) -> tuple["Unit", ...]:
        """The stratigraphic column of a sealed model: its units from the top down, each with its top and its base."""
        from .regions import find_column

        return find_column(self, self.regions)

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.surfaces)} surfaces, {len(self.triangles)} triangles>"

    @cached_property
    def _welding(self) -> tuple[Ints, Ints] | None:
        """The points that welding keeps, and the new number of every point; None if it keeps all."""
        used = np.flatnonzero(np.bincount(self.triangles.ravel(), minlength=len(self.points)))
        first = used[_first_equal(self.points.take(used, axis=0))]
        kept = used[first == used]
        if len(kept) == len(self.points):
            return None
        index = np.zeros(len(self.points), np.int64)
        index[kept] = np.arange(len(kept))
        index[used] = index[first]
        return kept, index


def _named_alike(one: Model, other: Model) -> bool:
    """Whether two models agree in all that regions take their names from."""
    geology = [[(own.name, own.kind, own.age, own.notes) for own in model.surfaces] for model in (one, other)]
    if geology[0] != geology[1]:
        return False
    if one.labels is None or other.labels is None:
        return one.labels is other.labels
    return one.labels.names == other.labels.names and np.array_equal(one.labels.sides, other.labels.sides)


def _first_equal(points: Floats) -> Ints:
    """For each point, the index of the first one equal to it."""
    first = np.arange(len(points))
    # One cheap sort on a mix of the coordinates leaves few candidates for the full comparison.
    mix = points[:, 0] + 0.7548776662466927 * points[:, 1] + 0.5698402909980532 * points[:, 2]
    order = np.argsort(mix)
    tied = mix[order[1:]] == mix[order[:-1]]
    suspects = np.sort(order[np.r_[tied, False] | np.r_[False, tied]])
    if len(suspects):
        suspects = suspects[np.lexsort(points[suspects].T)]
        opens = np.r_[True, (points[suspects[1:]] != points[suspects[:-1]]).any(axis=1)]
        first[suspects] = suspects[opens][np.cumsum(opens) - 1]
    return first
