"""`Drag`: what a move would give, quickly and again and again, for the eye. Its cost is that of the brush alone."""

from typing import NamedTuple

import numpy as np

from ...kernels.graphs.edges import radial_edges
from ...model.arrays import Bools, Floats, Ints, lengths
from ...model.model import Model
from .brush import brush_pull
from .grip import Grip
from .hindrances import Pose
from .reports import stop_entry
from .search import search
from .stride import noise
from .subject import radius_option, require_near

_FIRST_TRAVEL = 0.15  # of the radius: what the first window has room for
_ROOM = 2.5  # times the travel: what a later one has


class Preview(NamedTuple):
    points: Floats
    triangles: Ints  # they stand for the triangles `Drag.live` of the model
    surface: Ints  # of each, in the model
    contacts: Floats  # (k, 2, 3) the edges where the dragged surface meets others
    by: Floats  # how far the handle has got
    volumes: Floats  # of the model's regions
    stopped: str  # why it has got no further, or ""


class Drag:
    def __init__(self, model: Model, name: str, at: Floats, radius: float | None = None) -> None:
        """The model must come from `editable`."""
        self.model, self.name, self.radius = model, name, radius_option(radius, model)
        self.handle = require_near(model, name, at[None], self.radius)[0]
        self._volumes = model.regions.volumes
        self._grip = self._new_grip(_FIRST_TRAVEL * self.radius)
        self.live = self._grip.window.taken  # the triangles that a preview replaces; the same array until they change
        self._reach = self._grip.reach

    def to(self, by: Floats) -> Preview:
        pull, pose, share, stop = brush_pull(self.name, self.handle, by, self.radius), None, 1.0, None
        if pull.reach(self.model) > self._grip.reach:
            self._grip = self._new_grip(_ROOM * pull.travel)
        grip = self._grip
        if pull.travel > noise(self.model):
            grip, _, (share, pose, stop) = search(grip, pull, worthwhile=1.0)
            self._grip = grip if grip.zone.holds else self._grip
        if grip.reach != self._reach:
            self.live, self._reach = grip.window.taken, grip.reach
        if pose is None:
            rows = np.arange(len(grip.model.triangles))
            pose = Pose(grip.points, grip.model.triangles, rows, grip.roles.moving, np.zeros_like(grip.points))
        volumes = self._volumes + grip.volume_changes(pose, len(self._volumes))
        stopped = stop_entry(self.name, stop, self.handle)["message"] if share < 1 and stop else ""
        surface = np.array([self.model.index(name) for name in grip.model.names])[grip.model.surface[pose.parent]]
        contacts = self._contacts(pose, surface, grip.roles.leading[pose.parent])
        return Preview(pose.points, pose.triangles, surface, contacts, share * by, volumes, stopped)

    def _new_grip(self, travel: float) -> Grip:
        return brush_pull(self.name, self.handle, np.array([0.0, 0.0, travel]), self.radius).grip_on(self.model)

    def _contacts(self, pose: Pose, surface: Ints, leading: Bools) -> Floats:
        shared = np.zeros(len(pose.points), bool)
        shared[pose.triangles[surface != self.model.index(self.name)]] = True
        edges = radial_edges(pose.points, pose.triangles[leading])
        ends = edges.ends[shared[edges.ends].all(axis=1) & (edges.valence == 1)]
        return pose.points[ends[lengths(pose.points[ends[:, 0]] - self.handle) < 2 * self.radius]]
