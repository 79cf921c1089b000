"""The piece that a triangle of mesh A and a triangle of mesh B have in common.

The vertices of A have landed on B. Through each edge of A stands a *wall*: the plane that holds the
edge and its direction. The three walls of a triangle make its *shaft*.

          wall 2 \\     B     / wall 1        Walls are flat, and those around a vertex meet on B.
           ~~~~~~~o~~~~~~~~~o~~~~~~~         So the shafts tile B, an edge of B crosses a wall at most
                   \\___A___/                 once, and a piece is a convex polygon on B.

A corner of a piece goes back to A along a blend of the three directions, which on a wall is that
wall's own. Both triangles of an edge therefore agree on it. Side k runs from corner k to corner k + 1.

A polygon is a flat array of WIDTH numbers a corner: its barycentric weights on B, then its distances
from the walls, which `_project_back` replaces by its weights on A.
"""

import math
from typing import NamedTuple

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import ZERO, Vector, add, along, at, corners_of, cross, distance2, dot, norm, normal, scale, sub, unit

WIDTH = 6
ON_B, ON_A = 0, 3
MOST_CORNERS = 12  # six in exact arithmetic
POLYGON_SIZE = 2 * MOST_CORNERS * WIDTH  # the second half is scratch
_SCRATCH = MOST_CORNERS * WIDTH

# What a pair of triangles has in common. The last two are no valid pieces.
NOTHING, PIECE, TWIN, TWISTED, HIDDEN = range(5)
# A triangle is hidden when it is seen at a smaller cosine. The map's rounding grows with the inverse.
GRAZING = 0.01
_SAME_SHEET = 1e-6  # in edge lengths: a vertex that is further from its corner has landed on another fold of B
_ROUNDING = 64.0  # how far rounding may carry a computed corner, in tolerances


class Projection(NamedTuple):
    """All that determines the pieces. The meshes are wound alike."""

    points_a: ndarray  # where they landed
    triangles_a: ndarray
    edges_a: ndarray  # (m, 3) the edge of each side
    directions: ndarray  # (e, 3) a unit vector for each edge
    points_b: ndarray
    triangles_b: ndarray
    tolerance: float  # a point that is this near to a wall is on it


class Wall(NamedTuple):
    base: Vector
    inward: Vector  # unit normal
    height: float  # of the opposite corner; not positive if the triangle is flipped
    ruler: Vector  # measures along the side, from 0 to 1, and ignores the direction


class Shaft(NamedTuple):
    corners: tuple[Vector, Vector, Vector]
    walls: tuple[Wall, Wall, Wall]
    direction: Vector  # the mean
    width: float  # the least height


@inner
def shaft_of(projection: Projection, triangle: int) -> Shaft:
    walls = _wall(projection, triangle, 0), _wall(projection, triangle, 1), _wall(projection, triangle, 2)
    total = ZERO
    for k in range(3):
        total = add(total, at(projection.directions, projection.edges_a[triangle, k]))
    corners = corners_of(projection.points_a, projection.triangles_a, triangle)
    return Shaft(corners, walls, unit(total), min(walls[0].height, walls[1].height, walls[2].height))


@inner
def _wall(projection: Projection, triangle: int, k: int) -> Wall:
    """The triangle across the edge gets the same bits, with the normal negated."""
    points, triangles = projection.points_a, projection.triangles_a
    tail, head = triangles[triangle, k], triangles[triangle, (k + 1) % 3]
    direction = at(projection.directions, projection.edges_a[triangle, k])
    edge, base = sub(at(points, head), at(points, tail)), at(points, min(tail, head))
    inward, level = unit(cross(direction, edge)), along(edge, direction, -dot(edge, direction))
    height = dot(inward, sub(at(points, triangles[triangle, (k + 2) % 3]), base))
    return Wall(base, inward, height, scale(level, 1.0 / dot(level, level)))


