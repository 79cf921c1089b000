"""The visibility cone: the widest cone of directions from which some triangles are all seen from the front."""

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import Vector, add, at, cross, dot, scale, sub, unit

_INSIDE = 1e-12  # a normal that misses the cap by less is in it


@inner
def visibility_cone(normals: ndarray, count: int) -> tuple[Vector, float]:
    """The cone's axis, and the sine of its half angle: not positive if there is no cone.

    As in the annex of Agélas et al., each triangle in turn narrows the cone. The axis is the centre of
    the smallest cap that holds all unit normals (Welzl 1991), which makes the cone exact.
    """
    axis, least = at(normals, 0), 1.0
    for i in range(1, count):
        one = at(normals, i)
        if dot(one, axis) >= least - _INSIDE:
            continue
        axis, least = one, 1.0
        for j in range(i):
            two = at(normals, j)
            if dot(two, axis) >= least - _INSIDE:
                continue
            axis = unit(add(one, two))
            least = dot(axis, one)
            for k in range(j):
                if dot(at(normals, k), axis) < least - _INSIDE:
                    axis = _equally_far(one, two, at(normals, k))
                    least = dot(axis, one)
    for i in range(count):
        least = min(least, dot(at(normals, i), axis))
    return axis, least


@leaf
def _equally_far(one: Vector, two: Vector, three: Vector) -> Vector:
    axis = unit(cross(sub(two, one), sub(three, one)))
    return axis if dot(axis, one) >= 0.0 else scale(axis, -1.0)
