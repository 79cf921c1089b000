"""Generated horizons, with holes cut in them."""

import numpy as np

import stratamesh as sm
from stratamesh.model.transfer import with_triangles

CORNER = np.array([4.6e5, 5.9e6, -1500.0])


def folded(x, y):
    return 60 * np.sin(x / 260) * np.cos(y / 340) + 0.05 * x


def sheet(height=folded, name="top", kind="horizon", nodes=41, width=1000.0):
    """A part for `Model.from_surfaces`."""
    x, y = np.mgrid[0 : width : nodes * 1j, 0 : width : nodes * 1j].reshape(2, -1)
    a = np.arange(nodes * nodes).reshape(nodes, nodes)[:-1, :-1].ravel()
    triangles = np.r_[np.c_[a, a + nodes, a + nodes + 1], np.c_[a, a + nodes + 1, a + 1]]
    return sm.Surface(name, kind), np.c_[x, y, height(x, y)] + CORNER, triangles


def model_of(*parts):
    return sm.Model.from_surfaces(parts or [sheet()], unit="m")


def cut(model, where, surface=0):
    """Without the triangles of one surface that have a corner where `where(x, y, z)` holds."""
    gone = where(*(model.points - CORNER).T)[model.triangles].any(axis=1) & (model.surface == surface)
    return with_triangles(model, model.points, model.triangles[~gone], np.flatnonzero(~gone)).welded()


def disc(x0, y0, radius):
    return lambda x, y, z: np.hypot(x - x0, y - y0) < radius


def errors(points, height=folded):
    x, y, z = (points - CORNER).T
    return z - height(x, y)


def plan_area(model):
    corners = model.points[model.triangles]
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2


def only_free_borders(model):
    return {finding.kind for finding in sm.check(model).findings} <= {"free_border"}
