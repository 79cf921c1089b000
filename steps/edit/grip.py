"""`Grip`: a surface taken hold of in one zone, ready to be displaced by any field there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels.editing.imprint import DONE, Border, Patchwork, imprinted
from ...kernels.editing.sweep import Motion, first_meeting
from ...kernels.predicates.triangles import mark_degenerate
from ...kernels.spatial.crossings import crossing_pairs
from ...kernels.spatial.nearest import Shapes, barycentric, index_shapes, nearest
from ...kernels.spatial.tree import build_tree, triangle_boxes
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.model import Model
from .guides import find_guides
from .roles import find_roles
from .sliding import Sliding
from .window import Field, Zone, open_window

GRAZING = 0.15  # the sine of the angle under which a contact is too flat to slide all the way
_SNAP = 1e-3  # of the travel or of an edge, whichever is less
_MODEST = 0.4  # of the radius
_ASTRAY = 0.2  # in edges: a border that is further from its wall has run off it
_NEEDLE = 0.05  # of the other sides of the triangles there: a shorter edge of a border is dropped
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


class Grip:
    def __init__(self, model: Model, name: str, zone: Zone, reach: float, grazing: float = GRAZING) -> None:
        """No point may be displaced further than `reach`."""
        self.whole, self.name, self.zone, self.reach = model, name, zone, reach
        self.window = open_window(model, name, zone, reach)
        self.model = local = self.window.model
        inside = (
            (zone.outside(local.points) < 0) & (zone.freedom(local.points) > 1e-4) & ~self.window.on_rim(local.points)
        )
        self.roles = roles = find_roles(local, name, inside)
        self._guidance = find_guides(roles)
        self.points = self._guidance.ground.points
        self._sliding = Sliding(roles, self._guidance, zone.radius / 2, grazing)
        self._movers = roles.triangles[roles.moving]
        self._normals = area_vectors(self.points[self._movers])
        area = lengths(self._normals)
        self._slivers = (
            area < _SLIVER * lengths(np.diff(self.points[self._movers[:, [0, 1, 2, 0]]], axis=1)).max(axis=1) ** 2
        )
        self.edge = float(np.sqrt(4 / np.sqrt(3) * (area @ area) / area.sum()))

    def under(self, places: Floats) -> tuple[Floats, Floats]:
        """The (k, 3, 3) corners of the surface's triangle at each place, and their weights there."""
        shapes = index_shapes(self.points, self.roles.triangles[self.roles.leading])
        found = nearest(shapes, places)
        corners = self.points[shapes.triangles[found.triangle]]
        return corners, barycentric(corners, found.point)

    def modest_share(self, field: Field) -> float:
        """The share of a field that is too gentle to fold the surface, whichever way it points."""
        return min(
            1.0, _MODEST * self.zone.radius / max(lengths(field(self.points[len(self.model.points) :])).max(), 1e-300)
        )

    def free_share(self, field: Field) -> float:
        """A first guess at the share of a field that brings the surface to an obstacle or out of reach."""
        shift = self._padded(self._sliding.straight(field))
        share = min(1.0, self.reach / max(lengths(shift).max(), 1e-300))
        stop = self._obstacle(share * shift)
        return share * min(1.0, 1.1 * stop.share) if stop else share

    def pose(self, field: Field, travel: float) -> Pose | Stop:
        """`travel` is that of the whole edit."""
        slide, walls = self._sliding.slide(field), self._guidance.walls
        shift, homes = self._padded(slide.shift), self._guidance.shape_triangle[slide.homes]
        moved, border = self.points + shift, walls.point + len(self.model.points)
        if stop := self._obstacle(shift):
            return stop
        if len(border) and slide.astray.max() > _ASTRAY * self.edge:
            worst = slide.astray.argmax()
            return self._stop(homes[worst], moved[border[worst]], "end", border[worst, None], shift)
        if stop := self._fold(shift):
            return stop
        roles, noise = self.roles, 1e3 * np.spacing(np.abs(self.model.bounds).max())
        snap = max(_SNAP * min(self.edge, travel), noise)
        image = self._without_needles
        kept = image[border] == border
        contacts = Border(
            border[kept],
            homes[kept],
            image[roles.contacts],
            roles.sheet[roles.contact_wall],
            self._guidance.contact_normals,
        )
        mesh = Patchwork(moved, image[roles.triangles], roles.sheet, roles.moving, self._ups(moved))
        points, triangles, parent, lost = imprinted(mesh, contacts, snap)
        if lost != DONE:
            return self._stop(
                roles.contact_wall[lost], moved[roles.contacts[lost, 0]], "end", roles.contacts[lost], shift
            )
        changed = (roles.moving | (np.bincount(parent, minlength=len(roles.sheet)) > 1))[parent]
        pose = Pose(points, triangles, parent, changed, shift)
        return self._crossing(pose) or pose

    def blame(self, pose: Pose, stop: Stop) -> Stop:
        """Name as the culprits of a stop the loose points that are nearest to it."""
        loose = np.arange(len(self.model.points), len(self.points))
        near = loose[np.argsort(lengths((self.points + pose.shift)[loose] - stop.place), kind="stable")[:3]]
        return stop._replace(culprits=self.points[near], travel=float(lengths(pose.shift[near]).max()))

    def volume_changes(self, pose: Pose, regions: int) -> Floats:
        """What the moving triangles have swept into each of the labelled regions."""
        assert self.model.labels is not None
        start, shift = self.points[self._movers], pose.shift[self._movers]
        area = self._normals + 4 * area_vectors(start + shift / 2) + area_vectors(start + shift)
        swept = np.einsum("ij,ij->i", area, shift.sum(axis=1)) / 18  # Simpson's rule, which is exact for a prism
        front, back = self.model.labels.sides[self.roles.moving].T + 1
        return (np.bincount(back, swept, regions + 1) - np.bincount(front, swept, regions + 1))[1:]

    def _ups(self, moved: Floats) -> Floats:
        """The normals of the moving triangles. A sliver keeps the one that it had."""
        up = np.zeros((len(self.roles.sheet), 3))
        up[self.roles.moving] = unit_vectors(
            np.where(self._slivers[:, None], self._normals, area_vectors(moved[self._movers]))
        )
        return up

    def _padded(self, shift: Floats) -> Floats:
        return np.r_[np.zeros_like(self.model.points), shift]

    def _stop(self, met: int, place: Floats, cause: str, movers: Ints, shift: Floats) -> Stop:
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
    def _without_needles(self) -> Ints:
        """For each point, the one that stands for it. A border drops the points where other borders crossed it."""
        roles, walls, image = self.roles, self._guidance.walls, np.arange(len(self.points))
        plain = np.zeros(len(image), bool)
        plain[len(self.model.points) + walls.point[walls.home < len(roles.sheet)]] = True
        plain &= np.bincount(roles.contacts.ravel(), minlength=len(image)) == 2
        corners = self.points[self._movers]
        height = np.full(len(image), np.inf)
        sides = lengths(corners[:, [1, 2, 0]] - corners)
        np.minimum.at(height, self._movers, np.median(sides, axis=1)[:, None])
        length = lengths(np.diff(self.points[roles.contacts], axis=1)[:, 0])
        short = np.flatnonzero(length < _NEEDLE * height[roles.contacts].min(axis=1))
        for a, b in roles.contacts[short[np.argsort(length[short], kind="stable")]]:
            gone, stays = (image[a], image[b]) if plain[image[a]] else (image[b], image[a])
            if plain[gone] and gone != stays:
                image[image == gone] = stays
        return image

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
                met = np.argmax(roles.sheet == point_sheet[point]) if roles.leading[hit] or point not in loose else hit
                place, movers = self.points[point] + time * shift[point], np.r_[point, roles.triangles[hit]]
                stops.append(self._stop(int(met), place, "meets", movers, shift)._replace(share=time))
        return min(stops, key=lambda stop: stop.share, default=None)

    def _fold(self, shift: Floats) -> Stop | None:
        """A triangle that has turned over, other than a sliver."""
        corners = (self.points + shift)[self._movers]
        turned = np.flatnonzero((np.einsum("ij,ij->i", area_vectors(corners), self._normals) <= 0) & ~self._slivers)
        if not len(turned):
            return None
        return self._stop(
            np.flatnonzero(self.roles.moving)[turned[0]],
            corners[turned[0], 0],
            "pressed",
            self._movers[turned[0]],
            shift,
        )

    def _crossing(self, pose: Pose) -> Stop | None:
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
        return self._stop(met, place, "meets" if apart[worst] else "pressed", self.roles.triangles[mover], pose.shift)
