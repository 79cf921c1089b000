"""Retriangulate around a displacement by guarded surgery: drop the old contact, and the slivers of the new one."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import nearest
from ...kernels.surgery import mesh as m
from ...kernels.surgery.surgeon import Complex, Surgeon, Witnesses
from ...model import transfer
from ...model.arrays import Bools, Floats, Ints, lengths
from ...model.model import Model
from ..remesh.features import bends, find_features
from .grip import Grip, Pose

_STRAY = 2e-4  # of the diagonal: how far a witness may end from its surface; points between them get twice as far
_WALL_STRAY, _LEADER_STRAY, _HANDLE_STRAY = 0.25, 0.15, 0.003  # of the travel, if that is less
_CREASE = 30.0  # degrees
_FLAT = 1e-7  # radians
_LONG = 1.6  # in edge lengths
_GROWTH = 0.5  # of the edge length with the distance from what has moved
# For each round, the edges under which a vertex goes, and the quality that this may leave.
_ROUNDS = ((0.1, 0.0), (0.3, 0.1), (0.5, 0.25), (0.6, 0.3), (0.6, 0.4), (0.6, 0.5))


def posed(grip: Grip, pose: Pose) -> Model:
    """The window in a pose, with all that it carries. Walls lose the names of the regions that have changed."""
    model, roles = grip.model, grip.roles
    assert model.labels is not None
    sides = model.labels.sides.copy()
    walls = np.isin(roles.sheet, roles.sheet[roles.contact_wall])
    sides[walls[:, None] & np.isin(sides, sides[roles.moving])] = -1
    labels = model.labels._replace(sides=sides)
    moved = model.replace(points=grip.points + pose.shift, triangles=roles.triangles, labels=labels)
    cut = transfer.with_triangles(moved, pose.points, pose.triangles, pose.parent)
    return cut.replace(labels=labels._replace(sides=sides[pose.parent])).welded()


def tidied(grip: Grip, pose: Pose, model: Model, handles: Floats) -> Model:
    """`model` is the posed window. The leading surface stays closest to the `handles`."""
    travel = float(lengths(pose.shift).max())
    features = find_features(model, grip.edge, _CREASE, 180.0)
    open_points = _open_points(grip, pose, model)
    features = features._replace(pinned=features.pinned | ~open_points)
    leads = model.surface == model.index(grip.name)
    reach = np.minimum(_STRAY * grip.whole.diagonal, travel * np.array([_WALL_STRAY, _LEADER_STRAY]))
    parts = _bend_witnesses(model, features, open_points, reach[leads * 1], reach[0]), _handles(model, features, leads, handles, travel)
    surgeon = Surgeon(features, _sizes(grip, pose, model), Witnesses._make(map(np.concatenate, zip(*parts, strict=True))))
    shapes, face = features.shapes(), surgeon.mesh.face[: len(model.triangles)]
    face[:, m.FRESH] = open_points[face[:, :3]].any(axis=1)
    for done, (short, floor) in enumerate(_ROUNDS):
        surgeon.remove(np.flatnonzero(surgeon.movable), short, floor)
        surgeon.flip()
        if 0 < done < len(_ROUNDS) - 1:
            ends, _ = surgeon.long_edges(_LONG)
            ends = ends[np.r_[open_points, np.ones(len(surgeon.points), bool)][ends].any(axis=1)]
            surgeon.split(ends, surgeon.middles(ends))
            surgeon.flip()
        if done:
            surgeon.relax(shapes)
            surgeon.flip()
    mesh = surgeon.current()
    return transfer.remeshed(model, mesh.points, mesh.triangles, mesh.sheet, shapes).welded()


def _open_points(grip: Grip, pose: Pose, model: Model) -> Bools:
    """The points that may go or slide: those that have moved, and on the walls those near the old or new contact."""
    roles = grip.roles
    left = np.isin(roles.model.triangles, roles.source).any(axis=1)[pose.parent]
    walls = np.isin(roles.sheet, roles.sheet[roles.contact_wall])[pose.parent]
    changed = np.zeros(len(model.points), bool)
    changed[model.triangles[pose.changed | left]] = True
    changed[model.triangles[walls & changed[model.triangles].any(axis=1)]] = True
    still = model.triangles[~walls & ~roles.moving[pose.parent]]
    inside_others = np.setdiff1d(still, model.triangles[walls & changed[model.triangles].any(axis=1)])
    changed[inside_others] = False
    return changed & ~grip.window.on_rim(model.points)


def _sizes(grip: Grip, pose: Pose, model: Model) -> Floats:
    """The edge length that the window had around each point. Slivers have no say in it."""
    before, area = grip.model.triangles, grip.model.areas
    size = np.sqrt(4 / np.sqrt(3) * area)
    for _ in range(2):
        size = _at_points(before, size, area)[before].mean(axis=1)
    size = _at_points(model.triangles, size[pose.parent], model.areas)
    moved = np.unique(model.triangles[grip.roles.leading[pose.parent]])
    away = cKDTree(model.points[moved]).query(model.points)[0]
    return np.minimum(size, 0.75 * grip.zone.edge + _GROWTH * away)


def _at_points(triangles: Ints, values: Floats, weights: Floats) -> Floats:
    corners = triangles.ravel()
    return np.bincount(corners, np.repeat(values * weights, 3)) / np.bincount(corners, np.repeat(weights, 3))


def _bend_witnesses(model: Model, features: Complex, open_points: Bools, reach: Floats, line_reach: float) -> Witnesses:
    """The ends and the middles of the edges where a sheet bends, and the points of lines, near the open points."""
    edges = model.topology.edges
    near = np.zeros(len(model.points), bool)
    near[model.triangles[open_points[model.triangles].any(axis=1)]] = True
    near = near[edges.ends].all(axis=1)
    line, row = features.line.ravel()[edges.first], edges.first // 3
    bent, on_line = np.flatnonzero(near & (line < 0) & (bends(model) > _FLAT)), np.flatnonzero(near & (line >= 0))
    ends = edges.ends[np.r_[on_line, bent]].ravel()
    group, triangle = np.r_[line[on_line], features.sheet[row[bent]]].repeat(2), row[np.r_[on_line, bent]].repeat(2)
    once = np.unique(ends * features.groups + group, return_index=True)[1]
    points = np.r_[model.points[ends[once]], model.points[edges.ends[bent]].mean(axis=1)]
    group, triangle = np.r_[group[once], features.sheet[row[bent]]], np.r_[triangle[once], row[bent]]
    return Witnesses(points, group, triangle, np.where(group < features.sheets, reach[triangle], line_reach))


def _handles(model: Model, features: Complex, leads: Bools, handles: Floats, travel: float) -> Witnesses:
    from ...kernels.spatial.nearest import index_shapes

    found = nearest(index_shapes(model.points, model.triangles[leads]), handles)
    triangle = np.flatnonzero(leads)[found.triangle]
    return Witnesses(found.point, features.sheet[triangle], triangle, np.full(len(handles), _HANDLE_STRAY * travel))
