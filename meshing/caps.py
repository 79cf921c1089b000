"""Flip away triangles whose corners are nearly in line, or that lie on another surface: their cells would be flat."""

import numpy as np

from ..kernels.graphs.edges import edge_keys
from ..model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ..model.model import Model
from ..model.quality import quality
from ..model.transfer import with_triangles
from ..model.validity import check

CAP = 1e-3  # of quality. The flip moves the surface by the triangle's height: under a thousandth of its length
_FOLD = 1e-5  # radians between two triangles on one edge: far above rounding, and far below a real wedge
_MOST_SPLITS = 8  # each costs a check of the whole model, and such corners are rare
_ROUNDS = 6  # caps come in fans, which open one at a time


def without_caps(model: Model) -> Model:
    return _without_ears(flip_caps(model))


def flip_caps(model: Model) -> Model:
    """Flips that would make surfaces cross are left out."""
    barred = np.zeros(len(model.triangles), bool)
    for _ in range(_ROUNDS):
        triangles = _flipped(model, barred)
        changed = (triangles != model.triangles).any(axis=1)
        if not changed.any():
            break
        flipped = model.replace(triangles=triangles)
        if findings := [own for own in check(flipped).findings if own.kind != "free_border"]:
            touched = np.isin(triangles, triangles[np.concatenate([own.triangles for own in findings])]).any(axis=1)
            barred |= changed & touched
        elif (folded := changed & _ears(flipped)).any():  # in a corner, the flip lays it on the next surface
            barred |= folded
        else:
            model = model.replace(triangles=triangles, labels=model.labels and model.regions.labels())
    return model


def _without_ears(model: Model) -> Model:
    """Split the inner edge of the ears that no flip could mend, at a point within the triangle beyond it."""
    for corners in model.triangles[_ears(model)][:_MOST_SPLITS]:
        triangles, edges = model.triangles, model.topology.edges
        for row in np.flatnonzero((triangles == corners).all(axis=1)):
            k = int(model.topology.on_line[edges.edge[3 * row : 3 * row + 3]].argmin())
            pair, (a, b, _) = [row, int(edges.next[3 * row + k]) // 3], np.roll(corners, -k)
            points = np.vstack([model.points, model.points[triangles[pair[1]]].mean(axis=0)])
            normal = unit_vectors(area_vectors(points[corners][None]))[0]
            if abs(normal @ unit_vectors(points[-1:] - points[a])[0]) < _FOLD:
                continue  # this is the flat surface of the two
            halves = [np.where(triangles[pair] == end, len(model.points), triangles[pair]) for end in (a, b)]
            pieces = np.concatenate([triangles, halves[1]])
            pieces[pair] = halves[0]
            labelled = model.replace(labels=model.regions.labels())
            split = with_triangles(labelled, points, pieces, np.r_[np.arange(len(triangles)), pair])
            if not check(split).findings and _ears(split).sum() < _ears(model).sum():
                model = split
    return model


def _ears(model: Model) -> Bools:
    """Triangles with two edges on lines, that are folded onto a neighbour.

    Where a curved surface ends on a flat one, any three points of their line lie in the flat one.
    """
    edges, corners = model.topology.edges, model.triangles
    on_line = model.topology.on_line[edges.edge]
    own = np.flatnonzero(on_line & (edges.next != np.arange(len(on_line))) & (edges.next >= 0))

    def inwards(halves: Ints) -> Floats:
        a, b, tip = (model.points[corners[halves // 3, (halves + k) % 3]] for k in range(3))
        return unit_vectors(np.cross(np.cross(b - a, tip - a), b - a))

    own = own[lengths(inwards(own) - inwards(edges.next[own])) < _FOLD]
    folded = np.zeros(len(corners), bool)
    folded[own // 3] = folded[edges.next[own] // 3] = True
    return folded & (on_line.reshape(-1, 3).sum(axis=1) == 2)


def _flipped(model: Model, barred: Bools) -> Ints:
    """The triangles, with each cap's long edge and each ear's inner one flipped, where that makes things better."""
    triangles, points = model.triangles.copy(), model.points
    is_cap = quality(model).quality < CAP
    caps = np.flatnonzero((is_cap | _ears(model)) & ~barred)
    if not len(caps):
        return triangles
    edges, used = model.topology.edges, np.zeros(len(points), bool)
    present = set(edge_keys(edges.ends, len(points)).tolist())
    for row in caps:
        own = model.triangles[row]
        k = int(lengths(points[np.roll(own, -1)] - points[own]).argmax())
        if not is_cap[row]:
            k = int(model.topology.on_line[edges.edge[3 * row : 3 * row + 3]].argmin())
        other, j = divmod(int(edges.next[3 * row + k]), 3)
        (a, b, tip), far = np.roll(own, -k), model.triangles[other, (j + 2) % 3]
        exists = int(edge_keys(np.array([[tip, far]]), len(points))[0]) in present
        if model.topology.on_line[edges.edge[3 * row + k]] or exists or barred[other] or used[[a, b, tip, far]].any():
            continue
        new = np.array([[a, far, tip], [far, b, tip]])
        facing, areas = area_vectors(points[[[b, a, far]]])[0], area_vectors(points[new])
        if is_cap[row]:
            better = (areas @ facing > 2 * model.areas[row] * lengths(facing)).all()
        else:
            level, lifted = unit_vectors(area_vectors(points[[[a, b, tip]]])), unit_vectors(areas)
            better = (lengths(lifted - level) > _FOLD).all() and (areas @ facing > 0).all()
        if better:
            # Each row keeps its own winding, to which its labels refer.
            triangles[row], triangles[other] = new[0], new[1] if model.triangles[other, j] == b else new[1, ::-1]
            used[[a, b, tip, far]] = True
    return triangles
