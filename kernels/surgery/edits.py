"""The four edits: split, collapse, flip and move.

Each `propose_*` writes the triangles to remove and the ones to add in `Mesh.edit`, and changes
nothing else. It returns False if the edit would change the topology, the lines or the corners.
`guard.commit` then tests the geometry and carries the edit out.
"""

import math

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import Vector, corners_of, put, shape_quality
from .mesh import (
    EDIT_ROWS,
    FACES,
    FREE,
    FREEDOM,
    GROUP,
    HOME,
    KEEPS,
    LINE,
    MARK,
    NEW,
    OLD,
    ORIGIN,
    PINNED,
    REPLACED,
    SHEET,
    SITE,
    SIZE,
    SLIDING,
    STAMP,
    STAR,
    VERTICES,
    Mesh,
    after,
    ahead,
    before,
    behind,
    corner_index,
    next_corner,
    side_between,
)

SPLITS = -2  # in state[KEEPS]: the spare vertex joins the mesh. A vertex there moves to the spare's place.


@leaf
def _begin(state: ndarray, keeps: int) -> None:
    state[OLD], state[NEW], state[KEEPS] = 0, 0, keeps


@leaf
def _remove(edit: ndarray, state: ndarray, triangle: int) -> None:
    edit[state[OLD], REPLACED] = triangle
    state[OLD] += 1


@leaf
def _add(edit: ndarray, state: ndarray, face: ndarray, like: int) -> int:
    """Add a copy of a triangle. Returns its row in the edit."""
    row = state[NEW]
    for column in range(SHEET + 1):
        edit[row, column] = face[like, column]
    edit[row, ORIGIN] = like
    state[NEW] += 1
    return row


@inner
def propose_split(mesh: Mesh, side: int, position: Vector) -> bool:
    """Put a new vertex on the edge of a side (4 triangle + k), in all its triangles."""
    face, edit, state, vertex = mesh.face, mesh.edit, mesh.state, mesh.vertex
    a, b, spare = face[side >> 2, side & 3], ahead(face, side), state[VERTICES]
    _begin(state, SPLITS)
    corner = vertex[a, STAR]
    while corner >= 0 and state[NEW] < EDIT_ROWS:
        triangle = corner >> 2
        if ahead(face, corner) == b or behind(face, corner) == b:
            k = corner & 3 if ahead(face, corner) == b else before(corner & 3)
            _remove(edit, state, triangle)
            first, second = _add(edit, state, face, triangle), _add(edit, state, face, triangle)
            edit[first, after(k)], edit[first, LINE + after(k)] = spare, -1
            edit[second, k], edit[second, LINE + before(k)] = spare, -1
        corner = next_corner(face, corner)
    line = face[side >> 2, LINE + (side & 3)]
    put(mesh.points, spare, position)
    mesh.points[spare, SIZE] = 0.5 * (mesh.points[a, SIZE] + mesh.points[b, SIZE])
    vertex[spare, GROUP], vertex[spare, FREEDOM] = (line, SLIDING) if line >= 0 else (face[side >> 2, SHEET], FREE)
    vertex[spare, STAR], vertex[spare, HOME], vertex[spare, SITE], vertex[spare, MARK] = -1, -1, -1, 0
    return corner < 0 and spare + 1 < len(vertex) and state[FACES] + state[OLD] <= len(face)


@inner
def propose_flip(mesh: Mesh, side: int) -> bool:
    """Swap the edge of a side for the other diagonal of its two triangles."""
    face, edit, state = mesh.face, mesh.edit, mesh.state
    one, k = side >> 2, side & 3
    if face[one, LINE + k] >= 0:
        return False
    twin = side_between(mesh.vertex, face, face[one, k], ahead(face, side), one)
    other, j = twin >> 2, twin & 3
    c, d = behind(face, side), behind(face, twin)
    if c == d or side_between(mesh.vertex, face, c, d, -1) >= 0:
        return False
    _begin(state, -1)
    _remove(edit, state, one)
    _remove(edit, state, other)
    first, second = _add(edit, state, face, one), _add(edit, state, face, other)
    edit[first, after(k)], edit[first, LINE + k], edit[first, LINE + after(k)] = d, face[other, LINE + after(j)], -1
    edit[second, after(j)], edit[second, LINE + j], edit[second, LINE + after(j)] = c, face[one, LINE + after(k)], -1
    return True


@inner
def propose_move(mesh: Mesh, moving: int, position: Vector) -> bool:
    """Move a vertex. The caller keeps it on its line or sheet."""
    face, edit, state = mesh.face, mesh.edit, mesh.state
    _begin(state, moving)
    corner = mesh.vertex[moving, STAR]
    while corner >= 0 and state[NEW] < EDIT_ROWS:
        _remove(edit, state, corner >> 2)
        edit[_add(edit, state, face, corner >> 2), corner & 3] = state[VERTICES]
        corner = next_corner(face, corner)
    put(mesh.points, state[VERTICES], position)
    return corner < 0


