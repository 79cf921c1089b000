"""Flip away triangles whose corners are nearly in line: every cell on one would be flat."""

import numpy as np

from ...kernels.cells.tets import edge_keys
from ...model.arrays import Bools, Ints, area_vectors, lengths
from ...model.model import Model
from ...model.quality import quality
from ...model.validity import check

_CAP = 1e-3  # of quality. The flip moves the surface by the triangle's height: under a thousandth of its length
_ROUNDS = 6  # caps come in fans, which open one at a time


def without_caps(model: Model) -> Model:
    """Flips that would make surfaces cross are left out."""
    barred = np.zeros(len(model.triangles), bool)
    for _ in range(_ROUNDS):
        triangles = _flipped(model, barred)
        changed = (triangles != model.triangles).any(axis=1)
        if not changed.any():
            break
        if findings := check(model.replace(triangles=triangles)).findings:
            touched = np.isin(triangles, triangles[np.concatenate([own.triangles for own in findings])]).any(axis=1)
            barred |= changed & touched
        else:
            model = model.replace(triangles=triangles, labels=model.regions.labels())
    return model


def _flipped(model: Model, barred: Bools) -> Ints:
    """The triangles, with the long edge of each cap flipped, unless it is on a line or that makes nothing better."""
    triangles, points = model.triangles.copy(), model.points
    caps = np.flatnonzero((quality(model).quality < _CAP) & ~barred)
    if not len(caps):
        return triangles
    edges, used = model.topology.edges, np.zeros(len(points), bool)
    present = set(edge_keys(edges.ends).tolist())
    for row in caps:
        own = model.triangles[row]
        k = int(lengths(points[np.roll(own, -1)] - points[own]).argmax())
        other, j = divmod(int(edges.next[3 * row + k]), 3)
        (a, b, tip), far = np.roll(own, -k), model.triangles[other, (j + 2) % 3]
        joined = int(edge_keys(np.array([[tip, far]]))[0]) in present
        if model.topology.on_line[edges.edge[3 * row + k]] or joined or barred[other] or used[[a, b, tip, far]].any():
            continue
        new = np.array([[a, far, tip], [far, b, tip]])
        facing, areas = area_vectors(points[[[b, a, far]]])[0], area_vectors(points[new])
        if (areas @ facing > 2 * model.areas[row] * lengths(facing)).all():
            # Each row keeps its own winding, to which its labels refer.
            triangles[row], triangles[other] = new[0], new[1] if model.triangles[other, j] == b else new[1, ::-1]
            used[[a, b, tip, far]] = True
    return triangles
