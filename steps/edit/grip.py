"""`Grip`: a surface taken hold of in one zone, ready to be displaced by any field there."""

from functools import cached_property

import numpy as np

from ...kernels.editing.imprint import DONE, Border, Patchwork, imprinted
from ...kernels.spatial.nearest import barycentric, index_shapes, nearest
from ...model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from ...model.model import Model
from .guides import find_guides
from .hindrances import Hindrances, Pose, Stop
from .roles import find_roles
from .sliding import SLIDING, Grazing, Sliding
from .window import Field, Zone, open_window

_SNAP = 1e-3  # of the travel or of an edge, whichever is less
_MODEST = 0.4  # of the radius
_ASTRAY = 0.2  # in edges: a border that is further from its wall has run off it
_NEEDLE = 0.05  # of the other sides of the triangles there: a shorter edge of a border is dropped


class Grip:
    def __init__(self, model: Model, name: str, zone: Zone, reach: float, grazing: Grazing) -> None:
        """No point may be displaced further than `reach`."""
        self.whole, self.name, self.zone, self.reach = model, name, zone, reach
        self.grazing = grazing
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
        self._hindrances = Hindrances(roles)
        area = lengths(self._hindrances.normals)
        self.edge = float(np.sqrt(4 / np.sqrt(3) * (area @ area) / area.sum()))

    @property
    def bends_contacts(self) -> bool:
        """Whether a surface bends at a contact that could slide."""
        return self._sliding.could_slide

    @cached_property
    def all_sliding(self) -> "Grip | None":
        """A grip in which contacts slide that bend in this one, if there are any."""
        if not self.bends_contacts:
            return None
        return Grip(self.whole, self.name, self.zone, max(self.reach, self.zone.radius / 2), SLIDING)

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
        stop = self._hindrances.obstacle(share * shift)
        return share * min(1.0, 1.1 * stop.share) if stop else share

    def pose(self, field: Field, travel: float) -> Pose | Stop:
        """`travel` is that of the whole edit."""
        slide, walls = self._sliding.slide(field), self._guidance.walls
        shift, homes = self._padded(slide.shift), self._guidance.shape_triangle[slide.homes]
        moved, border = self.points + shift, walls.point + len(self.model.points)
        if stop := self._hindrances.obstacle(shift):
            return stop
        if len(border) and slide.astray.max() > _ASTRAY * self.edge:
            worst = slide.astray.argmax()
            return self._hindrances.stop(homes[worst], moved[border[worst]], "end", border[worst, None], shift)
        if stop := self._hindrances.fold(shift):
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
            return self._hindrances.stop(
                roles.contact_wall[lost], moved[roles.contacts[lost, 0]], "end", roles.contacts[lost], shift
            )
        changed = (roles.moving | (np.bincount(parent, minlength=len(roles.sheet)) > 1))[parent]
        pose = Pose(points, triangles, parent, changed, shift)
        return self._hindrances.crossing(pose) or pose

    def blame(self, pose: Pose, stop: Stop) -> Stop:
        """Name as the culprits of a stop the loose points that are nearest to it."""
        loose = np.arange(len(self.model.points), len(self.points))
        near = loose[np.argsort(lengths((self.points + pose.shift)[loose] - stop.place), kind="stable")[:3]]
        return stop._replace(culprits=self.points[near], travel=float(lengths(pose.shift[near]).max()))

    def volume_changes(self, pose: Pose, regions: int) -> Floats:
        """What the moving triangles have swept into each of the labelled regions."""
        assert self.model.labels is not None
        start, shift = self.points[self._movers], pose.shift[self._movers]
        area = self._hindrances.normals + 4 * area_vectors(start + shift / 2) + area_vectors(start + shift)
        swept = np.einsum("ij,ij->i", area, shift.sum(axis=1)) / 18  # Simpson's rule, which is exact for a prism
        front, back = self.model.labels.sides[self.roles.moving].T + 1
        return np.bincount(np.r_[back, front], np.r_[swept, -swept], regions + 1)[1:].astype(float)

    def _ups(self, moved: Floats) -> Floats:
        """The normals of the moving triangles. A sliver keeps the one that it had."""
        up = np.zeros((len(self.roles.sheet), 3))
        slivers, before = self._hindrances.slivers, self._hindrances.normals
        up[self.roles.moving] = unit_vectors(np.where(slivers[:, None], before, area_vectors(moved[self._movers])))
        return up

    def _padded(self, shift: Floats) -> Floats:
        return np.r_[np.zeros_like(self.model.points), shift]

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
