"""Walks over a box tree that stop at each leaf that a query may reach.

    walk = stack_ints(WALK_SIZE)
    begin(walk, root)
    while next_near(tree, walk, point, least):
        for slot in slots(tree, walk): ...

The query may shrink from one leaf to the next. A walk holds the number of nodes that wait, those nodes, and
in FOUND the leaf at which it has stopped.
"""

from numpy import ndarray

from ..jit import leaf
from ..vectors import Vector
from .tree import CHILD, FIRST, STACK_SIZE, STOP, Box, BoxTree, box_at, box_distance2, overlap

FOUND, WALK_SIZE = STACK_SIZE + 1, STACK_SIZE + 2
_SLACK = 1e-9  # of the way along a line, so that rounding lets none slip between two boxes


@leaf
def begin(walk: ndarray, root: int) -> None:
    walk[0], walk[1] = 1, root


@leaf
def slots(tree: BoxTree, walk: ndarray) -> range:
    """The places in `tree.items` of the leaf at which the walk has stopped."""
    return range(tree.nodes[walk[FOUND], FIRST], tree.nodes[walk[FOUND], STOP])


@leaf
def next_near(tree: BoxTree, walk: ndarray, point: Vector, within2: float) -> bool:
    """Go to the next leaf whose squared distance from a point is under `within2`. Near ones tend to come first."""
    size = walk[0]
    while size:
        node, size = walk[size], size - 1
        gap2 = box_distance2(tree.boxes, node, point)
        while gap2 < within2:
            child = tree.nodes[node, CHILD]
            if child < 0:
                walk[0], walk[FOUND] = size, node
                return True
            one, other = box_distance2(tree.boxes, child, point), box_distance2(tree.boxes, child + 1, point)
            node, gap2, walk[size + 1] = child + (other <= one), min(one, other), child + (other > one)
            size += max(one, other) < within2
    return False


@leaf
def next_in_box(nodes: ndarray, boxes: ndarray, walk: ndarray, box: Box, first: int) -> bool:
    """Go to the next leaf that overlaps a box. Leaves whose items all come before slot `first` are left out."""
    size = walk[0]
    while size:
        node, size = walk[size], size - 1
        while overlap(box, box_at(boxes, node)) & (nodes[node, STOP] > first):
            if nodes[node, CHILD] < 0:
                walk[0], walk[FOUND] = size, node
                return True
            walk[size + 1], node, size = nodes[node, CHILD], nodes[node, CHILD] + 1, size + 1
    return False


@leaf
def next_on_line(
    tree: BoxTree, walk: ndarray, origin: Vector, direction: Vector, stretch: tuple[float, float], margin: float
) -> bool:
    """Go to the next leaf within `margin` of origin + t * direction for some t in the stretch."""
    size = walk[0]
    while size:
        node, size = walk[size], size - 1
        if _meets_line(box_at(tree.boxes, node), origin, direction, stretch, margin):
            if tree.nodes[node, CHILD] < 0:
                walk[0], walk[FOUND] = size, node
                return True
            child = tree.nodes[node, CHILD]
            swap = box_distance2(tree.boxes, child, origin) < box_distance2(tree.boxes, child + 1, origin)
            walk[size + 1], walk[size + 2], size = child + swap, child + 1 - swap, size + 2
    return False


@leaf
def _meets_line(box: Box, origin: Vector, direction: Vector, stretch: tuple[float, float], margin: float) -> bool:
    enters, leaves = stretch
    for axis in range(3):
        low, high = box[axis] - margin - origin[axis], box[axis + 3] + margin - origin[axis]
        if direction[axis] != 0.0:
            one, other = low / direction[axis], high / direction[axis]
            enters, leaves = max(enters, min(one, other)), min(leaves, max(one, other))
        elif low > 0.0 or high < 0.0:
            return False
    return enters <= leaves + _SLACK * abs(leaves)
