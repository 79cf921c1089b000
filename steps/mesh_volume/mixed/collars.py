"""Narrow the row of cells beside a fault where it would hold flat tetrahedra.

A part of a column that gives no prism gives a tetrahedron with the edge that faces it. That is as flat
as the part is short and the edge is far. A new column on the way there brings the edge closer.
"""

import numpy as np

from ....model.arrays import Floats, lengths, unit_vectors
from ..carver import Carver
from .stacks import Stacks, Surfaces

SLOPE = np.tan(np.radians(12))  # a little over the angle of a sliver
NARROWEST = 0.25  # of an edge: a narrower row would put the slivers above and below the pile instead


def with_collars(surfaces: Surfaces, stacks: Stacks, zipped: Stacks, paths: list[list[int]]) -> tuple[Surfaces, Stacks]:
    """`zipped` is what the `stacks` would be cut into as they are, along the columns on faults with these `paths`."""
    tips = zipped.only(zipped.standing.sum(axis=1) == 1)
    if not (paths and len(tips.nodes)):
        return surfaces, stacks
    carver = Carver(surfaces.points, surfaces.triangles, stacks.nodes, set())
    turn = (tips.standing.argmax(axis=1)[:, None] + [0, 0, 1, 2]) % 3 + [0, 3, 0, 0]
    corners = np.take_along_axis(tips.nodes, turn, axis=1)
    share = _shares(surfaces.points[corners])
    rim = {(node, own) for path in paths for node in path for own in (path[0], path[-1])}
    feet: dict[int, list[int]] = {}
    for node, own in sorted(rim):
        feet.setdefault(node, []).append(own)
    for row in np.argsort(share, kind="stable"):
        low, _, *behind = corners[row].tolist()
        for foot in feet.get(low, ()) if NARROWEST * 0.8 < share[row] < 1 else ():
            edges = [(foot, k) for k in behind if k not in feet]
            if edges and carver.triangles.having((foot, *behind)):
                edge = min(edges, key=lambda own: float(lengths(np.diff(carver.places(own), axis=0))[0]))
                part = np.clip(share[row], NARROWEST, 0.5)
                if not any(map(carver.is_line, carver.alike(edge))):
                    carver.split(edge, np.array([1 - part, part]))
    carved = carver.result()
    return surfaces.carved(carved), stacks.carved(carved)


def _shares(corners: Floats) -> Floats:
    """For tetrahedra with an upright edge and then a level one: how much closer the level one must come."""
    low, high, one, other = corners.transpose(1, 0, 2)
    along = unit_vectors(other - one)
    to_low, to_high = np.cross(low - one, along), np.cross(high - one, along)
    rise = lengths(np.cross(to_low, to_high)) / np.maximum(np.einsum("ij,ij->i", to_low, to_high), 1e-300)
    return rise / SLOPE
