"""The part of a model that an edit can reach, with the edited surface made fine enough to bend."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.editing.pieces import halved
from ...model.arrays import Bools, Floats, lengths
from ...model.excerpt import excerpt
from ...model.model import Model
from ...model.transfer import with_triangles

Field = Callable[[Floats], Floats]  # the displacements that are wanted at some points

_EDGES_A_RADIUS = 3.0  # of the longest ones; most are then a fifth of it
_MAX_ROUNDS = 64  # each halves the longest edges


class Hold(NamedTuple):
    """A spot that stays where it is, so that the rest can move."""

    points: Floats  # (k, 3) of the model
    width: float  # over which the field fades out towards them


@dataclass(frozen=True, eq=False)
class Zone:
    """Where a field is not zero: within a radius of some centres, or everywhere if there are none."""

    radius: float  # or, with no centres, the width of the field's bumps
    centres: Floats | None = None
    holds: tuple[Hold, ...] = ()

    @property
    def edge(self) -> float:
        """The longest edge that can follow the field."""
        return self.radius / _EDGES_A_RADIUS

    def around(self, centres: Floats) -> "Zone":
        return replace(self, centres=centres)

    def outside(self, points: Floats) -> Floats:
        """How far each point is beyond the zone; negative within it."""
        if self.centres is None:
            return np.full(len(points), -self.radius)
        if len(self.centres) == 1:
            return lengths(points - self.centres[0]) - self.radius
        return self._tree.query(points)[0] - self.radius

    def freedom(self, points: Floats) -> Floats:
        """What the holds leave of a field at each point: from nothing to all."""
        freedom = np.ones(len(points))
        for hold in self.holds:
            away = lengths(points[:, None] - hold.points).min(axis=1) / hold.width
            freedom = np.minimum(freedom, 1 - falloff(away))
        return freedom

    def meets(self, corners: Floats, margin: float = 0.0) -> Bools:
        """Whether each of (m, 3, 3) triangles may come within `margin` of the zone."""
        centres = (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3
        return self.outside(centres) < lengths(corners - centres[:, None]).max(axis=1) + margin

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.centres)


@dataclass(frozen=True, eq=False)
class Window:
    taken: Bools  # the triangles of the whole model that are in it
    model: Model
    rim: Floats  # the points that it shares with the rest

    def on_rim(self, points: Floats) -> Bools:
        if not len(self.rim):
            return np.zeros(len(points), bool)
        return cKDTree(self.rim).query(points, distance_upper_bound=np.finfo(float).tiny ** 0.25)[0] == 0


def falloff(distance: Floats) -> Floats:
    """From 1 at no distance to 0 at a distance of 1, with no kink in its slope or its curvature."""
    out = np.minimum(distance, 1.0)
    return 1 - out**3 * (10 - out * (15 - 6 * out))


def scaled(field: Field, share: float) -> Field:
    return lambda points: share * field(points)


def open_window(model: Model, name: str, zone: Zone, reach: float) -> Window:
    """All within `reach` of the zone, and one more ring of triangles."""
    core = zone.meets(model.points[model.triangles], reach)
    taken = _on_any(model, core)[model.triangles].any(axis=1)
    rim = model.points[_on_any(model, taken) & _on_any(model, ~taken)]
    return Window(taken, _refined(excerpt(model, taken), name, zone), rim)


def _on_any(model: Model, triangles: Bools) -> Bools:
    return np.bincount(model.triangles[triangles].ravel(), minlength=len(model.points)) > 0


def _refined(model: Model, name: str, zone: Zone) -> Model:
    """Halve the longest edges of the surface in the zone, and once more at its centres. Its shape stays."""
    points, triangles, parent = model.points, model.triangles, np.arange(len(model.triangles))
    open_to_split = (model.surface == model.index(name)) & zone.meets(points[triangles])
    for _ in range(_MAX_ROUNDS):
        rows = np.flatnonzero(open_to_split[parent])
        corners = points[triangles[rows]]
        length = lengths(corners[:, [1, 2, 0]] - corners)
        at_centre = zone.meets(corners, -zone.radius) & (zone.centres is not None)
        long = np.flatnonzero((length.max(axis=1) > np.where(at_centre, 0.7, 1) * zone.edge) & zone.meets(corners))
        if not len(long):
            break
        long = long[np.argsort(-length[long].max(axis=1), kind="stable")]
        rows, side = rows[long], length[long].argmax(axis=1)
        ends = np.column_stack([triangles[rows, side], triangles[rows, (side + 1) % 3]])
        points, triangles, step = halved(points, triangles, ends)
        parent = parent[step]
    return model if len(parent) == len(model.triangles) else with_triangles(model, points, triangles, parent)
