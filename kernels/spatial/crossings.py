"""Find all pairs of triangles that cross, and the triangles above a point. Exact."""

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..predicates.orientation import Flat, flatten, orient2d, orient3d
from ..predicates.triangles import triangles_cross, triple
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import Vector, at, corners_of
from .nearest import Shapes, index_shapes
from .tree import CHILD, FIRST, STOP, box_at, build_tree, overlap, triangle_boxes
from .walks import WALK_SIZE, begin, next_in_box, slots


def crossing_pairs(points: ndarray, triangles: ndarray) -> ndarray:
    """Sorted (k, 2) pairs of triangles that meet elsewhere than in shared vertices and edges.

    No triangle may be degenerate, and equal points must have been welded.
    """
    boxes = triangle_boxes(points, triangles)
    tree = build_tree(boxes, leaf_size=8)
    shapes, boxes = Shapes(points, triangles[tree.items], tree), boxes[tree.items]
    leaves = np.flatnonzero(tree.nodes[:, CHILD] < 0)
    leaves = leaves[np.argsort(tree.nodes[leaves, FIRST])]

    def search(start: int, stop: int) -> ndarray:
        pairs = np.empty((4096, 2), np.int64)
        while (count := _find_crossings(shapes, boxes, leaves[start:stop], pairs)) > len(pairs):
            pairs = np.empty((count, 2), np.int64)
        return pairs[:count]

    pairs = np.sort(tree.items[np.concatenate(in_chunks(search, len(leaves), grain=256))], axis=1)
    return pairs[np.lexsort(pairs.T[::-1])]


def triangles_above(points: ndarray, triangles: ndarray, probes: ndarray) -> ndarray:
    """(k, 2) pairs of a probe and a triangle that the ray straight up from it passes through.

    The ray is nudged off vertices and edges, so a closed surface around a probe is met an odd number of times.
    """
    shapes, pairs = index_shapes(points, triangles), np.empty((16 * len(probes), 2), np.int64)
    while (count := _cast_rays(shapes, probes, pairs)) > len(pairs):
        pairs = np.empty((count, 2), np.int64)
    return pairs[:count]


@kernel
def _find_crossings(shapes: Shapes, boxes: ndarray, leaves: ndarray, pairs: ndarray) -> int:
    """Test each leaf against itself and the leaves after it. Counts on when `pairs` is full."""
    nodes, walk, count = shapes.tree.nodes, stack_ints(WALK_SIZE), 0
    for leaf in leaves:
        around = box_at(shapes.tree.boxes, leaf)
        begin(walk, 0)
        while next_in_box(nodes, shapes.tree.boxes, walk, around, nodes[leaf, FIRST]):
            for other in slots(shapes.tree, walk):
                box = box_at(boxes, other)
                if not overlap(around, box):
                    continue
                for one in range(nodes[leaf, FIRST], min(nodes[leaf, STOP], other)):
                    if overlap(box, box_at(boxes, one)) and triangles_cross(
                        shapes.points, triple(shapes.triangles, one), triple(shapes.triangles, other)
                    ):
                        if count < len(pairs):
                            pairs[count, 0], pairs[count, 1] = one, other
                        count += 1
    return count


@kernel
def _cast_rays(shapes: Shapes, probes: ndarray, pairs: ndarray) -> int:
    tree, walk, count = shapes.tree, stack_ints(WALK_SIZE), 0
    for probe in range(len(probes)):
        point = at(probes, probe)
        ray = point[0], point[1], point[2], point[0], point[1], np.inf
        begin(walk, 0)
        while next_in_box(tree.nodes, tree.boxes, walk, ray, 0):
            for slot in slots(tree, walk):
                if _is_above(corners_of(shapes.points, shapes.triangles, tree.items[slot]), point):
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = probe, tree.items[slot]
                    count += 1
    return count


@inner
def _is_above(face: tuple[Vector, Vector, Vector], point: Vector) -> bool:
    turns = 0
    for side in range(3):
        turns += _nudged_side(flatten(face[side], 2), flatten(face[(side + 1) % 3], 2), flatten(point, 2))
    return abs(turns) == 3 and orient3d(face[0], face[1], face[2], point) * turns < 0


@inner
def _nudged_side(a: Flat, b: Flat, point: Flat) -> int:
    """`orient2d`, with the point moved by (e, e * e) for a vanishing e."""
    side = orient2d(a, b, point)
    if side == 0:
        side = int(a[1] > b[1]) - int(a[1] < b[1])
    return side if side != 0 else int(b[0] > a[0]) - int(b[0] < a[0])
