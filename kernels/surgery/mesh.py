"""An editable non-manifold triangle mesh.

Every triangle lies on a sheet, and every side may lie on a line. Sheets and lines are numbered in one
range, as groups. A vertex is free on its sheet, slides on its line, or is pinned. The corners on each
vertex form a linked list, and edges are found by walking it, so any number of triangles may share one.

A witness is a point of the original surface. It hangs on a triangle of its group, and no edit may
leave it further from the mesh than its reach.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..spatial.tree import STOP, box_around, put_box
from ..vectors import corners_of

# Columns of `Mesh.vertex`.
STAR = 0  # the first corner on it, or -1 once it is removed
GROUP = 1
FREEDOM = 2
HOME = 3  # a shape of the reference that is close to it, or -1
SITE = 4  # the site that it stands for, or -1
AWAKE = 5  # whether its neighbourhood has changed since it was last relaxed
MARK = 6  # scratch
VERTEX_COLUMNS = 7
PINNED, SLIDING, FREE = range(3)

# Columns of `Mesh.face`. The first three are its vertices. Side k runs from corner k to corner k + 1.
LINE = 3  # three columns: the line that each side is on, or -1
SHEET = 6  # -1 once it is removed
NEXT = 7  # three columns: the next corner on the same vertex, as 4 triangle + k
WITNESS = 10  # its first witness, or -1
LEAF = 11  # the node of the tree that holds it
SIBLING = 12  # the next triangle in that leaf
FRESH = 13  # whether it has changed since its sides were last considered for a flip
FACE_COLUMNS = 14

# The last column of `Mesh.points`, and of `Mesh.witness_point`.
SIZE = REACH = 3
# Columns of `Mesh.witness`.
W_NEXT, W_GROUP, W_TARGET = range(3)
# Columns of `Mesh.node`: those of a box tree, with the leaf's first triangle in place of FIRST.
N_CHILD, N_TRIANGLE, N_PARENT = 0, 1, 3
# Entries of `Mesh.state`: what is in use, the edit in hand, and whether edits are tested for crossings.
VERTICES, FACES, STAMP, OLD, NEW, KEEPS, WATCHFUL = range(7)

# An edit is written in `Mesh.edit`: row i holds a new triangle as in `face`, the old one that it is
# a changed copy of in ORIGIN, and, apart from that, the i-th triangle to remove in REPLACED.
REPLACED, ORIGIN = 7, 8
EDIT_COLUMNS = 9
EDIT_ROWS = 2048  # a vertex with more triangles than this is left alone


class Mesh(NamedTuple):
    """Row state[VERTICES] of `points` is the spare vertex: where an edit puts a new or moved point."""

    points: ndarray  # (v, 4) position, then the edge length wanted there
    vertex: ndarray  # (v, VERTEX_COLUMNS)
    face: ndarray  # (t, FACE_COLUMNS)
    face_box: ndarray  # (t, 6)
    node: ndarray  # a box tree over the triangles, whose boxes grow to follow the edits
    node_box: ndarray
    witness: ndarray  # (w, 3)
    witness_point: ndarray  # (w, 4) position, then its reach
    edit: ndarray  # (EDIT_ROWS, EDIT_COLUMNS)
    state: ndarray


@leaf
def next_corner(face: ndarray, corner: int) -> int:
    return face[corner >> 2, NEXT + (corner & 3)]


@leaf
def after(k: int) -> int:
    return k + 1 if k < 2 else 0


@leaf
def before(k: int) -> int:
    return k - 1 if k > 0 else 2


@leaf
def ahead(face: ndarray, corner: int) -> int:
    """The vertex that follows a corner in its triangle."""
    return face[corner >> 2, after(corner & 3)]


@leaf
def behind(face: ndarray, corner: int) -> int:
    return face[corner >> 2, before(corner & 3)]


@leaf
def corner_index(face: ndarray, triangle: int, vertex: int) -> int:
    """Which corner of the triangle is on the vertex, or -1."""
    if face[triangle, 0] == vertex:
        return 0
    return 1 if face[triangle, 1] == vertex else (2 if face[triangle, 2] == vertex else -1)


@inner
def side_between(vertex: ndarray, face: ndarray, a: int, b: int, other_than: int) -> int:
    """A side (4 triangle + k) that joins a and b, either way, in any triangle but `other_than`; or -1."""
    corner = vertex[a, STAR]
    while corner >= 0:
        if corner >> 2 != other_than:
            if ahead(face, corner) == b:
                return corner
            if behind(face, corner) == b:
                return (corner & ~3) + before(corner & 3)
        corner = next_corner(face, corner)
    return -1


@leaf
def link(vertex: ndarray, face: ndarray, triangle: int) -> None:
    for k in range(3):
        face[triangle, NEXT + k] = vertex[face[triangle, k], STAR]
        vertex[face[triangle, k], STAR] = 4 * triangle + k


@inner
def unlink(vertex: ndarray, face: ndarray, triangle: int) -> None:
    for k in range(3):
        own, corner = 4 * triangle + k, vertex[face[triangle, k], STAR]
        if corner == own:
            vertex[face[triangle, k], STAR] = next_corner(face, own)
            continue
        while next_corner(face, corner) != own:
            corner = next_corner(face, corner)
        face[corner >> 2, NEXT + (corner & 3)] = next_corner(face, own)


@kernel
def fill_leaves(mesh: Mesh, old_face: ndarray, rows: ndarray) -> None:
    """Start the tables of triangles anew, with these rows of the old one, which are in the order of the leaves."""
    vertex, face, node = mesh.vertex, mesh.face, mesh.node
    for row in range(len(vertex)):
        vertex[row, STAR] = -1
    for triangle in range(len(rows)):
        for column in range(FACE_COLUMNS):
            face[triangle, column] = old_face[rows[triangle], column]
        link(vertex, face, triangle)
        a, b, c = corners_of(mesh.points, face, triangle)
        put_box(mesh.face_box, triangle, box_around(a, b, c))
    for row in range(len(node)):
        stop = node[row, STOP] if node[row, N_CHILD] < 0 else 0
        for triangle in range(node[row, N_TRIANGLE], stop):
            face[triangle, LEAF], face[triangle, SIBLING] = row, triangle + 1 if triangle + 1 < stop else -1
    mesh.state[FACES] = len(rows)


@kernel
def hang_witnesses(face: ndarray, witness: ndarray) -> None:
    """Put the witnesses on the triangles named in W_TARGET."""
    for row in range(len(witness) - 1, -1, -1):
        witness[row, W_NEXT] = face[witness[row, W_TARGET], WITNESS]
        face[witness[row, W_TARGET], WITNESS] = row


def with_rows(table: ndarray, rows: int) -> ndarray:
    """A copy of the table with room for `rows`."""
    grown = np.empty((rows, table.shape[1]), table.dtype)
    grown[: len(table)] = table
    return grown
