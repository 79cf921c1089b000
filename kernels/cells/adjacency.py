"""Which cells share which faces.

A slot is one face of one cell: cell * width + face, where the width is the most faces that a cell has.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..threads import in_chunks
from .shapes import FACE_COUNT, FACES, TETRAHEDRON, face_nodes, shapes_of

# In place of a slot: no cell is there; a tetrahedron has no fifth face; two cells lie on one side of the face.
OPEN, ABSENT, CLASH = -1, -2, -3


class Adjacency(NamedTuple):
    across: ndarray  # (c, width) the slot on the other side of each slot
    beside: ndarray  # (f, 2) the slot in front of each given face, where its normal points, and the one behind

    @property
    def width(self) -> int:
        return int(self.across.shape[1])


class _Buckets(NamedTuple):
    """Slots, sorted by the smallest node of their face."""

    starts: ndarray
    key: ndarray  # the two neighbours of that node, and in the lowest bit the winding
    slot: ndarray


def find_adjacency(nodes: ndarray, faces: ndarray, point_count: int, shapes: ndarray | None = None) -> Adjacency:
    """Pair the faces of the cells, and find among them the (f, 4) `faces`. A triangle ends in -1."""
    shapes = shapes_of(nodes, shapes)
    across = np.full((len(nodes), FACE_COUNT[shapes].max(initial=FACE_COUNT[TETRAHEDRON])), ABSENT)
    buckets = _Buckets(np.zeros(point_count + 2, np.int64), *np.empty((2, across.size), np.int64))
    _fill_buckets(nodes, shapes, across.shape[1], buckets)
    found = Adjacency(across, np.full((len(faces), 2), OPEN))
    in_chunks(_pair_slots, point_count, nodes, shapes, buckets, across)
    in_chunks(_find_faces, len(faces), nodes, shapes, buckets, faces, found)
    return found


def cell_faces(nodes: ndarray, shapes: ndarray, cell: ndarray, face: ndarray) -> ndarray:
    """(k, 4): the nodes of these faces, wound out of their cells. A triangle ends in -1."""
    corners = FACES[shapes[cell], face]
    return np.where(corners >= 0, nodes[cell[:, None], corners], -1)


@leaf
def _canonical(ring: tuple[int, int, int, int]) -> tuple[int, int, int]:
    """A face's smallest node, its key, and the node opposite the smallest, which for a triangle is -1."""
    count, first = 3 + int(ring[3] >= 0), 0
    for k in range(1, count):
        if ring[k] < ring[first]:
            first = k
    after, before = ring[first + 1 if first + 1 < count else 0], ring[first - 1 if first else count - 1]
    key = min(after, before) << 32 | max(after, before) << 1 | int(after < before)
    return ring[first], key, ring[first ^ 2] if count == 4 else -1


@leaf
def _opposite(nodes: ndarray, shapes: ndarray, width: int, slot: int) -> int:
    if width == FACE_COUNT[TETRAHEDRON]:
        return -1
    return _canonical(face_nodes(nodes, slot // width, shapes[slot // width], slot % width))[2]


@kernel
def _fill_buckets(nodes: ndarray, shapes: ndarray, width: int, buckets: _Buckets) -> None:
    starts = buckets.starts
    for filling in range(2):
        for cell in range(len(nodes)):
            shape = shapes[cell]
            for face in range(FACE_COUNT[shape]):
                node, key, _ = _canonical(face_nodes(nodes, cell, shape, face))
                if filling:
                    buckets.key[starts[node + 1]], buckets.slot[starts[node + 1]] = key, cell * width + face
                starts[node + 2 - filling] += 1
        for node in range(1, 0 if filling else len(starts)):
            starts[node] += starts[node - 1]


@kernel
def _pair_slots(nodes: ndarray, shapes: ndarray, buckets: _Buckets, across: ndarray, start: int, stop: int) -> None:
    width, key, slot = across.shape[1], buckets.key, buckets.slot
    for node in range(start, stop):
        first, end = buckets.starts[node], buckets.starts[node + 1]
        for i in range(first + 1, end):
            own_key, own_slot, j = key[i], slot[i], i
            while j > first and key[j - 1] > own_key:
                key[j], slot[j] = key[j - 1], slot[j - 1]
                j -= 1
            key[j], slot[j] = own_key, own_slot
        run = first
        for i in range(first, end):
            if key[i] >> 1 != key[run] >> 1:
                run = i
            other, j = OPEN, run
            while j < end and key[j] >> 1 == key[i] >> 1:
                if j != i and _opposite(nodes, shapes, width, slot[i]) == _opposite(nodes, shapes, width, slot[j]):
                    other = slot[j] if other == OPEN and key[j] != key[i] else CLASH
                j += 1
            cell = slot[i] >> 2 if width == 4 else slot[i] // width
            across[cell, slot[i] - cell * width] = other


@kernel
def _find_faces(
    nodes: ndarray, shapes: ndarray, buckets: _Buckets, faces: ndarray, found: Adjacency, start: int, stop: int
) -> None:
    width = found.across.shape[1]
    for row in range(start, stop):
        node, key, opposite = _canonical((faces[row, 0], faces[row, 1], faces[row, 2], faces[row, 3]))
        for i in range(buckets.starts[node], buckets.starts[node + 1]):
            if buckets.key[i] >> 1 == key >> 1 and _opposite(nodes, shapes, width, buckets.slot[i]) == opposite:
                found.beside[row, int(buckets.key[i] == key)] = buckets.slot[i]
