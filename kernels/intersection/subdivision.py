"""A triangulation of one triangle, over exact points.

Half-edges h and h ^ 1 are twins, and each has its face on its left. Node GHOST stands for all that is
outside the triangle, so every edge has two faces. Only `turn` decides what is possible; floats merely
choose among the possible diagonals.
"""

from typing import NamedTuple

from numpy import ndarray

from ..jit import inner, leaf
from ..predicates.orientation import flatten
from ..vectors import at, dot, norm, normal, sub
from .numbers import clear
from .points import Exact, evaluate, exact_turn, lines_crossing

GHOST = 0
# Columns of `Subdivision.node`. RECIPE is -1 where the cuts CUT_A and CUT_B cross. RIM has a bit for each
# side of the triangle that the node is known to lie on. OUT is a half-edge that leaves it.
RECIPE, CUT_A, CUT_B, RIM, OUT, MARK = range(6)
# Columns of `Subdivision.half`. CUT is the cut that the edge is part of, or -1.
ORIGIN, NEXT, CUT = range(3)
# Entries of `Subdivision.state`. The triangle turns by SENSE, seen from the positive end of AXIS.
NODES, HALVES, AXIS, SENSE = range(4)

_ROUNDING = 2.3e-16  # the relative error of a rounded coordinate, and of a float operation, doubled
_FLIP_MARGIN = 1e-9  # four points this close to a circle keep their diagonal


class Subdivision(NamedTuple):
    points: ndarray
    recipes: ndarray
    ends: ndarray  # (cuts, 2) recipes
    pool: ndarray
    node: ndarray
    place: ndarray  # (nodes, 3) rounded positions
    half: ndarray
    queue: ndarray  # room for a list of half-edges
    state: ndarray


@leaf
def tip(half: ndarray, edge: int) -> int:
    return half[edge ^ 1, ORIGIN]


@leaf
def apex(half: ndarray, edge: int) -> int:
    """The third node of the face on the left."""
    return tip(half, half[edge, NEXT])


@leaf
def is_inside(half: ndarray, edge: int) -> bool:
    return min(half[edge, ORIGIN], tip(half, edge), apex(half, edge)) != GHOST


@inner
def link(half: ndarray, first: int, second: int, third: int) -> None:
    half[first, NEXT], half[second, NEXT], half[third, NEXT] = second, third, first


@inner
def turn(mesh: Subdivision, i: int, j: int, k: int) -> int:
    """1 if three nodes turn as the triangle does, -1 if against it, 0 if they are on one line. Exact."""
    if mesh.node[i, RIM] & mesh.node[j, RIM] & mesh.node[k, RIM]:
        return 0
    axis, place = mesh.state[AXIS], mesh.place
    a, b, c = flatten(at(place, i), axis), flatten(at(place, j), axis), flatten(at(place, k), axis)
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
    blur_x = 2 * _ROUNDING * max(abs(a[0]), abs(b[0]), abs(c[0])) + 1e-150
    blur_y = 2 * _ROUNDING * max(abs(a[1]), abs(b[1]), abs(c[1])) + 1e-150
    bound = 3 * (blur_x * (abs(uy) + abs(vy) + blur_y) + blur_y * (abs(ux) + abs(vx) + blur_x))
    area = ux * vy - uy * vx
    if abs(area) > bound:
        return mesh.state[SENSE] if area > 0.0 else -mesh.state[SENSE]
    clear(mesh.pool)
    return mesh.state[SENSE] * exact_turn(mesh.pool, exact(mesh, i), exact(mesh, j), exact(mesh, k), axis)


@inner
def exact(mesh: Subdivision, node: int) -> Exact:
    pool, points, recipes, ends = mesh.pool, mesh.points, mesh.recipes, mesh.ends
    if mesh.node[node, RECIPE] >= 0:
        return evaluate(pool, points, recipes, mesh.node[node, RECIPE])
    one, other = mesh.node[node, CUT_A], mesh.node[node, CUT_B]
    a, b = evaluate(pool, points, recipes, ends[one, 0]), evaluate(pool, points, recipes, ends[one, 1])
    c, d = evaluate(pool, points, recipes, ends[other, 0]), evaluate(pool, points, recipes, ends[other, 1])
    return lines_crossing(pool, a, b, c, d)


@inner
def flip(node: ndarray, half: ndarray, edge: int) -> None:
    """Swap an edge for the other diagonal of its two faces."""
    twin = edge ^ 1
    left, right = half[edge, NEXT], half[twin, NEXT]
    left_end, right_end = half[left, NEXT], half[right, NEXT]
    node[half[edge, ORIGIN], OUT], node[half[twin, ORIGIN], OUT] = right, left
    half[edge, ORIGIN], half[twin, ORIGIN] = half[right_end, ORIGIN], half[left_end, ORIGIN]
    link(half, edge, left_end, right)
    link(half, twin, right_end, left)


@inner
def split(mesh: Subdivision, edge: int, node: int, on_edge: bool) -> None:
    """Join a node to the corners of the face left of `edge`, or of both faces if it lies on the edge."""
    half, spoke, side = mesh.half, mesh.state[HALVES], edge
    mesh.state[HALVES] += 6
    mesh.node[node, OUT] = spoke
    for corner in range(3):
        out, following = spoke + 2 * corner, half[side, NEXT]
        half[out, ORIGIN], half[out + 1, ORIGIN] = node, half[side, ORIGIN]
        half[out, CUT] = half[out + 1, CUT] = half[edge, CUT] if on_edge and corner < 2 else -1
        link(half, out, side, spoke + 2 * ((corner + 1) % 3) + 1)
        side = following
    if on_edge:
        half[edge, CUT] = half[edge ^ 1, CUT] = -1
        flip(mesh.node, half, edge)


@inner
def can_flip(mesh: Subdivision, edge: int) -> bool:
    """Whether the two faces on an edge form a strictly convex quadrilateral."""
    half = mesh.half
    left, right = apex(half, edge), apex(half, edge ^ 1)
    return turn(mesh, half[edge, ORIGIN], right, left) > 0 and turn(mesh, tip(half, edge), left, right) > 0


@inner
def make_delaunay(mesh: Subdivision, size: int) -> None:
    """Flip the edges in queue[:size], and those that this spoils, until their opposite angles are small."""
    half, queue = mesh.half, mesh.queue
    budget = 8 * mesh.state[HALVES]  # rounded positions can disagree for ever on faces of no area
    while size and budget:
        size -= 1
        edge = queue[size]
        if half[edge, CUT] < 0 and _is_too_long(half, mesh.place, edge) and can_flip(mesh, edge):
            flip(mesh.node, half, edge)
            budget -= 1
            if size + 4 <= len(queue):
                queue[size], queue[size + 1] = half[edge, NEXT], half[edge ^ 1, NEXT]
                queue[size + 2], queue[size + 3] = half[queue[size], NEXT], half[queue[size + 1], NEXT]
                size += 4


@inner
def _is_too_long(half: ndarray, place: ndarray, edge: int) -> bool:
    """Whether the two angles that face an edge add up to more than half a turn."""
    if not is_inside(half, edge) or apex(half, edge ^ 1) == GHOST:
        return False
    a, b = at(place, half[edge, ORIGIN]), at(place, tip(half, edge))
    c, d = at(place, apex(half, edge)), at(place, apex(half, edge ^ 1))
    at_c, at_d = dot(sub(a, c), sub(b, c)), dot(sub(a, d), sub(b, d))
    one, other = at_c * norm(normal(d, a, b)), at_d * norm(normal(c, a, b))
    return one + other < -_FLIP_MARGIN * (abs(one) + abs(other))
