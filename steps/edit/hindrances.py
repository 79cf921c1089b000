"""What is in the way of a pose: another sheet, a fold, or a crossing."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels.editing.sweep import Motion, first_meeting
from ...kernels.predicates.triangles import mark_degenerate
from ...kernels.spatial.crossings import crossing_pairs
from ...kernels.spatial.nearest import Shapes, index_shapes
from ...kernels.spatial.tree import build_tree, triangle_boxes
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths
from .roles import Roles

_SLIVER = 0.02  # area for each squared length: the normal of a flatter triangle says little


class Stop(NamedTuple):
    """What is in the way of a displacement."""

    surface: str
    place: Floats
    cause: str  # "meets" another surface, is "pressed" against its own contact or itself, or runs off an "end"
    share: float = 1.0  # of the displacement, at which it happens; 1 if that is not known
    travel: float = 0.0  # how far the surface had come there, in the whole displacement
    culprits: Floats | None = None  # the points that could be held to avoid it, where they started


class Pose(NamedTuple):
    """The window after a displacement. It crosses nowhere."""

    points: Floats
    triangles: Ints
    parent: Ints  # in the window
    changed: Bools  # for each triangle
    shift: Floats  # of the points of the roles


class Hindrances:
    """Shifts are those of all points of the roles."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.model, self.points = roles, roles.model, roles.points
        self._movers = roles.triangles[roles.moving]
        corners = self.points[self._movers]
        self.normals = area_vectors(corners)  # of the moving triangles, as they start
        longest = lengths(corners[:, [1, 2, 0]] - corners).max(axis=1)
        self.slivers = lengths(self.normals) < _SLIVER * longest**2

    def obstacle(self, shift: Floats) -> Stop | None:
        """The first sheet that is run into, of those that the moving ones have no contact with."""
        (point_sheet, alone, apart), roles = self._sheets, self.roles
        motion, probes = Motion(shift, point_sheet, apart), np.flatnonzero(alone)
        start, end = triangle_boxes(self.points, self._movers), triangle_boxes(self.points + shift, self._movers)
        swept = build_tree(np.c_[np.minimum(start, end)[:, :3], np.maximum(start, end)[:, 3:]])
        loose, stops = probes[probes >= len(self.model.points)], []
        for shapes, rows, own in (
            (Shapes(self.points, self._movers, swept), np.flatnonzero(roles.moving), probes),
            (self._still, np.flatnonzero(~roles.moving), loose),
        ):
            time, point, item = first_meeting(shapes, roles.sheet[rows], own, motion)
            if point >= 0:
                hit = rows[item]
                met = np.argmax(roles.sheet == point_sheet[point]) if roles.leading[hit] or point not in loose else hit
                place, movers = self.points[point] + time * shift[point], np.r_[point, roles.triangles[hit]]
                stops.append(self.stop(int(met), place, "meets", movers, shift)._replace(share=time))
        return min(stops, key=lambda stop: stop.share, default=None)

    def fold(self, shift: Floats) -> Stop | None:
        """A triangle that has turned over, other than a sliver."""
        corners = (self.points + shift)[self._movers]
        turned = np.flatnonzero((np.einsum("ij,ij->i", area_vectors(corners), self.normals) <= 0) & ~self.slivers)
        if not len(turned):
            return None
        return self.stop(
            np.flatnonzero(self.roles.moving)[turned[0]],
            corners[turned[0], 0],
            "pressed",
            self._movers[turned[0]],
            shift,
        )

    def crossing(self, pose: Pose) -> Stop | None:
        """Test exactly the triangles that have changed, and those that they may have reached."""
        boxes = triangle_boxes(pose.points, pose.triangles)
        low, high = boxes[pose.changed, :3].min(axis=0), boxes[pose.changed, 3:].max(axis=0)
        rows = np.flatnonzero(((boxes[:, :3] <= high) & (boxes[:, 3:] >= low)).all(axis=1))
        triangles, flat = pose.triangles[rows], np.empty(len(rows), bool)
        mark_degenerate(pose.points, triangles, flat)
        pairs = (
            np.flatnonzero(flat)[:, None].repeat(2, axis=1) if flat.any() else crossing_pairs(pose.points, triangles)
        )
        if not len(pairs):
            return None
        parents = pose.parent[rows[pairs]]
        apart = self._sheets[2][tuple(self.roles.sheet[parents].T)]
        worst = int(apart.argmax())
        rank = self.roles.moving[parents[worst]].astype(int) + self.roles.leading[parents[worst]]
        met, mover = parents[worst][np.argsort(rank, kind="stable")]
        place = pose.points[triangles[pairs[worst, rank.argmax()]]].mean(axis=0)
        return self.stop(met, place, "meets" if apart[worst] else "pressed", self.roles.triangles[mover], pose.shift)

    def stop(self, met: int, place: Floats, cause: str, movers: Ints, shift: Floats) -> Stop:
        """`met` is a triangle, and `movers` are the points at fault."""
        loose = movers[movers >= len(self.model.points)]
        travel = float(lengths(shift[movers]).max())
        return Stop(
            self.model.names[self.model.surface[met]],
            place,
            cause,
            1.0,
            travel,
            self.points[loose] if len(loose) else None,
        )

    @cached_property
    def _sheets(self) -> tuple[Ints, Bools, Bools]:
        """Each point's sheet, whether it has only one, and which sheets have no contact with each other."""
        roles, count = self.roles, int(self.roles.sheet.max()) + 1
        point_sheet, corner_sheet = np.zeros(len(self.points), np.int64), np.repeat(roles.sheet, 3)
        point_sheet[roles.triangles.ravel()] = corner_sheet
        alone = np.bincount(roles.triangles.ravel(), minlength=len(point_sheet)) > 0
        edges, apart = self.model.topology.edges, ~np.eye(count, dtype=bool)
        shared = self.model.topology.on_line & (edges.valence > 1)
        alone &= ~np.isin(np.r_[np.arange(len(self.model.points)), roles.source], edges.ends[shared])
        beside = edges.next
        for _ in range(int(edges.valence.max()) - 1):
            apart[corner_sheet, corner_sheet[beside]] = False
            beside = edges.next[beside]
        return point_sheet, alone, apart

    @cached_property
    def _still(self) -> Shapes:
        return index_shapes(self.points, self.roles.triangles[~self.roles.moving])
