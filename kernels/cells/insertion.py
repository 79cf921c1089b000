"""Put new nodes into the tetrahedra of one walled space, by the Bowyer-Watson method.

A node's cavity is the tetrahedra whose spheres hold it, as far as it can see. Rounding may choose the wrong ones,
so the cavity shrinks until the node surely sees each of its faces from inside. Slots are as in `tets`.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..vectors import Vector, at, cross, dot, sub
from .tets import face_of

ROWS, DEAD, MARK = range(3)  # entries of `Space.counts`: rows used, the first dead row or -1, the last mark
_SURE = 1e-12  # of the product of three edges: a volume far above the rounding of its determinant
_STEPS = 3000  # of a walk, which may go round in a circle among tetrahedra that are not Delaunay's
_CAVITY = 8192  # tetrahedra at most. The first sites in an empty space need thousands, and later ones twenty
_SPREAD = 0x4F1BBCDCBFA53E0B  # odd, with mixed bits (Fibonacci hashing)


class Space(NamedTuple):
    points: ndarray
    nodes: ndarray  # (rows, 4); a dead row has -1, and then the next dead row
    across: ndarray  # (rows, 4) the slot beyond each face, or -1 at a wall
    mark: ndarray  # (rows,) that of the node in whose cavity it is, or minus that if it was left out
    home: ndarray  # for each node, one of its tetrahedra
    seen: ndarray  # for each point, a mark
    counts: ndarray
    cavity: ndarray  # work: rows
    faces: ndarray  # work: (k, 4) three nodes, and the slot beyond
    edges: ndarray  # work: a hash table of a key, a slot and a mark


def new_space(points: ndarray, nodes: ndarray, across: ndarray, rows: int) -> Space:
    """With room for about this many tetrahedra."""
    rows, (home, seen) = rows + 4 * _CAVITY, np.zeros((2, len(points)), np.int64)
    tables = np.empty((2, rows, 4), np.int64)
    tables[0, : len(nodes)], tables[1, : len(nodes)], home[nodes] = nodes, across, np.arange(len(nodes))[:, None]
    work = np.empty(_CAVITY, np.int64), np.empty((4 * _CAVITY, 4), np.int64), np.zeros((32 * _CAVITY, 3), np.int64)
    counts = np.array([len(nodes), -1, 0], np.int64)
    return Space(points, tables[0], tables[1], np.zeros(rows, np.int64), home, seen, counts, *work)


def insert_nodes(space: Space, sites: ndarray, guides: ndarray, floods: bool) -> ndarray:
    """Returns which of them went in. Each has a row of `guides`, nodes near it that are in the space already.

    A site is sought by walks from the one before and from its guides; with `floods`, then all around those.
    """
    done = np.zeros(len(sites), bool)
    _insert_nodes(space, np.ascontiguousarray(sites), np.ascontiguousarray(guides), floods, done)
    return done


@kernel
def _insert_nodes(space: Space, sites: ndarray, guides: ndarray, floods: bool, done: ndarray) -> None:
    tet = 0
    for row in range(len(sites)):
        point, found = at(space.points, sites[row]), -1
        for k in range(int(floods), guides.shape[1] + 1):
            if found < 0:
                found = _walk(space, space.home[guides[row, k - 1]] if k else tet, point)
        if found < 0 and floods:
            found = _flood(space, guides[row], point)
        if found >= 0:
            faces = _dig(space, found, point)
            done[row] = faces > 0
            tet = _refill(space, sites[row], faces) if faces else found


@leaf
def _height(space: Space, tet: int, k: int, point: Vector) -> tuple[float, float]:
    """Six times the volume between a point and a face that it sees from inside, and the square of its rounding."""
    a, b, c = face_of(space.nodes, tet, k)
    u, v, w = sub(at(space.points, a), point), sub(at(space.points, b), point), sub(at(space.points, c), point)
    return dot(u, cross(v, w)), _SURE * _SURE * dot(u, u) * dot(v, v) * dot(w, w)


@inner
def _way_out(space: Space, tet: int, point: Vector, first: int) -> int:
    """A face that the point is beyond; -1 if all such are walls; 4 if there is none."""
    way = 4
    for turn in range(4):
        k = (first + turn) & 3
        if _height(space, tet, k, point)[0] < 0.0:
            if space.across[tet, k] >= 0:
                return k
            way = -1
    return way


@inner
def _walk(space: Space, tet: int, point: Vector) -> int:
    """The tetrahedron that holds a point, or -1 if a wall is in the way."""
    for step in range(_STEPS if space.nodes[tet, 0] >= 0 else 0):
        way = _way_out(space, tet, point, step + (step * step >> 3))
        if way < 0 or way == 4:
            return tet if way == 4 else -1
        tet = space.across[tet, way] >> 2
    return -1


@inner
def _flood(space: Space, guides: ndarray, point: Vector) -> int:
    """The same, by a search outwards from some nodes, which finds its way around a wall."""
    space.counts[MARK] += 1
    mark, waiting, size, done = space.counts[MARK], space.cavity, len(guides), 0
    for k in range(size):
        waiting[k] = space.home[guides[k]]
    while done < size:
        if _way_out(space, waiting[done], point, 0) == 4:
            return int(waiting[done])
        for k in range(4):
            other = space.across[waiting[done], k] >> 2
            if other >= 0 and space.mark[other] != mark and size < len(waiting):
                waiting[size], space.mark[other], size = other, mark, size + 1
        done += 1
    return -1


@leaf
def _in_sphere(space: Space, tet: int, point: Vector) -> bool:
    points, nodes = space.points, space.nodes
    a, b = sub(at(points, nodes[tet, 0]), point), sub(at(points, nodes[tet, 1]), point)
    c, d = sub(at(points, nodes[tet, 2]), point), sub(at(points, nodes[tet, 3]), point)
    ab, cd = cross(a, b), cross(c, d)
    return dot(a, a) * dot(b, cd) - dot(b, b) * dot(a, cd) + dot(c, c) * dot(d, ab) - dot(d, d) * dot(c, ab) > 0.0


@inner
def _dig(space: Space, first: int, point: Vector) -> int:
    """Remove a point's cavity and list its faces. Returns their number, or 0 if nothing was done."""
    space.counts[MARK] += 1
    mark, cavity, size, done = space.counts[MARK], space.cavity, 1, 0
    cavity[0], space.mark[first] = first, mark
    while done < size:
        for k in range(4):
            other = space.across[cavity[done], k] >> 2
            if other >= 0 and abs(space.mark[other]) != mark:
                holds = size < len(cavity) and _in_sphere(space, other, point)
                space.mark[other] = mark if holds else -mark
                if holds:
                    cavity[size], size = other, size + 1
        done += 1
    faces = -1
    while faces < 0 and space.mark[first] == mark:
        faces = _list_faces(space, size, point)
    corners = 0
    for tet in cavity[:size]:
        for k in range(4 if space.mark[tet] == mark else 0):
            corners += space.seen[space.nodes[tet, k]] != mark
            space.seen[space.nodes[tet, k]] = mark
    if faces != 2 * corners - 4 or space.counts[ROWS] + faces > len(space.nodes):  # by Euler, a node would be lost
        return 0
    for tet in cavity[:size]:
        if space.mark[tet] == mark:
            space.nodes[tet, 0], space.nodes[tet, 1], space.counts[DEAD] = -1, space.counts[DEAD], tet
    return faces


