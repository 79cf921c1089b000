"""Thin out points until they keep their distance."""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..scratch import stack_ints
from ..vectors import at, distance2
from .tree import BoxTree, build_tree, point_boxes
from .walks import WALK_SIZE, begin, next_near, slots


def kept_apart(points: ndarray, radius: ndarray) -> ndarray:
    """Keep each point unless an earlier one that is kept lies within its radius."""
    points, kept = np.ascontiguousarray(points), np.zeros(len(points), bool)
    _thin_points(points, build_tree(point_boxes(points), leaf_size=8), np.ascontiguousarray(radius), kept)
    return kept


@kernel
def _thin_points(points: ndarray, tree: BoxTree, radius: ndarray, kept: ndarray) -> None:
    walk = stack_ints(WALK_SIZE)
    for row in range(len(points)):
        point, radius2, crowded = at(points, row), radius[row] * radius[row], False
        begin(walk, 0)
        while not crowded and next_near(tree, walk, point, radius2):
            for slot in slots(tree, walk):
                crowded |= kept[tree.items[slot]] and distance2(point, at(points, tree.items[slot])) < radius2
        kept[row] = not crowded
