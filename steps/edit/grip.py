"""`Grip`: a surface taken hold of in one zone, ready to be displaced by any field there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels.editing.imprint import DONE, LOOSE, Border, imprinted
from ...kernels.editing.sweep import Motion, first_meeting
from ...kernels.predicates.triangles import mark_degenerate
from ...kernels.spatial.crossings import crossing_pairs
from ...kernels.spatial.nearest import Shapes, barycentric, index_shapes, nearest
from ...kernels.spatial.tree import build_tree, triangle_boxes
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths
from ...model.model import Model
from .guides import find_guides
from .roles import find_roles
from .sliding import Sliding
from .window import Field, Zone, open_window

GRAZING = 0.15  # the sine of the angle under which a contact is too flat to slide all the way
_SNAP = 1e-3  # of the travel or of an edge, whichever is less
_ASTRAY = 0.2  # in edges: a border that is further from its wall has run off it
_SLIVER = 0.02  # area for each squared length: the normal of a flatter triangle says little


class Stop(NamedTuple):
    """What is in the way of a displacement."""

    surface: str
    place: Floats
    cause: str  # "meets" another surface, is "pressed" against its own contact or itself, or runs off an "end"
    share: float = 1.0  # of the displacement, at which it happens; 1 if that is not known
    travel: float = 0.0  # how far the surface had come there, in the whole displacement


class Pose(NamedTuple):
    """The window after a displacement. It crosses nowhere."""

    points: Floats
    triangles: Ints
    parent: Ints  # in the window
    changed: Bools  # for each triangle
    shift: Floats  # of the points of the roles


class Grip:
    def __init__(self, model: Model, name: str, zone: Zone, reach: float, grazing: float = GRAZING) -> None:
        """No point may be displaced further than `reach`."""
        self.whole, self.name, self.zone, self.reach = model, name, zone, reach
        self.window = open_window(model, name, zone, reach)
        self.model = local = self.window.model
        inside = (zone.outside(local.points) < 0) & ~self.window.on_rim(local.points)
        self.roles = roles = find_roles(local, name, inside)
        self._guidance = find_guides(roles)
        self.points = self._guidance.ground.points
        self._sliding = Sliding(roles, self._guidance, zone.radius / 2, grazing)
        self._movers = roles.triangles[roles.moving]
        self._normals = area_vectors(self.points[self._movers])
        area = lengths(self._normals)
        self.edge = float(np.sqrt(4 / np.sqrt(3) * (area @ area) / area.sum()))

    def sampled(self, field: Field, places: Floats) -> Floats:
        """The field as the flat triangles of the surface render it at some places."""
        shapes = index_shapes(self.points, self.roles.triangles[self.roles.leading])
        found = nearest(shapes, places)
        corners = self.points[shapes.triangles[found.triangle]]
        values = field(corners.reshape(-1, 3))
        return np.einsum("ij,ij...->i...", barycentric(corners, found.point), values.reshape(-1, 3, *values.shape[1:]))

    def free_share(self, field: Field) -> float:
        """A first guess at the share of a field that brings the surface to an obstacle or out of reach."""
        shift = self._padded(self._sliding.straight(field))
        share = min(1.0, self.reach / max(lengths(shift).max(), 1e-300))
        stop = self._obstacle(share * shift)
        return share * min(1.0, 1.1 * stop.share) if stop else share

    def pose(self, field: Field) -> Pose | Stop:
        slide, walls = self._sliding.slide(field), self._guidance.walls
        shift, homes = self._padded(slide.shift), self._guidance.shape_triangle[slide.homes]
        moved, border = self.points + shift, walls.point + len(self.model.points)
        if stop := self._obstacle(shift):
            return stop
        if len(border) and slide.astray.max() > _ASTRAY * self.edge:
            return self._stop(homes[slide.astray.argmax()], moved[border[slide.astray.argmax()]], "end")
        if stop := self._fold(moved, field):
            return stop
        roles, noise = self.roles, 1e3 * np.spacing(np.abs(self.model.bounds).max())
        snap = max(_SNAP * min(self.edge, lengths(shift).max()), noise)
        contacts = Border(border, homes, roles.contacts, roles.sheet[roles.contact_wall], self._guidance.contact_normals)
        sheet = np.where(roles.moving, LOOSE, roles.sheet)
        points, triangles, parent, lost = imprinted(moved, roles.triangles, sheet, contacts, snap)
        if lost != DONE:
            return self._stop(roles.contact_wall[lost], moved[roles.contacts[lost, 0]], "end")
        changed = (roles.moving | (np.bincount(parent, minlength=len(sheet)) > 1))[parent]
        pose = Pose(points, triangles, parent, changed, shift)
        return self._crossing(pose) or pose

    def volume_changes(self, pose: Pose, regions: int) -> Floats:
        """What the moving triangles have swept into each of the labelled regions."""
        assert self.model.labels is not None
        start, shift = self.points[self._movers], pose.shift[self._movers]
        area = self._normals + 4 * area_vectors(start + shift / 2) + area_vectors(start + shift)
        swept = np.einsum("ij,ij->i", area, shift.sum(axis=1)) / 18  # Simpson's rule, which is exact for a prism
        front, back = self.model.labels.sides[self.roles.moving].T + 1
        return (np.bincount(back, swept, regions + 1) - np.bincount(front, swept, regions + 1))[1:]

    def _padded(self, shift: Floats) -> Floats:
        return np.r_[np.zeros_like(self.model.points), shift]

    def _stop(self, triangle: int, place: Floats, cause: str, share: float = 1.0, travel: float = 0.0) -> Stop:
        return Stop(self.model.names[self.model.surface[triangle]], place, cause, share, travel)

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

    def _obstacle(self, shift: Floats) -> Stop | None:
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
                travel = max(lengths(shift[point]), lengths(shift[roles.triangles[hit]].mean(axis=0)))
                met = np.argmax(roles.sheet == point_sheet[point]) if roles.leading[hit] or point not in loose else hit
                stops.append(self._stop(met, self.points[point] + time * shift[point], "meets", time, float(travel)))
        return min(stops, key=lambda stop: stop.share, default=None)

    def _fold(self, moved: Floats, field: Field) -> Stop | None:
        """A triangle that has turned over, other than a sliver."""
        corners = moved[self._movers]
        turned = np.flatnonzero(np.einsum("ij,ij->i", area_vectors(corners), self._normals) <= 0)
        sides = np.diff(self.points[self._movers[turned][:, [0, 1, 2, 0]]], axis=1)
        turned = turned[lengths(self._normals[turned]) > _SLIVER * lengths(sides).max(axis=1, initial=0.0) ** 2]
        if not len(turned):
            return None
        return self._stop(np.flatnonzero(self.roles.moving)[turned[0]], corners[turned[0], 0], "pressed")

    def _crossing(self, pose: Pose) -> Stop | None:
        """Test exactly the triangles that have changed, and those that they may have reached."""
        boxes = triangle_boxes(pose.points, pose.triangles)
        low, high = boxes[pose.changed, :3].min(axis=0), boxes[pose.changed, 3:].max(axis=0)
        rows = np.flatnonzero(((boxes[:, :3] <= high) & (boxes[:, 3:] >= low)).all(axis=1))
        triangles, flat = pose.triangles[rows], np.empty(len(rows), bool)
        mark_degenerate(pose.points, triangles, flat)
        pairs = np.flatnonzero(flat)[:, None].repeat(2, axis=1) if flat.any() else crossing_pairs(pose.points, triangles)
        if not len(pairs):
            return None
        parents = pose.parent[rows[pairs]]
        apart = self._sheets[2][tuple(self.roles.sheet[parents].T)]
        worst = int(apart.argmax())
        rank = self.roles.moving[parents[worst]].astype(int) + self.roles.leading[parents[worst]]
        met, mover = parents[worst][np.argsort(rank, kind="stable")]
        place = pose.points[triangles[pairs[worst, rank.argmax()]]].mean(axis=0)
        travel = float(lengths(pose.shift[self.roles.triangles[mover]].mean(axis=0)))
        return self._stop(met, place, "meets" if apart[worst] else "pressed", 1.0, travel)
