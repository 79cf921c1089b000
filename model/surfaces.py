"""Named surfaces and their triangles: all of a `Model` that its regions and their names are worked out from.

Kernels are imported on first use, so that holding a model does not load Numba.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, as_floats, as_ints, lengths
from .errors import InvalidModelError, OptionError, place_text
from .limits import MAX_COORDINATE

if TYPE_CHECKING:
    from .topology import Topology

Kind = Literal["horizon", "unconformity", "fault", "boundary", "body"]
KINDS: tuple[Kind, ...] = get_args(Kind)
GAP_NOTE = "gap_before_extending"  # a key of `Surface.notes`, which `extend` writes, and `seal` reads and drops
LAYERS: tuple[Kind, ...] = ("horizon", "unconformity")  # the kinds that part layers
ZPositive = Literal["elevation", "depth"]


@dataclass(frozen=True, eq=False)
class Property:
    """Values on one surface, a row for each of its triangles, in their order. NaN means no data.

    Point values are kept for each triangle corner, as (m, 3, k), since they can jump across a
    contact. Triangle values are (m, k). A scalar has k = 1.
    """

    values: Floats
    unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_floats(self.values))

    @property
    def on_points(self) -> bool:
        return self.values.ndim == 3


@dataclass(frozen=True, eq=False)
class Surface:
    """What a model knows of a surface besides its triangles."""

    name: str
    kind: Kind = "horizon"
    age: int | None = None  # rank: the higher, the older; None if unknown
    properties: Mapping[str, Property] = field(default_factory=dict)
    # What a file said that no step reads, such as "geological_type" or "color". Writers give it back.
    notes: Mapping[str, str] = field(default_factory=dict)


class RegionName(NamedTuple):
    """The names given to a region and to its groups. An empty one is derived."""

    name: str
    layer: str = ""
    fault_block: str = ""


class RegionLabels(NamedTuple):
    """Given region names, pinned to the sides of triangles so that they survive edits."""

    names: tuple[RegionName, ...]
    sides: Ints  # (m, 2) index into `names` of the region in front and behind, or -1


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceMesh:
    """The fields of a `Model`, their checks, and what follows from the triangles alone."""

    points: Floats  # (n, 3)
    triangles: Ints  # (m, 3) indices into `points`
    surface: Ints  # (m,) index into `surfaces`
    surfaces: tuple[Surface, ...]
    name: str = "model"
    unit: str = ""  # of length, such as "m" or "ft"; empty if unknown
    z_positive: ZPositive = "elevation"  # the convention of the source file, which writers restore
    labels: RegionLabels | None = None
    notes: Mapping[str, str] = field(default_factory=dict)  # as `Surface.notes`: datum, projection
    report: Mapping[str, Any] = field(default_factory=dict)  # from the step that made it; JSON types

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", as_floats(self.points))
        object.__setattr__(self, "triangles", as_indices(self.triangles, "triangles"))
        object.__setattr__(self, "surface", as_indices(self.surface, "surface"))
        object.__setattr__(self, "surfaces", tuple(self.surfaces))
        self._require_shapes()
        self._require_geometry()
        self._require_surfaces()

    @property
    def crs(self) -> str:
        """The coordinate system, as a code such as "EPSG:32611" or as WKT; "" if it is not known."""
        return self.notes.get("crs", "")

    @property
    def names(self) -> list[str]:
        return [surface.name for surface in self.surfaces]

    def index(self, name: str) -> int:
        """The position in `surfaces` of the one with this name."""
        if name not in self.names:
            raise OptionError(f"There is no surface {name!r}. The model has: {', '.join(self.names)}")
        return self.names.index(name)

    def rows(self, index: int) -> Ints:
        """The triangles of one surface, in the order of its property rows."""
        order, starts = self._by_surface
        return order[starts[index] : starts[index + 1]]

    def part(self, index: int) -> tuple[Floats, Ints]:
        """One surface's own points and triangles."""
        triangles = self.triangles.take(self.rows(index), axis=0)
        first = triangles.min()
        occurs = np.bincount(triangles.ravel() - first) > 0
        return self.points.take(first + np.flatnonzero(occurs), axis=0), (np.cumsum(occurs) - 1)[triangles - first]

    def of_kind(self, *kinds: Kind) -> np.ndarray:
        """For each triangle, whether its surface is of one of these kinds."""
        return np.array([surface.kind in kinds for surface in self.surfaces])[self.surface]

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest coordinates."""
        return np.array([[axis.min(), axis.max()] for axis in self.points.T]).T

    @property
    def diagonal(self) -> float:
        return float(lengths(self.bounds[1] - self.bounds[0]))

    @cached_property
    def areas(self) -> Floats:
        from ..kernels.faces import face_vectors

        return lengths(face_vectors(self.points, self.triangles))

    @cached_property
    def topology(self) -> "Topology":
        """Radial edges, patches, lines and corners."""
        from .topology import find_topology

        return find_topology(self.points, self.triangles, self.surface)

    @cached_property
    def _enclosure(self) -> tuple[Ints, Floats]:
        from .enclosure import find_enclosure

        return find_enclosure(self.points, self.triangles, self.topology.edges)

    @cached_property
    def _by_surface(self) -> tuple[Ints, Ints]:
        counts = np.bincount(self.surface, minlength=len(self.surfaces))
        return np.argsort(self.surface, kind="stable"), np.r_[0, np.cumsum(counts)]

    def _require_shapes(self) -> None:
        if not self.triangles.size:
            raise InvalidModelError(f"Model {self.name!r} is empty: it has no triangle")
        for label, array in (("points", self.points), ("triangles", self.triangles)):
            if array.ndim != 2 or array.shape[1] != 3:
                raise InvalidModelError(f"The {label} of {self.name!r} have shape {array.shape}, not (n, 3)")
        count = len(self.triangles)
        if self.surface.shape != (count,) or self.surface.min() < 0 or self.surface.max() >= len(self.surfaces):
            raise InvalidModelError(f"`surface` must give each of the {count} triangles an index into `surfaces`")
        if self.labels and (self.labels.sides.shape != (count, 2) or self.labels.sides.max() >= len(self.labels.names)):
            raise InvalidModelError(f"`labels` must give each of the {count} triangles two indices into its names")
        if self.z_positive not in get_args(ZPositive):
            raise InvalidModelError(f"z_positive is {self.z_positive!r}; it must be 'elevation' or 'depth'")

    def _require_geometry(self) -> None:
        if self.triangles.min() < 0 or self.triangles.max() >= len(self.points):
            row, column = np.argwhere((self.triangles < 0) | (self.triangles >= len(self.points)))[0]
            raise InvalidModelError(
                f"Triangle {row} of {self.surfaces[self.surface[row]].name!r} uses point "
                f"{self.triangles[row, column]}, which is out of range: there are {len(self.points)} points"
            )
        sound = np.abs(self.points) <= MAX_COORDINATE
        if not sound.all():
            point = np.argwhere(~sound)[0, 0]
            users = self.surface[(self.triangles == point).any(axis=1)]
            owner = self.surfaces[users[0]].name if len(users) else self.name
            cause = f"beyond {MAX_COORDINATE:g}" if np.isfinite(self.points[point]).all() else "NaN or infinite"
            raise InvalidModelError(
                f"Point {point} of {owner!r} is at {place_text(self.points[point])}: a coordinate is {cause}"
            )

    def _require_surfaces(self) -> None:
        seen = set()
        for surface, count in zip(self.surfaces, np.bincount(self.surface, minlength=len(self.surfaces)), strict=True):
            if surface.name in seen:
                raise InvalidModelError(f"Two surfaces are named {surface.name!r}")
            seen.add(surface.name)
            if not count:
                raise InvalidModelError(f"Surface {surface.name!r} is empty: it has no triangle")
            if surface.kind not in KINDS:
                raise InvalidModelError(f"Surface {surface.name!r} has kind {surface.kind!r}; use {', '.join(KINDS)}")
            for name, values in surface.properties.items():
                if values.values.shape[:-1] not in ((count,), (count, 3)):
                    raise InvalidModelError(
                        f"Property {name!r} of {surface.name!r} has shape {values.values.shape}, "
                        f"not ({count}, k) or ({count}, 3, k)"
                    )


def as_indices(values: ArrayLike, what: str) -> Ints:
    array = np.asarray(values)
    if array.dtype.kind not in "iu" and not (array.dtype.kind == "f" and (array == np.floor(array)).all()):
        raise InvalidModelError(f"The {what} must be whole numbers")
    return as_ints(array)