@inner
def _list_faces(space: Space, size: int, point: Vector) -> int:
    """Their number; or -1, after leaving out the tetrahedra with a face that the point does not see."""
    mark, faces, seen = space.counts[MARK], 0, True
    for tet in space.cavity[:size]:
        for k in range(4):
            other = space.across[tet, k]
            if space.mark[tet] == mark and (other < 0 or space.mark[other >> 2] != mark):
                volume, rounding2 = _height(space, tet, k, point)
                if volume <= 0.0 or volume * volume <= rounding2:
                    space.mark[tet], seen = -mark, False
                space.faces[faces, 0], space.faces[faces, 1], space.faces[faces, 2] = face_of(space.nodes, tet, k)
                space.faces[faces, 3], faces = other, faces + 1
    return faces if seen else -1


@inner
def _refill(space: Space, node: int, faces: int) -> int:
    """Join a node to the faces. Returns one of the new tetrahedra."""
    nodes, across, edges, mark, tet, mask = space.nodes, space.across, space.edges, space.counts[MARK], 0, 63
    while mask < 4 * faces:
        mask = 2 * mask + 1
    for face in range(faces):
        tet = space.counts[DEAD] if space.counts[DEAD] >= 0 else space.counts[ROWS]
        space.counts[ROWS] += space.counts[DEAD] < 0
        space.counts[DEAD] = nodes[tet, 1] if space.counts[DEAD] >= 0 else -1
        nodes[tet, 0], across[tet, 0], space.home[node] = node, space.faces[face, 3], tet
        if across[tet, 0] >= 0:
            across[across[tet, 0] >> 2, across[tet, 0] & 3] = 4 * tet
        for k in range(3):
            nodes[tet, k + 1], space.home[space.faces[face, k]] = space.faces[face, k], tet
            a, b = space.faces[face, (k + 1) % 3], space.faces[face, (k + 2) % 3]
            key = min(a, b) << 32 | max(a, b)
            row = (int(key) * _SPREAD >> 36) & mask
            while edges[row, 2] == mark and edges[row, 0] != key:
                row = (row + 1) & mask
            if edges[row, 2] == mark:
                across[tet, k + 1], across[edges[row, 1] >> 2, edges[row, 1] & 3] = edges[row, 1], 4 * tet + k + 1
            edges[row, 0], edges[row, 1], edges[row, 2] = key, 4 * tet + k + 1, mark
    return tet