@inner
def common_piece(
    shaft: Shaft, other: tuple[Vector, Vector, Vector], tolerance: float, polygon: ndarray
) -> tuple[int, int, float, float]:
    """Write the piece of a triangle of B. Returns its kind, its corners, and its shares of both triangles.

    A triangle that only touches the shaft gives NOTHING, and the corners at which it touches.
    """
    if _is_twin(shaft, other, tolerance, polygon):
        return TWIN, 3, 1.0, 1.0
    count = _clip(shaft, other, tolerance, polygon) if shaft.width > 0.0 else 0
    if count < 3:
        return NOTHING, count, 0.0, 0.0
    up, share_b = normal(other[0], other[1], other[2]), _fan_shares(polygon, count, ON_B)[0]
    if share_b * norm(up) <= tolerance * _extent(polygon, count, other):
        return NOTHING, count, 0.0, 0.0
    if dot(up, shaft.direction) < GRAZING * norm(up):
        return HIDDEN, count, 0.0, share_b
    slack = _ROUNDING * tolerance / shaft.width
    agreed = _project_back(shaft, other, polygon, count, slack)
    share_a, least = _fan_shares(polygon, count, ON_A)
    if not agreed or least < -slack:
        return TWISTED, count, 0.0, share_b
    return (PIECE if share_a > 0.0 else NOTHING), count, share_a, share_b


@leaf
def weights_at(polygon: ndarray, corner: int, side: int) -> Vector:
    first = WIDTH * corner + side
    return polygon[first], polygon[first + 1], polygon[first + 2]


@leaf
def blend(corners: tuple[Vector, Vector, Vector], weights: Vector) -> Vector:
    return along(along(corners[0], sub(corners[1], corners[0]), weights[1]), sub(corners[2], corners[0]), weights[2])


@leaf
def middle(polygon: ndarray, count: int, side: int) -> Vector:
    """The mean of the corners' weights: the hub of the fan on which the map is linear."""
    total = ZERO
    for corner in range(count):
        total = add(total, weights_at(polygon, corner, side))
    return scale(total, 1.0 / count)


@inner
def _is_twin(shaft: Shaft, other: tuple[Vector, Vector, Vector], tolerance: float, polygon: ndarray) -> bool:
    for turn in range(3):
        same = True
        for k in range(3):
            same = same and distance2(shaft.corners[k], other[(k + turn) % 3]) <= tolerance * tolerance
        if same:
            for k in range(3):
                for j in range(3):
                    polygon[WIDTH * k + ON_A + j], polygon[WIDTH * k + ON_B + j] = j == k, j == (k + turn) % 3
            return True
    return False


@inner
def _clip(shaft: Shaft, other: tuple[Vector, Vector, Vector], tolerance: float, polygon: ndarray) -> int:
    for k in range(3):
        base, inward, furthest = shaft.walls[k].base, shaft.walls[k].inward, -1.0
        for corner in range(3):
            distance = _snapped(dot(inward, sub(other[corner], base)), tolerance)
            polygon[WIDTH * corner + ON_B + k], polygon[WIDTH * corner + ON_A + k] = corner == k, distance
            furthest = max(furthest, distance)
        if furthest < 0.0:
            return 0
    count = 3
    for k in range(3):
        count = _cut(polygon, count, ON_A + k, tolerance)
    return count


@inner
def _cut(polygon: ndarray, count: int, column: int, tolerance: float) -> int:
    """Keep the part where a column is not negative."""
    outside = False
    for corner in range(count):
        outside |= polygon[WIDTH * corner + column] < 0.0
    if not outside:
        return count
    end = _SCRATCH
    for corner in range(count):
        here, there = WIDTH * corner, WIDTH * (corner + 1 if corner + 1 < count else 0)
        if polygon[here + column] >= 0.0:
            for j in range(WIDTH):
                polygon[end + j] = polygon[here + j]
            end += WIDTH
        if polygon[here + column] * polygon[there + column] < 0.0:
            if polygon[here + column] < 0.0:  # always from the inside, so that the next triangle agrees
                here, there = there, here
            share = polygon[here + column] / (polygon[here + column] - polygon[there + column])
            for j in range(WIDTH):
                value = polygon[here + j] + share * (polygon[there + j] - polygon[here + j])
                polygon[end + j] = value if j < ON_A else _snapped(value, tolerance)
            polygon[end + column] = 0.0
            end += WIDTH
    for j in range(end - _SCRATCH):
        polygon[j] = polygon[_SCRATCH + j]
    return (end - _SCRATCH) // WIDTH


