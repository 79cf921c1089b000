"""Three remedies for a bad tetrahedron: move a node, remove an edge, or fill a cavity from one apex.

After Freitag and Ollivier-Gooch (1997) and Klingner and Shewchuk (2007). None changes a wall.
"""

import numpy as np
from numpy import ndarray

from ..jit import inner, leaf
from ..scratch import stack_floats, stack_ints
from ..vectors import Vector, add, along, at, dot, normal, put, scale
from .badness import FLAT, badness, badness_at, better_apex, fan_badness
from .tets import (
    FREE,
    MAX_FAN,
    NEXT_NODE,
    NODE_STOP,
    Tets,
    badness_of,
    face_of,
    measure,
    new_mark,
    put_new,
    put_rim,
    replace,
)

_MAX_RING = 8  # tetrahedra around an edge; removing a busier one hardly ever helps
MAX_CAVITY = 24  # tetrahedra, about as many as surround a node
_TOLERATED = badness_at(30)  # for the good of its neighbours, a tetrahedron may get this bad
_WORTH_WAKING = 0.25  # a gain in summed badness after which the neighbours look for better places too
_GAIN = 0.99  # an edit must bring the worst badness under this share, so that edits cannot cycle
_NEW_NODE_GAIN = 0.8  # a node more must be worth its cells
# The two nodes of each edge, then the other two, in an order that keeps the tetrahedron positive.
_EDGES = np.array([(0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2), (1, 2, 0, 3), (1, 3, 2, 0), (2, 3, 0, 1)], np.int64)


@leaf
def _place_of(nodes: ndarray, tet: int, node: int) -> int:
    return int(nodes[tet, 1] == node) + 2 * int(nodes[tet, 2] == node) + 3 * int(nodes[tet, 3] == node)


@inner
def move_node(mesh: Tets, node: int) -> None:
    """Step a free node towards the place that is best for its tetrahedra."""
    star, mark, count, done = mesh.old, new_mark(mesh), 1, 0
    star[0], mesh.mark[mesh.home[node]] = mesh.home[node], mark
    while done < count:
        tet = star[done]
        own = _place_of(mesh.nodes, tet, node)
        if count + 3 > MAX_FAN or mesh.badness[tet] >= FLAT:
            return
        put_rim(mesh, done, face_of(mesh.nodes, tet, own))
        for k in range(4):
            other = mesh.across[tet, k] >> 2
            if k != own and mesh.mark[other] != mark:
                star[count], mesh.mark[other] = other, mark
                count += 1
        done += 1
    place, gain = better_apex(mesh.rim, count, at(mesh.points, node), _TOLERATED)
    if gain > 0.0:
        put(mesh.points, node, place)
        for tet in star[:count]:
            measure(mesh, tet)
            if gain > _WORTH_WAKING:
                mesh.tried[tet] = 0
                for k in range(4):
                    mesh.awake[mesh.nodes[tet, k]] = 1


@inner
def remove_edge(mesh: Tets, tet: int, edge: int) -> bool:
    """Replace the tetrahedra around an edge by the best triangulation of their ring (Klincsek 1980)."""
    nodes, ring = mesh.nodes, stack_ints(16)
    a, b = nodes[tet, _EDGES[edge, 0]], nodes[tet, _EDGES[edge, 1]]
    behind, count, here, worst = _EDGES[edge, 2], 0, tet, 0.0
    ahead = nodes[tet, _EDGES[edge, 3]]
    while count == 0 or here != tet:
        slot = mesh.across[here, behind]
        if slot < 0 or count == _MAX_RING:
            return False
        mesh.old[count], ring[count], worst = here, nodes[here, behind], max(worst, mesh.badness[here])
        here, count = slot >> 2, count + 1
        behind, ahead = _place_of(nodes, here, ahead), nodes[here, slot & 3]
    apex = stack_ints(64)
    if _best_triangulation(mesh.points, a, b, ring[:count], _GAIN * worst, apex) >= _GAIN * worst:
        return False
    spans, waiting, made = stack_ints(16), 1, 0
    spans[0] = count - 1
    while waiting:
        waiting -= 1
        i, j, k = spans[waiting] >> 3, spans[waiting] & 7, apex[spans[waiting]]
        put_new(mesh, made, a, ring[i], ring[k], ring[j])
        put_new(mesh, made + 1, b, ring[j], ring[k], ring[i])
        made += 2
        for span in (8 * i + k, 8 * k + j):
            if (span & 7) - (span >> 3) > 1:
                spans[waiting], waiting = span, waiting + 1
    return replace(mesh, count, made)


