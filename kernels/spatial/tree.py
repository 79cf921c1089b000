"""A tree of boxes over triangles, segments or points.

Items are split at the middle of their centres' longest extent, which suits even and strongly graded
meshes alike. Items can be grouped: each group then has a root of its own, so that a query can keep
to one surface.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..vectors import Vector, add, at, put

Box = tuple[float, float, float, float, float, float]  # the low corner, then the high one

NO_BOX = (np.inf, np.inf, np.inf, -np.inf, -np.inf, -np.inf)

LEAF_SIZE = 4
# Below this depth items are halved by count, so no branch outgrows a stack of STACK_SIZE nodes.
_SPATIAL_DEPTH = 64
STACK_SIZE = 128
# Columns of `BoxTree.nodes`. A node's children are CHILD and CHILD + 1; a leaf has CHILD -1.
CHILD, FIRST, STOP, PARENT = range(4)


class BoxTree(NamedTuple):
    """Node g is the root of group g."""

    boxes: ndarray  # (nodes, 6)
    nodes: ndarray  # (nodes, 4); a node holds items[FIRST:STOP]
    items: ndarray  # item numbers, in the order of the leaves: neighbours in space are close here


def build_tree(boxes: ndarray, group: ndarray | None = None, groups: int = 1, leaf_size: int = LEAF_SIZE) -> BoxTree:
    """Index (n, 6) item boxes."""
    group = np.zeros(len(boxes), np.int64) if group is None else np.ascontiguousarray(group, np.int64)
    counts = np.bincount(group, minlength=groups)
    nodes = np.empty((2 * len(boxes) + len(counts), 4), np.int64)
    nodes[: len(counts), FIRST] = nodes[: len(counts), STOP] = np.cumsum(counts) - counts
    nodes[: len(counts), PARENT] = -1
    items, centres = np.empty(len(boxes), np.int64), np.empty((len(boxes), 3))
    _fill_roots(boxes, group, nodes, items, centres)
    used = _split_nodes(nodes, len(counts), items, centres, leaf_size)
    tree = BoxTree(np.empty((used, 6)), nodes[:used].copy(), items)
    fit_boxes(tree, boxes)
    return tree


def triangle_boxes(points: ndarray, triangles: ndarray) -> ndarray:
    boxes = np.empty((len(triangles), 6))
    _bound_triangles(points, triangles, boxes)
    return boxes


def point_boxes(points: ndarray) -> ndarray:
    return np.hstack([points, points])


@leaf
def box_at(boxes: ndarray, row: int) -> Box:
    return boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3], boxes[row, 4], boxes[row, 5]


@leaf
def put_box(boxes: ndarray, row: int, box: Box) -> None:
    boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3], boxes[row, 4], boxes[row, 5] = box


@leaf
def union(a: Box, b: Box) -> Box:
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2]), max(a[3], b[3]), max(a[4], b[4]), max(a[5], b[5])


@leaf
def box_around(a: Vector, b: Vector, c: Vector) -> Box:
    return union(union(a + a, b + b), c + c)


@leaf
def overlap(a: Box, b: Box) -> bool:
    return (a[0] <= b[3]) & (b[0] <= a[3]) & (a[1] <= b[4]) & (b[1] <= a[4]) & (a[2] <= b[5]) & (b[2] <= a[5])


@leaf
def box_distance2(boxes: ndarray, row: int, point: Vector) -> float:
    return distance2_to(box_at(boxes, row), point)


@leaf
def distance2_to(box: Box, point: Vector) -> float:
    x = max(box[0] - point[0], point[0] - box[3], 0.0)
    y = max(box[1] - point[1], point[1] - box[4], 0.0)
    z = max(box[2] - point[2], point[2] - box[5], 0.0)
    return x * x + y * y + z * z


@kernel
def fit_boxes(tree: BoxTree, boxes: ndarray) -> None:
    """Compute the nodes' boxes, or bring them up to date after the items have moved."""
    for node in range(len(tree.nodes) - 1, -1, -1):
        child = tree.nodes[node, CHILD]
        if child >= 0:
            box = union(box_at(tree.boxes, child), box_at(tree.boxes, child + 1))
        else:
            box = NO_BOX
            for slot in range(tree.nodes[node, FIRST], tree.nodes[node, STOP]):
                box = union(box, box_at(boxes, tree.items[slot]))
        put_box(tree.boxes, node, box)


@kernel
def _bound_triangles(points: ndarray, triangles: ndarray, boxes: ndarray) -> None:
    for row in range(len(triangles)):
        for axis in range(3):
            a, b = points[triangles[row, 0], axis], points[triangles[row, 1], axis]
            c = points[triangles[row, 2], axis]
            boxes[row, axis], boxes[row, axis + 3] = min(a, b, c), max(a, b, c)


@kernel
def _fill_roots(boxes: ndarray, group: ndarray, nodes: ndarray, items: ndarray, centres: ndarray) -> None:
    """Append each item to its group's root, with twice the centre of its box."""
    for item in range(len(boxes)):
        slot, box = nodes[group[item], STOP], box_at(boxes, item)
        items[slot], nodes[group[item], STOP] = item, slot + 1
        put(centres, slot, add(box[:3], box[3:]))


@kernel
def _split_nodes(nodes: ndarray, used: int, items: ndarray, centres: ndarray, leaf_size: int) -> int:
    """Split breadth first, from the roots nodes[:used]. Returns the number of nodes."""
    node, depth, level_end = 0, 0, used
    while node < used:
        if node == level_end:
            depth, level_end = depth + 1, used
        first, stop = nodes[node, FIRST], nodes[node, STOP]
        nodes[node, CHILD] = -1
        if stop - first > leaf_size:
            middle = _partition(items, centres, first, stop) if depth < _SPATIAL_DEPTH else first
            if middle in (first, stop):
                middle = (first + stop) // 2
            nodes[node, CHILD] = used
            nodes[used, FIRST], nodes[used, STOP], nodes[used, PARENT] = first, middle, node
            nodes[used + 1, FIRST], nodes[used + 1, STOP], nodes[used + 1, PARENT] = middle, stop, node
            used += 2
        node += 1
    return used


@inner
def _partition(items: ndarray, centres: ndarray, first: int, stop: int) -> int:
    """Move to the front the items in the lower half of the longest extent. Returns where they end."""
    extent = NO_BOX
    for slot in range(first, stop):
        extent = union(extent, at(centres, slot) + at(centres, slot))
    longest = 0
    for axis in range(1, 3):
        if extent[axis + 3] - extent[axis] > extent[longest + 3] - extent[longest]:
            longest = axis
    cut, middle = 0.5 * (extent[longest] + extent[longest + 3]), first
    for slot in range(first, stop):
        # An item of the upper half is swapped with itself, which is quicker than a branch that is hard to foresee.
        centre, lower = at(centres, slot), int(centres[slot, longest] < cut)
        place = slot + lower * (middle - slot)
        items[slot], items[place] = items[place], items[slot]
        put(centres, slot, at(centres, place))
        put(centres, place, centre)
        middle += lower
    return middle
