"""The geometric guards of an edit, and carrying it out."""

import numpy as np
from numpy import ndarray

from ..jit import inner
from ..spatial.nearest import nearest_on_segment, nearest_on_triangle
from ..spatial.tree import NO_BOX, Box, box_around, box_at, put_box, union
from ..vectors import ZERO, Vector, add, at, corners_of, distance2, dot, norm, normal, put, unit
from .collisions import collides
from .edits import SPLITS
from .mesh import (
    AWAKE,
    FACES,
    FRESH,
    KEEPS,
    LEAF,
    LINE,
    N_PARENT,
    N_TRIANGLE,
    NEW,
    OLD,
    REACH,
    REPLACED,
    SHEET,
    SIBLING,
    VERTICES,
    W_GROUP,
    W_NEXT,
    W_TARGET,
    WATCHFUL,
    WITNESS,
    Mesh,
    after,
    link,
    unlink,
)

# A triangle leans when it turns more than 60 degrees from the mean of those around it.
_LEAN_COSINE = 0.5
# Below this ratio of height to length, rounding could make the area vanish in another program.
_FLATTEST = 1e-11


@inner
def commit(mesh: Mesh) -> bool:
    """Carry out the edit in hand, unless it folds a sheet, strays from a witness or collides with a triangle."""
    if not _lies_flat(mesh) or not _keeps_witnesses(mesh):
        return False
    if mesh.state[WATCHFUL] and collides(mesh):
        return False
    apply_edit(mesh)
    return True


@inner
def _lies_flat(mesh: Mesh) -> bool:
    """No new triangle is degenerate, and on each sheet no more area leans than before."""
    points, face, edit = mesh.points, mesh.face, mesh.edit
    old, new = mesh.state[OLD], mesh.state[NEW]
    for first in range(new):
        sheet, seen = edit[first, SHEET], False
        for row in range(first):
            seen |= edit[row, SHEET] == sheet
        if seen:
            continue
        up = ZERO
        for row in range(old):
            if face[edit[row, REPLACED], SHEET] == sheet:
                a, b, c = corners_of(points, face, edit[row, REPLACED])
                up = add(up, normal(a, b, c))
        lean, up = -1e-12 * norm(up), unit(up)
        for row in range(first, new):
            if edit[row, SHEET] == sheet:
                a, b, c = corners_of(points, edit, row)
                own = normal(a, b, c)
                if norm(own) <= _FLATTEST * max(distance2(a, b), distance2(a, c)):
                    return False
                lean += max(0.0, _LEAN_COSINE * norm(own) - dot(own, up))
        for row in range(old if lean > 0.0 else 0):
            if face[edit[row, REPLACED], SHEET] == sheet:
                a, b, c = corners_of(points, face, edit[row, REPLACED])
                lean -= max(0.0, _LEAN_COSINE * norm(normal(a, b, c)) - dot(normal(a, b, c), up))
        if lean > 0.0:
            return False
    return True


@inner
def _keeps_witnesses(mesh: Mesh) -> bool:
    """Find each witness of the old triangles a new one within its reach, and note it in W_TARGET."""
    witness, new, guess = mesh.witness, mesh.state[NEW], 0
    for row in range(mesh.state[OLD]):
        held, guess = mesh.face[mesh.edit[row, REPLACED], WITNESS], min(row, new - 1)
        while held >= 0:
            point, reach2 = at(mesh.witness_point, held), mesh.witness_point[held, REACH] ** 2
            least, start = np.inf, guess
            for step in range(new):
                candidate = start + step if start + step < new else start + step - new
                gap2 = _gap2(mesh.points, mesh.edit, candidate, witness[held, W_GROUP], point)
                if gap2 < least:
                    least, guess = gap2, candidate
                    if gap2 < 0.1 * reach2:  # close enough not to block later edits
                        break
            if least > reach2 or least == np.inf:
                return False
            witness[held, W_TARGET] = guess
            held = witness[held, W_NEXT]
    return True


@inner
def _gap2(points: ndarray, edit: ndarray, row: int, group: int, point: Vector) -> float:
    """The squared distance to a new triangle, or to its sides on a line; infinite if it is not of the group."""
    corners = corners_of(points, edit, row)
    if edit[row, SHEET] == group:
        return distance2(point, nearest_on_triangle(point, corners[0], corners[1], corners[2]))
    least = np.inf
    for k in range(3):
        if edit[row, LINE + k] == group:
            least = min(least, distance2(point, nearest_on_segment(point, corners[k], corners[after(k)])))
    return least


@inner
def apply_edit(mesh: Mesh) -> None:
    """Carry out the edit in hand, untested. New triangles take the rows of old ones, and then rows at the end."""
    vertex, face, edit, state = mesh.vertex, mesh.face, mesh.edit, mesh.state
    old, new, spare, keeps = state[OLD], state[NEW], state[VERTICES], state[KEEPS]
    if keeps >= 0:
        put(mesh.points, keeps, at(mesh.points, spare))
    for row in range(old if keeps < 0 else 0):
        triangle = edit[row, REPLACED]
        unlink(vertex, face, triangle)
        face[triangle, SHEET] = -1
        put_box(mesh.face_box, triangle, NO_BOX)
    for row in range(old, new):
        triangle, leaf = state[FACES], face[edit[row // 2, REPLACED], LEAF]
        face[triangle, WITNESS], face[triangle, LEAF], face[triangle, SIBLING] = -1, leaf, mesh.node[leaf, N_TRIANGLE]
        mesh.node[leaf, N_TRIANGLE] = edit[row, REPLACED] = triangle
        state[FACES] += 1
    for row in range(new):
        triangle = edit[row, REPLACED]
        if keeps < 0:
            for column in range(SHEET + 1):
                face[triangle, column] = edit[row, column]
            link(vertex, face, triangle)
        face[triangle, FRESH] = 1
        for k in range(3):
            vertex[face[triangle, k], AWAKE] = 1
        a, b, c = corners_of(mesh.points, face, triangle)
        put_box(mesh.face_box, triangle, box_around(a, b, c))
        _grow_boxes(mesh.node, mesh.node_box, face[triangle, LEAF], box_around(a, b, c))
    _rehang_witnesses(face, mesh.witness, edit, old)
    state[VERTICES] += keeps == SPLITS


@inner
def _grow_boxes(nodes: ndarray, boxes: ndarray, node: int, box: Box) -> None:
    while node >= 0:
        grown = union(box, box_at(boxes, node))
        if grown == box_at(boxes, node):
            return
        put_box(boxes, node, grown)
        node = nodes[node, N_PARENT]


@inner
def _rehang_witnesses(face: ndarray, witness: ndarray, edit: ndarray, old: int) -> None:
    loose = -1
    for row in range(old):
        held, face[edit[row, REPLACED], WITNESS] = face[edit[row, REPLACED], WITNESS], -1
        while held >= 0:
            following, witness[held, W_NEXT] = witness[held, W_NEXT], loose
            loose, held = held, following
    while loose >= 0:
        following, triangle = witness[loose, W_NEXT], edit[witness[loose, W_TARGET], REPLACED]
        witness[loose, W_NEXT], face[triangle, WITNESS] = face[triangle, WITNESS], loose
        loose = following