@inner
def _best_triangulation(points: ndarray, a: int, b: int, ring: ndarray, limit: float, apex: ndarray) -> float:
    """The least worst badness, or `limit`. apex[8 i + j] is the third corner of the triangle on chord i, j."""
    best = stack_floats(64)
    for width in range(1, len(ring)):
        for i in range(len(ring) - width):
            j = i + width
            least = 0.0 if width == 1 else limit
            for k in range(i + 1, j):
                own = max(best[8 * i + k], best[8 * k + j])
                if own < least:
                    own = max(own, badness_of(points, a, ring[i], ring[k], ring[j]))
                if own < least:
                    own = max(own, badness_of(points, b, ring[j], ring[k], ring[i]))
                if own < least:
                    least, apex[8 * i + j] = own, k
            best[8 * i + j] = least
    return best[len(ring) - 1]


@inner
def _grow_cavity(mesh: Tets, tet: int, apex: int, place: Vector, steps: int) -> tuple[int, float]:
    """Push out through the face that makes the worst tetrahedron with the apex, again and again.

    Leaves the tetrahedra in `old`. Returns how many of them make the best cavity, and its new worst badness.
    """
    slots, values, faces = stack_ints(128), stack_floats(128), 0
    mark, best, least, here = new_mark(mesh), 0, np.inf, tet
    for count in range(1, steps + 1):
        mesh.old[count - 1], mesh.mark[here] = here, mark
        for k in range(4):
            other, (a, b, c) = mesh.across[here, k], face_of(mesh.nodes, here, k)
            if apex in (a, b, c):
                continue
            if other >= 0 and mesh.mark[other >> 2] == mark:
                row = 0
                while slots[row] != other:
                    row += 1
                faces -= 1
                slots[row], values[row] = slots[faces], values[faces]
            else:
                slots[faces] = 4 * here + k
                values[faces] = badness(place, at(mesh.points, a), at(mesh.points, b), at(mesh.points, c))
                faces += 1
        worst, way = -1.0, -1
        for row in range(faces):
            if values[row] > worst:
                worst, way = values[row], mesh.across[slots[row] >> 2, slots[row] & 3]
        if 0.0 < worst < least:
            best, least = count, worst
        if way < 0:
            break
        here = way >> 2
    return best, least


@inner
def _cone(mesh: Tets, count: int, apex: int) -> int:
    """Put in `new` and `rim` the tetrahedra from the apex to the faces of the cavity. Returns their number."""
    mark, made = new_mark(mesh), 0
    for tet in mesh.old[:count]:
        mesh.mark[tet] = mark
    for tet in mesh.old[:count]:
        for k in range(4):
            other, face = mesh.across[tet, k], face_of(mesh.nodes, tet, k)
            if (other < 0 or mesh.mark[other >> 2] != mark) and apex not in face:
                put_new(mesh, made, apex, face[0], face[1], face[2])
                put_rim(mesh, made, face)
                made += 1
    return made


@inner
def fan_from_node(mesh: Tets, tet: int, corner: int, steps: int) -> bool:
    """Fill a cavity from one of the tetrahedron's own nodes. This covers flips of faces and collapses of edges."""
    apex = mesh.nodes[tet, corner]
    count, worst = _grow_cavity(mesh, tet, apex, at(mesh.points, apex), steps)
    return worst < _GAIN * mesh.badness[tet] and replace(mesh, count, _cone(mesh, count, apex))


@inner
def fan_from_new_node(mesh: Tets, tet: int, face: int, height: float) -> bool:
    """Fill a cavity from a new node, which starts `height` times a face's size inwards of the centroid."""
    apex, points = mesh.counts[NEXT_NODE], mesh.points
    if apex == mesh.counts[NODE_STOP]:
        return False
    i, j, k = face_of(mesh.nodes, tet, face)
    a, b, c = at(points, i), at(points, j), at(points, k)
    up, centre = normal(a, b, c), scale(add(add(a, b), add(c, at(points, mesh.nodes[tet, face]))), 0.25)
    place = along(centre, up, -height / dot(up, up) ** 0.25)
    count, worst = _grow_cavity(mesh, tet, apex, place, MAX_CAVITY)
    if worst >= min(4 * mesh.badness[tet], FLAT):
        return False
    made = _cone(mesh, count, apex)
    for _ in range(4):
        place, gain = better_apex(mesh.rim, made, place, 0.0)
        if gain == 0.0:
            break
    put(points, apex, place)
    mesh.role[apex] = FREE
    if fan_badness(mesh.rim, made, place)[1] >= _NEW_NODE_GAIN * mesh.badness[tet] or not replace(mesh, count, made):
        return False
    mesh.counts[NEXT_NODE] += 1
    return True
