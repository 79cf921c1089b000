"""The space between two parallel planes. It bounds a long slanted triangle far more tightly than a box does."""

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import Vector, dot, normal
from .tree import CHILD, Box, box_at, overlap
from .walks import FOUND

Corners = tuple[Vector, Vector, Vector]
Slab = tuple[Vector, float, float]  # a normal, and the least and the greatest of its products with the points inside

_ROUNDING = 1e-14  # of the sum of a product's terms: some thirty times what rounding can do


@inner
def slab_of(corners: Corners) -> Slab:
    across = normal(corners[0], corners[1], corners[2])
    return widened((across, dot(across, corners[0]), dot(across, corners[0])), corners)


@inner
def widened(slab: Slab, corners: Corners) -> Slab:
    across, low, high = slab
    for corner in corners:
        least, most = _span(across, corner + corner)
        low, high = min(low, least), max(high, most)
    return across, low, high


@leaf
def is_clear_of(slab: Slab, box: Box) -> bool:
    """True only if they surely do not touch."""
    least, most = _span(slab[0], box)
    return (least > slab[2]) | (most < slab[1])


@leaf
def next_in_slab(nodes: ndarray, boxes: ndarray, walk: ndarray, box: Box, slab: Slab) -> bool:
    """Go to the next leaf that overlaps both a box and a slab. See `walks`."""
    size = walk[0]
    while size:
        node, size = walk[size], size - 1
        while overlap(box, box_at(boxes, node)) and not is_clear_of(slab, box_at(boxes, node)):
            if nodes[node, CHILD] < 0:
                walk[0], walk[FOUND] = size, node
                return True
            walk[size + 1], node, size = nodes[node, CHILD], nodes[node, CHILD] + 1, size + 1
    return False


@leaf
def _span(across: Vector, box: Box) -> tuple[float, float]:
    least = most = size = 0.0
    for axis in range(3):
        one, other = across[axis] * box[axis], across[axis] * box[axis + 3]
        least, most, size = least + min(one, other), most + max(one, other), size + abs(one) + abs(other)
    return least - _ROUNDING * size, most + _ROUNDING * size
