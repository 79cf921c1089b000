"""Retriangulate around a displacement by guarded surgery: drop the old contact, and the slivers of the new one."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.surgery.surgeon import IMPROVING, Complex, Surgeon, Witnesses
from ...meshing.features import find_features
from ...model import transfer
from ...model.arrays import Bools, Floats, lengths
from ...model.model import Model
from .grip import Grip
from .hindrances import Pose
from .tolerances import bend_witnesses, handle_witnesses, less_drift, triangle_reach, wall_reach

_CREASE, _NO_KINKS = 60.0, 180.0  # degrees; milder folds are kept by their witnesses alone
_LONG = 1.6  # in edge lengths
_SPECK = 0.02  # in edge lengths: corners that are closer together become one
_GROWTH = 0.5  # of the edge length with the distance from what has moved
# For each round, the edges under which a vertex goes, and the quality that this may leave.
_ROUNDS = [(0.1, 0.0), (0.3, 0.1), (0.5, 0.25)] + 2 * [(0.7, 0.3), (0.7, 0.4), (0.7, 0.5), *[(2.0, IMPROVING)] * 3]


def posed(grip: Grip, pose: Pose) -> Model:
    """The window in a pose, with all that it carries. Walls lose the names of the regions that have changed."""
    model, roles = grip.model, grip.roles
    assert model.labels is not None
    sides = model.labels.sides.copy()
    sides[roles.walls[:, None] & np.isin(sides, sides[roles.moving])] = -1
    moved = model.replace(points=grip.points + pose.shift, triangles=roles.triangles)
    cut = transfer.with_triangles(moved, pose.points, pose.triangles, pose.parent)
    return cut.replace(labels=model.labels._replace(sides=sides[pose.parent])).welded()


def tidied(grip: Grip, pose: Pose, model: Model, handles: Floats, travel: float, origin: Model, leeway: float) -> Model:
    """`model` is the posed window, and `origin` the whole before the edit. The leader stays closest to `handles`."""
    features, is_open = find_features(model, grip.edge, _CREASE, _NO_KINKS), _open_points(grip, pose, model)
    features, size = features._replace(pinned=features.pinned | ~is_open), _sizes(grip, pose, model)
    leads, least = model.surface == model.index(grip.name), leeway * wall_reach(origin.diagonal, travel)
    way = lengths(pose.shift)[grip.roles.triangles[pose.parent]].max(axis=1) * ~model.of_kind("boundary")
    way[grip.roles.leading[pose.parent]] = np.maximum(way, travel)[grip.roles.leading[pose.parent]]
    bent = bend_witnesses(model, features, is_open, triangle_reach(least, way, size[model.triangles].mean(axis=1)))
    if grip.whole is not origin:
        bent = less_drift(bent, model, grip.roles.walls[pose.parent], origin)
    witnesses = zip(bent, handle_witnesses(features, leads, handles, travel), strict=True)
    surgeon = Surgeon(features, size, Witnesses._make(map(np.concatenate, witnesses)))
    shapes = features.shapes()
    surgeon.flip_only(is_open[surgeon.triangles].any(axis=1))
    for done, (short, floor) in enumerate(_ROUNDS):
        surgeon.remove(np.flatnonzero(surgeon.movable), short, floor)
        surgeon.flip()
        if done and floor != IMPROVING:
            ends, _ = surgeon.long_edges(_LONG)
            ends = ends[_with_new(is_open, surgeon, True)[ends].any(axis=1)]
            surgeon.split(ends, surgeon.middles(ends))
            surgeon.flip()
        if done:
            surgeon.relax(shapes)
            surgeon.flip()
    _merge_specks(surgeon, model, features, is_open, least / 4)
    mesh = surgeon.current()
    return transfer.remeshed(model, mesh.points, mesh.triangles, mesh.sheet, shapes).welded()


def _with_new(flags: Bools, surgeon: Surgeon, value: bool) -> Bools:
    return np.r_[flags, np.full(len(surgeon.points) - len(flags), value)]


def _merge_specks(surgeon: Surgeon, model: Model, features: Complex, is_open: Bools, most: float) -> None:
    """Contract the tiny edges between corners, as where the two cut-offs of a vanishing throw cross and recross."""
    mesh, is_open = surgeon.current(), _with_new(is_open, surgeon, True)
    bounding = np.zeros(features.sheets, bool)
    bounding[features.sheet] = model.of_kind("boundary")
    walled = np.unique(mesh.triangles[bounding[mesh.sheet]] * features.sheets + mesh.sheet[bounding[mesh.sheet], None])
    firmness = np.bincount(walled // features.sheets, minlength=len(mesh.points))  # the domain must keep its shape
    ends = mesh.side_ends(np.arange(mesh.triangles.size))
    length = lengths(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]])
    tiny = (length < np.minimum(most, _SPECK * surgeon.size[ends[:, 0]])) & is_open[ends].all(axis=1)
    ends = ends[tiny][np.argsort(length[tiny], kind="stable")]
    ends = np.r_[ends, ends[:, ::-1]]
    surgeon.merge(ends[firmness[ends[:, 0]] == 0])


def _open_points(grip: Grip, pose: Pose, model: Model) -> Bools:
    """The points that may go or slide: those that have moved, and on the walls those near the old or new contact."""
    roles = grip.roles
    left = np.isin(roles.model.triangles, roles.source).any(axis=1)[pose.parent]
    walls, is_open = roles.walls[pose.parent], np.zeros(len(model.points), bool)
    is_open[model.triangles[pose.changed | left]] = True
    near = walls & is_open[model.triangles].any(axis=1)
    is_open[model.triangles[near]] = True
    is_open[np.setdiff1d(model.triangles[~walls & ~roles.moving[pose.parent]], model.triangles[near])] = False
    return is_open & ~grip.window.on_rim(model.points)


def _sizes(grip: Grip, pose: Pose, model: Model) -> Floats:
    """The edge length that the window had around each point. Slivers have no say in it."""
    # A mean of lengths, or one across surfaces, would let coarse parts eat fine ones, move by move.
    scale = _at_corners(grip.model, np.log(4 / np.sqrt(3) * grip.model.areas) / 2).mean(axis=1)
    size = np.full(len(model.points), np.inf)
    np.minimum.at(size, model.triangles, np.exp(_at_corners(model, scale[pose.parent])))
    moved = np.unique(model.triangles[grip.roles.leading[pose.parent]])
    away = cKDTree(model.points[moved]).query(model.points)[0]
    return np.minimum(size, 0.75 * grip.zone.edge + _GROWTH * away)


def _at_corners(model: Model, values: Floats) -> Floats:
    """For each corner, the mean of the values of its surface's triangles around its point."""
    _, fan = np.unique((model.triangles * len(model.surfaces) + model.surface[:, None]).ravel(), return_inverse=True)
    weights = np.repeat(model.areas, 3)
    return (np.bincount(fan, np.repeat(values, 3) * weights) / np.bincount(fan, weights))[fan].reshape(-1, 3)
