"""When a point first meets a triangle, as both move straight. In plain floats: it finds how far to try."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..spatial.nearest import Shapes
from ..spatial.tree import box_around
from ..spatial.walks import WALK_SIZE, begin, next_in_box, slots
from ..vectors import Vector, along, at, dot, normal, sub

_HALVINGS = 24


class Motion(NamedTuple):
    shift: ndarray  # (n, 3) of each point, from time 0 to time 1
    point_sheet: ndarray  # (n,)
    apart: ndarray  # (sheets, sheets) whether a point of one may not pass through the other


@kernel
def first_meeting(shapes: Shapes, sheet: ndarray, probes: ndarray, motion: Motion) -> tuple[float, int, int]:
    """The time, the point and the triangle; an infinite time if none meet. The tree must hold the swept boxes."""
    tree, walk, first = shapes.tree, stack_ints(WALK_SIZE), (np.inf, -1, -1)
    for probe in probes:
        start = at(shapes.points, probe)
        path = box_around(start, start, along(start, at(motion.shift, probe), 1.0))
        begin(walk, 0)
        while next_in_box(tree.nodes, tree.boxes, walk, path, 0):
            for slot in slots(tree, walk):
                item = tree.items[slot]
                if motion.apart[motion.point_sheet[probe], sheet[item]]:
                    time = _meeting(shapes, motion.shift, probe, item)
                    if time < first[0]:
                        first = (time, probe, item)
    return first


@inner
def _meeting(shapes: Shapes, shift: ndarray, probe: int, triangle: int) -> float:
    a, b, c = _seen_from(shapes, shift, probe, triangle, 0.0)
    side, early, late = dot(normal(a, b, c), a), 0.0, 1.0
    a, b, c = _seen_from(shapes, shift, probe, triangle, 1.0)
    if side == 0.0 or side * dot(normal(a, b, c), a) > 0.0:
        return np.inf
    for _ in range(_HALVINGS):
        a, b, c = _seen_from(shapes, shift, probe, triangle, 0.5 * (early + late))
        if side * dot(normal(a, b, c), a) > 0.0:
            early = 0.5 * (early + late)
        else:
            late = 0.5 * (early + late)
    up, origin = normal(a, b, c), (0.0, 0.0, 0.0)
    inside = min(dot(normal(origin, a, b), up), dot(normal(origin, b, c), up), dot(normal(origin, c, a), up)) >= 0.0
    return early if inside else np.inf


@inner
def _seen_from(shapes: Shapes, shift: ndarray, probe: int, triangle: int, time: float) -> tuple[Vector, Vector, Vector]:
    origin = _at_time(shapes.points, shift, probe, time)
    return (
        sub(_at_time(shapes.points, shift, shapes.triangles[triangle, 0], time), origin),
        sub(_at_time(shapes.points, shift, shapes.triangles[triangle, 1], time), origin),
        sub(_at_time(shapes.points, shift, shapes.triangles[triangle, 2], time), origin),
    )


@leaf
def _at_time(points: ndarray, shift: ndarray, point: int, time: float) -> Vector:
    return along(at(points, point), at(shift, point), time)
