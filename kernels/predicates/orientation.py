"""Exact orientation tests: a float filter first, then expansions (Shewchuk 1997)."""

from numpy import ndarray

from ..jit import inner, leaf
from ..scratch import stack_floats
from ..vectors import Vector, sub
from .expansions import grow_by_product, sign_of, two_sum

Flat = tuple[float, float]

# Shewchuk's bounds on the relative error of the float determinants, rounded up.
_ERROR_2D = 3.34e-16
_ERROR_3D = 7.78e-16


@leaf
def flatten(point: Vector, axis: int) -> Flat:
    """The point as seen from the positive end of an axis."""
    if axis == 0:
        return point[1], point[2]
    return (point[2], point[0]) if axis == 1 else (point[0], point[1])


@leaf
def sure_orient2d(a: Flat, b: Flat, c: Flat) -> int:
    """As `orient2d`, but 0 also when floats cannot tell."""
    left, right = (b[0] - a[0]) * (c[1] - a[1]), (b[1] - a[1]) * (c[0] - a[0])
    bound = _ERROR_2D * (abs(left) + abs(right))
    return int(left - right > bound) - int(right - left > bound)


@inner
def orient2d(a: Flat, b: Flat, c: Flat) -> int:
    """1 if a, b, c turn anticlockwise, -1 if clockwise, 0 if they are on one line."""
    sign = sure_orient2d(a, b, c)
    if sign != 0:
        return sign
    terms = stack_floats(16)
    return sign_of(terms, _minor(terms, a, b, c))


@inner
def orient3d(a: Vector, b: Vector, c: Vector, d: Vector) -> int:
    """1 if d is in front of triangle a, b, c (where its normal points), -1 if behind, 0 if in its plane."""
    u, v, w = sub(b, a), sub(c, a), sub(d, a)
    yz, zy, zx, xz, xy, yx = u[1] * v[2], u[2] * v[1], u[2] * v[0], u[0] * v[2], u[0] * v[1], u[1] * v[0]
    volume = w[0] * (yz - zy) + w[1] * (zx - xz) + w[2] * (xy - yx)
    size = abs(w[0]) * (abs(yz) + abs(zy)) + abs(w[1]) * (abs(zx) + abs(xz)) + abs(w[2]) * (abs(xy) + abs(yx))
    if abs(volume) > _ERROR_3D * size:
        return 1 if volume > 0.0 else -1
    return 0 if size == 0.0 else _exact_orient3d(a, b, c, d)


@inner
def collinear(a: Vector, b: Vector, c: Vector) -> bool:
    """Whether a triangle's area is exactly zero."""
    return open_axis(a, b, c) < 0


@inner
def open_axis(a: Vector, b: Vector, c: Vector) -> int:
    """An axis from which the triangle is seen with some area, or -1 if it has none."""
    for axis in range(3):
        if sure_orient2d(flatten(a, axis), flatten(b, axis), flatten(c, axis)) != 0:
            return axis
    for axis in range(3):
        if orient2d(flatten(a, axis), flatten(b, axis), flatten(c, axis)) != 0:
            return axis
    return -1


@inner
def _minor(terms: ndarray, a: Flat, b: Flat, c: Flat) -> int:
    """Write (b - a) x (c - a) as an expansion of at most 16 terms. Returns its length."""
    ux, uy, vx, vy = two_sum(b[0], -a[0]), two_sum(b[1], -a[1]), two_sum(c[0], -a[0]), two_sum(c[1], -a[1])
    count = 0
    for pair in range(4):
        count = grow_by_product(terms, count, ux[pair >> 1], vy[pair & 1])
        count = grow_by_product(terms, count, -uy[pair >> 1], vx[pair & 1])
    return count


@inner
def _exact_orient3d(a: Vector, b: Vector, c: Vector, d: Vector) -> int:
    minor, terms, count = stack_floats(16), stack_floats(192), 0
    for axis in range(3):
        height, height_error = two_sum(d[axis], -a[axis])
        for index in range(_minor(minor, flatten(a, axis), flatten(b, axis), flatten(c, axis))):
            count = grow_by_product(terms, count, minor[index], height_error)
            count = grow_by_product(terms, count, minor[index], height)
    return sign_of(terms, count)
