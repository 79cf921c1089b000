"""Cut surfaces or cells with the legs of a section, again and again as they move."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, lengths
from ...model.cells import Cells
from ...model.errors import InvalidModelError, place_text
from ...model.model import Model
from ...model.outlines import OpenOutline, Outlines, cut_off, filled, signed_areas
from ...model.polygons import Polygons, concatenate_polygons
from ...model.section import Leg
from .crossing import Plane
from .sources import is_sealed, rock_of, surfaces_of

# Of the diagonal: a point this near to a plane lies in it. That is what float32 resolves, in which Blender holds a
# plane and many files hold a wall.
_ON_PLANE = 1e-6


class Cut(NamedTuple):
    points: Floats  # (n, 3)
    flat: Floats  # (n, 2) unfolded
    polygons: Polygons
    owner: Ints  # of each polygon: its cell, or else its region
    segments: Ints  # (s, 2) where surfaces are cut
    surface: Ints  # of each segment
    nodes: Ints  # (n, 2) the edge of a cell that each point lies on; -1 for others, as where a leg ends
    share: Floats  # of the way along that edge


class Slicer:
    """Keeps what a cut needs, so that the next one looks only at what lies near it."""

    def __init__(self, data: Model | Cells) -> None:
        self.data = data.welded() if isinstance(data, Model) else data
        self.fills = not isinstance(self.data, Model) or is_sealed(self.data)
        self.bounds = np.array([self.data.points.min(axis=0), self.data.points.max(axis=0)])
        self._centre = self.bounds.mean(axis=0)
        self._slack = _ON_PLANE * float(lengths(self.bounds[1] - self.bounds[0]))
        points = np.subtract(self.data.points, self._centre, order="F")  # each axis is read by itself
        self._rock = rock_of(self.data, points, self.fills)
        self._surfaces = surfaces_of(self.data, points)

    def cut(self, legs: Sequence[Leg]) -> Cut:
        parts = [self._cut_leg(leg) for leg in legs]
        if len(parts) == 1:
            return parts[0]
        shifts = np.cumsum([0, *(len(part.points) for part in parts)])
        moved = list(zip(parts, shifts, strict=False))
        return Cut(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.flat for part in parts]),
            concatenate_polygons([part.polygons._replace(nodes=part.polygons.nodes + by) for part, by in moved]),
            np.concatenate([part.owner for part in parts]),
            np.concatenate([part.segments + by for part, by in moved]),
            np.concatenate([part.surface for part in parts]),
            np.concatenate([part.nodes for part in parts]),
            np.concatenate([part.share for part in parts]),
        )

    def _cut_leg(self, leg: Leg) -> Cut:
        """A plane that lies in a wall shows the rock behind it, unless there is more in front."""
        behind, touches = self._cut_beside(leg, -1)
        if not touches:
            return behind
        in_front = self._cut_beside(leg, 1)[0]
        return in_front if self._amount(in_front) > (1 + _ON_PLANE) * self._amount(behind) else behind

    def _cut_beside(self, leg: Leg, side: int) -> tuple[Cut, bool]:
        """The cut by a plane that lies a hair to one side, and whether the other side could give more."""
        plane = Plane(leg._replace(origin=leg.origin - self._centre), self._slack, side)
        of_rock, of_surfaces = self._rock.crossed(plane), self._surfaces.crossed(plane)
        try:
            flat, polygons, owner = filled(self._between_ends(of_rock.edges, leg, True), self._slack**2)
        except OpenOutline as gap:
            what, place = "cell" if isinstance(self.data, Cells) else "region", leg.placed(np.array(gap.args))
            raise InvalidModelError(f"A {what} cannot be cut: its faces do not close at {place_text(place)}") from None
        lines = self._between_ends(of_surfaces.edges, leg, False)
        segments, flat = np.column_stack([lines.tail, lines.head]) + len(flat), np.r_[flat, lines.points]
        others = len(flat) - len(of_rock.share)
        on_edges = np.r_[of_rock.nodes, np.full((others, 2), -1)], np.r_[of_rock.share, np.zeros(others)]
        cut = Cut(leg.placed(flat), flat + (leg.start, 0.0), polygons, owner, segments, lines.owner, *on_edges)
        return cut, of_rock.touches or of_surfaces.touches

    def _between_ends(self, edges: Outlines, leg: Leg, closed: bool) -> Outlines:
        for x, side in ((0.0, 1), (leg.length, -1)) if math.isfinite(leg.length) else ():
            edges = cut_off(edges, x, side, closed=closed, slack=min(self._slack, leg.length / 4))
        return edges

    def _amount(self, cut: Cut) -> float:
        if self.fills:
            return float(signed_areas(cut.flat, cut.polygons).sum())
        return float(lengths(np.diff(cut.flat[cut.segments], axis=1)).sum())
