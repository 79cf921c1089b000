"""Run a pass on several threads, with a result that does not depend on their number.

Space is cut into boxes, the blocks. A block makes only the edits whose vertices all lie inside it, before
and after. So no two blocks touch the same triangle, none moves a triangle into another's way, and the
triangles across their seams stand still. The edits that are left are made afterwards, on one thread.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..spatial.tree import box_at, put_box, union
from ..threads import in_chunks, in_parallel
from ..vectors import Vector, at
from .mesh import STAMP, STAR, VERTICES, WATCHFUL, Mesh, ahead, behind, next_corner

EVERYWHERE = np.array([-np.inf] * 3 + [np.inf] * 3)  # a block is its low corner, then its high one, which is outside

_MAX_BLOCKS = 16
_SMALLEST, _SEAMLESS = 400, 4000  # items: the least that is worth a thread, and worth more seams than one
_SAMPLE = 256  # items that place the cuts
_SPARE_GAP = 4  # rows between the blocks' spare vertices, so that they share no cache line
SPARE_ROWS = _MAX_BLOCKS * _SPARE_GAP + 1  # of `Mesh.points`, beyond those in use


class Share(NamedTuple):
    """One block's part of a pass."""

    block: ndarray
    items: ndarray  # the numbers of those to try
    left: ndarray  # a flag for every item, to be set on those that reach out of the block


Pass = Callable[[Mesh, Share], int]  # it adds no vertex, and returns the number of edits


def in_one_block(mesh: Mesh, run: Pass, anchors: ndarray) -> int:
    """Run a pass over its items in order. `anchors` holds a vertex of each."""
    return run(mesh, Share(EVERYWHERE, np.arange(len(anchors)), np.zeros(len(anchors), bool)))


def in_blocks(mesh: Mesh, run: Pass, anchors: ndarray) -> int:
    """Run a pass in the blocks that hold equally many `anchors`, then on their seams."""
    if len(anchors) < 2 * _SMALLEST:
        return in_one_block(mesh, run, anchors)
    count = min(_MAX_BLOCKS, 1 << max(1, (len(anchors) // _SEAMLESS).bit_length() - 1))
    blocks = np.array(_halved(mesh.points[anchors[:: len(anchors) // _SAMPLE], :3], EVERYWHERE, count))
    home, left = np.empty(len(anchors), np.int8), np.zeros(len(anchors), bool)
    in_chunks(_find_blocks, len(anchors), mesh.points, anchors, blocks, home, grain=8192)

    def run_block(number: int) -> tuple[Mesh, int]:
        own = _with_own_scratch(mesh, number)
        return own, run(own, Share(blocks[number], np.flatnonzero(home == number), left))

    done = in_parallel(run_block, list(range(count)))
    for own, _ in done:
        mesh.state[STAMP] = max(mesh.state[STAMP], own.state[STAMP])
        if mesh.state[WATCHFUL]:
            _unite_boxes(mesh.node_box, own.node_box)
    return sum(edits for _, edits in done) + run(mesh, Share(EVERYWHERE, np.flatnonzero(left), left))


@leaf
def holds(block: ndarray, point: Vector) -> bool:
    low = (block[0] <= point[0]) & (block[1] <= point[1]) & (block[2] <= point[2])
    return low & (point[0] < block[3]) & (point[1] < block[4]) & (point[2] < block[5])


@inner
def holds_star(block: ndarray, mesh: Mesh, centre: int) -> bool:
    """Whether all the neighbours of a vertex of the block are in it too."""
    face, corner = mesh.face, mesh.vertex[centre, STAR]
    while corner >= 0:
        if not holds(block, at(mesh.points, ahead(face, corner))) & holds(block, at(mesh.points, behind(face, corner))):
            return False
        corner = next_corner(face, corner)
    return True


def _halved(sample: ndarray, block: ndarray, count: int) -> list[ndarray]:
    if count == 1:
        return [block]
    axis = np.ptp(sample, axis=0).argmax()
    sample, middle = sample[np.argsort(sample[:, axis], kind="stable")], len(sample) // 2
    lower, upper = block.copy(), block.copy()
    lower[axis + 3] = upper[axis] = np.clip(sample[middle, axis], block[axis], block[axis + 3])  # ties can lie on a cut
    return _halved(sample[:middle], lower, count // 2) + _halved(sample[middle:], upper, count // 2)


def _with_own_scratch(mesh: Mesh, number: int) -> Mesh:
    """The same mesh, with a block's own edit in hand, spare vertex and growing boxes."""
    state = mesh.state.copy()
    state[VERTICES] += (number + 1) * _SPARE_GAP
    node_box = mesh.node_box.copy() if state[WATCHFUL] else mesh.node_box
    return mesh._replace(edit=np.empty_like(mesh.edit), state=state, node_box=node_box)


@kernel
def _find_blocks(points: ndarray, anchors: ndarray, blocks: ndarray, home: ndarray, start: int, stop: int) -> None:
    """The first block of each upper half has that half's low corner, so halving finds the one that holds a point."""
    for item in range(start, stop):
        (x, y, z), number, step = at(points, anchors[item]), 0, len(blocks) // 2
        while step:
            upper = number + step
            number += step * ((blocks[upper, 0] <= x) & (blocks[upper, 1] <= y) & (blocks[upper, 2] <= z))
            step //= 2
        home[item] = number


@kernel
def _unite_boxes(boxes: ndarray, others: ndarray) -> None:
    for row in range(len(boxes)):
        put_box(boxes, row, union(box_at(boxes, row), box_at(others, row)))