@inner
def propose_collapse(mesh: Mesh, gone: int, stays: int) -> bool:
    """Merge a vertex into a neighbour: a free one into any, a sliding one along its line."""
    vertex, face = mesh.vertex, mesh.face
    side = side_between(vertex, face, gone, stays, -1)
    if side < 0 or vertex[gone, FREEDOM] == PINNED:
        return False
    if vertex[gone, FREEDOM] == SLIDING and face[side >> 2, LINE + (side & 3)] < 0:
        return False
    return propose_contraction(mesh, gone, stays, False)


@inner
def propose_contraction(mesh: Mesh, gone: int, stays: int, merges_lines: bool) -> bool:
    """Contract an edge, if that keeps the homotopy type (the link condition of Dey et al. 1999)."""
    vertex, face, edit, state = mesh.vertex, mesh.face, mesh.edit, mesh.state
    if not _links_agree(vertex, face, state, gone, stays):
        return False
    _begin(state, -1)
    corner = vertex[gone, STAR]
    while corner >= 0 and state[OLD] < EDIT_ROWS // 2:
        _remove(edit, state, corner >> 2)
        if ahead(face, corner) != stays and behind(face, corner) != stays:
            edit[_add(edit, state, face, corner >> 2), corner & 3] = stays
        corner = next_corner(face, corner)
    if corner >= 0:
        return False
    # Each triangle on the edge vanishes, and its two other sides become one edge.
    for row in range(state[OLD]):
        triangle = edit[row, REPLACED]
        at_gone, at_stays = corner_index(face, triangle, gone), corner_index(face, triangle, stays)
        if at_stays < 0:
            continue
        apex = face[triangle, 3 - at_gone - at_stays]
        lost, kept = face[triangle, LINE + after(at_stays)], face[triangle, LINE + after(at_gone)]
        if lost >= 0 and kept >= 0 and not merges_lines:
            return False
        if lost >= 0 > kept:
            across = side_between(vertex, face, stays, apex, triangle) >> 2
            _remove(edit, state, across)
            _add(edit, state, face, across)
        if max(lost, kept) >= 0:
            _put_on_line(edit, state[NEW], stays, apex, kept if kept >= 0 else lost)
    return state[NEW] > 0


@inner
def _links_agree(vertex: ndarray, face: ndarray, state: ndarray, gone: int, stays: int) -> bool:
    """Whether the two vertices have no common neighbour, and no common opposite edge, but on their edge."""
    state[STAMP] += 2
    near, apex = state[STAMP] - 1, state[STAMP]
    corner = vertex[stays, STAR]
    while corner >= 0:
        one, other = ahead(face, corner), behind(face, corner)
        mark = apex if gone in (one, other) else near
        vertex[one, MARK], vertex[other, MARK] = max(vertex[one, MARK], mark), max(vertex[other, MARK], mark)
        corner = next_corner(face, corner)
    corner = vertex[gone, STAR]
    while corner >= 0:
        one, other = ahead(face, corner), behind(face, corner)
        if near in (vertex[one, MARK], vertex[other, MARK]):
            return False
        if vertex[one, MARK] == apex and vertex[other, MARK] == apex and _has_triangle(vertex, face, stays, one, other):
            return False
        corner = next_corner(face, corner)
    return True


@inner
def _has_triangle(vertex: ndarray, face: ndarray, a: int, b: int, c: int) -> bool:
    corner = vertex[a, STAR]
    while corner >= 0:
        if corner_index(face, corner >> 2, b) >= 0 and corner_index(face, corner >> 2, c) >= 0:
            return True
        corner = next_corner(face, corner)
    return False


@inner
def _put_on_line(edit: ndarray, count: int, a: int, b: int, line: int) -> None:
    for row in range(count):
        at_a, at_b = corner_index(edit, row, a), corner_index(edit, row, b)
        if at_a >= 0 and at_b >= 0:
            edit[row, LINE + after(3 - at_a - at_b)] = line


@leaf
def badness(quality: float) -> float:
    """What the passes minimise: a triangle's lack of quality, with slivers counted more heavily."""
    return (1.0 - quality) / math.sqrt(quality + 0.15)


@inner
def shapes_before(mesh: Mesh) -> tuple[float, float]:
    """The worst quality and the summed badness of the triangles that the edit in hand removes."""
    worst, total = 1.0, 0.0
    for row in range(mesh.state[OLD]):
        a, b, c = corners_of(mesh.points, mesh.face, mesh.edit[row, REPLACED])
        quality = shape_quality(a, b, c)
        worst, total = min(worst, quality), total + badness(quality)
    return worst, total


@inner
def shapes_after(mesh: Mesh) -> tuple[float, float]:
    """The same for the triangles that it adds."""
    worst, total = 1.0, 0.0
    for row in range(mesh.state[NEW]):
        a, b, c = corners_of(mesh.points, mesh.edit, row)
        quality = shape_quality(a, b, c)
        worst, total = min(worst, quality), total + badness(quality)
    return worst, total