@leaf
def _snapped(distance: float, tolerance: float) -> float:
    return distance if abs(distance) > tolerance else 0.0


@inner
def _project_back(
    shaft: Shaft, other: tuple[Vector, Vector, Vector], polygon: ndarray, count: int, slack: float
) -> bool:
    """Inverse projection. Returns False if a corner falls outside the triangle, or is not where its vertex landed."""
    agreed, walls = True, shaft.walls
    for corner in range(count):
        point, far = blend(other, weights_at(polygon, corner, ON_B)), weights_at(polygon, corner, ON_A)
        far = far[0] / walls[0].height, far[1] / walls[1].height, far[2] / walls[2].height
        pull = far[1] * far[2], far[2] * far[0], far[0] * far[1]
        total, weights = pull[0] + pull[1] + pull[2], ZERO
        for k in range(3):
            if pull[k] > 0.0:
                weights = along(weights, _seen_along(shaft, k, point, far[k]), pull[k] / total)
        if total == 0.0:  # on two walls, so at the vertex opposite the third
            k = 0 if far[0] > 0.0 else (1 if far[1] > 0.0 else 2)
            one, two = _seen_along(shaft, (k + 1) % 3, point, 0.0), _seen_along(shaft, (k + 2) % 3, point, 0.0)
            agreed &= distance2(one, two) <= (_ROUNDING * slack) ** 2
            vertex, side = shaft.corners[(k + 2) % 3], distance2(shaft.corners[k], shaft.corners[(k + 1) % 3])
            agreed &= distance2(point, vertex) <= (_SAME_SHEET + _ROUNDING * slack) ** 2 * max(
                side, walls[k].height ** 2
            )
            weights = 1.0 * (k == 1), 1.0 * (k == 2), 1.0 * (k == 0)
        for k in range(3):
            agreed &= weights[k] >= -slack
            polygon[WIDTH * corner + ON_A + k] = weights[k]
    return agreed


@leaf
def _seen_along(shaft: Shaft, k: int, point: Vector, far: float) -> Vector:
    """The weights on A of a point that travels along the direction of side k. `far` is the opposite one."""
    tail, apex = shaft.corners[k], shaft.corners[(k + 2) % 3]
    head = dot(shaft.walls[k].ruler, along(sub(point, tail), sub(apex, tail), -far))
    if k == 0:
        return 1.0 - head - far, head, far
    return (far, 1.0 - head - far, head) if k == 1 else (head, far, 1.0 - head - far)


@inner
def _fan_shares(polygon: ndarray, count: int, side: int) -> tuple[float, float]:
    """The polygon's share of its triangle, and the least share of a triangle of its fan."""
    hub, total, least = middle(polygon, count, side), 0.0, 1.0
    last = sub(weights_at(polygon, count - 1, side), hub)
    for corner in range(count):
        spoke = sub(weights_at(polygon, corner, side), hub)
        share = last[1] * spoke[2] - last[2] * spoke[1]
        total, least, last = total + share, min(least, share), spoke
    return total, least


@inner
def _extent(polygon: ndarray, count: int, other: tuple[Vector, Vector, Vector]) -> float:
    first, furthest = blend(other, weights_at(polygon, 0, ON_B)), 0.0
    for corner in range(1, count):
        furthest = max(furthest, distance2(first, blend(other, weights_at(polygon, corner, ON_B))))
    return math.sqrt(furthest)
