"""Vectors as tuples of three floats, which live in registers."""

import math

from numpy import ndarray

from .jit import leaf

Vector = tuple[float, float, float]

ZERO = (0.0, 0.0, 0.0)


@leaf
def at(points: ndarray, row: int) -> Vector:
    return points[row, 0], points[row, 1], points[row, 2]


@leaf
def put(points: ndarray, row: int, value: Vector) -> None:
    points[row, 0], points[row, 1], points[row, 2] = value


@leaf
def corners_of(points: ndarray, triangles: ndarray, row: int) -> tuple[Vector, Vector, Vector]:
    return at(points, triangles[row, 0]), at(points, triangles[row, 1]), at(points, triangles[row, 2])


@leaf
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@leaf
def sub(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@leaf
def scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@leaf
def along(start: Vector, direction: Vector, distance: float) -> Vector:
    """start + distance * direction."""
    return start[0] + distance * direction[0], start[1] + distance * direction[1], start[2] + distance * direction[2]


@leaf
def between(a: Vector, b: Vector, share: float) -> Vector:
    """The point `share` of the way from a to b. A coordinate that they share is kept exactly."""
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


@leaf
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@leaf
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@leaf
def norm(a: Vector) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


@leaf
def unit(a: Vector) -> Vector:
    """The direction of a, or zero if it has none."""
    length = norm(a)
    return scale(a, 1.0 / length) if length > 0.0 else ZERO


@leaf
def distance2(a: Vector, b: Vector) -> float:
    """The squared distance."""
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return x * x + y * y + z * z


@leaf
def normal(a: Vector, b: Vector, c: Vector) -> Vector:
    """A triangle's normal, twice as long as its area."""
    return cross(sub(b, a), sub(c, a))


@leaf
def dominant_axis(a: Vector) -> int:
    x, y, z = abs(a[0]), abs(a[1]), abs(a[2])
    return 2 if z >= x and z >= y else (0 if x >= y else 1)


@leaf
def shape_quality(a: Vector, b: Vector, c: Vector) -> float:
    """6 area / (sqrt(3) longest edge * half perimeter): 1 is equilateral (Frey and Borouchaki 1999)."""
    ab, bc, ca = math.sqrt(distance2(a, b)), math.sqrt(distance2(b, c)), math.sqrt(distance2(c, a))
    size = max(ab, bc, ca) * (ab + bc + ca)
    return 3.4641016151377544 * norm(normal(a, b, c)) / size if size > 0.0 else 0.0
