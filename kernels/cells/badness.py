"""How bad a tetrahedron is, and the best place for the apex of a fan of them.

Badness is 1 / sin^2 of the worst dihedral angle, small or large: 1.125 for the regular tetrahedron,
4 at 30 or 150 degrees, and 33 at 10. A tetrahedron is given as an apex and the face that it sees from behind.
"""

import math

from numpy import ndarray

from ..jit import inner, leaf
from ..vectors import ZERO, Vector, add, along, at, cross, dot, scale, sub

FLAT = 1e20  # of a tetrahedron that is inverted, or so flat that floats cannot vouch for its sign
_SURE = 1e-12  # of the product of three edges: a volume far above the rounding of its determinant
_HALVINGS = 3


def badness_at(degrees: float) -> float:
    return math.sin(math.radians(degrees)) ** -2


@inner
def badness(apex: Vector, a: Vector, b: Vector, c: Vector) -> float:
    """The sine of the angle at an edge is 6 volume * length / the product of the two faces' doubled areas."""
    u, v, w = sub(a, apex), sub(b, apex), sub(c, apex)
    uv, vw, wu = cross(u, v), cross(v, w), cross(w, u)
    base, volume = add(add(uv, vw), wu), dot(u, vw)
    uu, vv, ww = dot(u, u), dot(v, v), dot(w, w)
    if volume <= 0.0 or volume * volume <= _SURE * _SURE * uu * vv * ww:
        return FLAT
    ab, bc, ca = sub(b, a), sub(c, b), sub(a, c)
    n0, n1, n2, n3 = dot(base, base), dot(uv, uv), dot(vw, vw), dot(wu, wu)
    spokes = max(n1 * n3 / uu, n1 * n2 / vv, n2 * n3 / ww)
    rim = n0 * max(n1 / dot(ab, ab), n2 / dot(bc, bc), n3 / dot(ca, ca))
    return min(max(spokes, rim) / (volume * volume), FLAT)


@inner
def _log_slope(apex: Vector, a: Vector, b: Vector, c: Vector) -> tuple[float, Vector]:
    """The badness, and half the gradient of its logarithm as the apex moves."""
    corner = a, b, c
    spoke = sub(a, apex), sub(b, apex), sub(c, apex)
    side = cross(spoke[0], spoke[1]), cross(spoke[1], spoke[2]), cross(spoke[2], spoke[0])
    area = dot(side[0], side[0]), dot(side[1], side[1]), dot(side[2], side[2])
    base, volume = add(add(side[0], side[1]), side[2]), dot(spoke[0], side[1])
    worst, edge = 0.0, 0
    for way in range(6):  # the three edges of the base, then the three spokes
        k = way % 3
        run = sub(corner[k], corner[(k + 1) % 3]) if way < 3 else spoke[k]
        own = area[k] * (dot(base, base) if way < 3 else area[(k + 2) % 3]) / dot(run, run)
        edge = way if own > worst else edge
        worst = max(worst, own)
    i = edge % 3
    after, before = (i + 1) % 3, (i + 2) % 3
    slope = along(scale(base, 1 / volume), cross(sub(corner[i], corner[after]), side[i]), 1 / area[i])
    if edge >= 3:
        slope = along(slope, cross(sub(corner[before], corner[i]), side[before]), 1 / area[before])
        slope = along(slope, spoke[i], 1 / dot(spoke[i], spoke[i]))
    return worst / (volume * volume), slope


@inner
def fan_badness(rim: ndarray, count: int, apex: Vector) -> tuple[float, float]:
    """The sum and the largest over the tetrahedra from `apex` to the triangles rim[3 k : 3 k + 3]."""
    total, worst = 0.0, 0.0
    for k in range(count):
        own = badness(apex, at(rim, 3 * k), at(rim, 3 * k + 1), at(rim, 3 * k + 2))
        total, worst = total + own, max(worst, own)
    return total, worst


@leaf
def _solve(x: Vector, y: Vector, z: Vector, right: Vector) -> Vector:
    """Cramer's rule, for a symmetric matrix of these rows."""
    yz, zx, xy = cross(y, z), cross(z, x), cross(x, y)
    return scale((dot(yz, right), dot(zx, right), dot(xy, right)), 1 / dot(x, yz))


@inner
def better_apex(rim: ndarray, count: int, apex: Vector, tolerated: float) -> tuple[Vector, float]:
    """One Gauss-Newton step on the summed badness of a fan with no flat member. Returns the place and the gain.

    The worst of the fan gets no worse, unless it stays under `tolerated`.
    """
    total, worst, pull, x, y, z = 0.0, tolerated, ZERO, ZERO, ZERO, ZERO
    for k in range(count):
        own, slope = _log_slope(apex, at(rim, 3 * k), at(rim, 3 * k + 1), at(rim, 3 * k + 2))
        total, worst, pull = total + own, max(worst, own), along(pull, slope, -own)
        x, y, z = along(x, slope, own * slope[0]), along(y, slope, own * slope[1]), along(z, slope, own * slope[2])
    damping = 1e-4 * (x[0] + y[1] + z[2])
    step = _solve(add(x, (damping, 0.0, 0.0)), add(y, (0.0, damping, 0.0)), add(z, (0.0, 0.0, damping)), pull)
    share = 0.4
    for _ in range(_HALVINGS if math.isfinite(dot(step, step)) else 0):
        moved = along(apex, step, share)
        new_total, new_worst = fan_badness(rim, count, moved)
        if new_total < total and new_worst <= min(worst, 0.5 * FLAT):
            return moved, total - new_total
        share *= 0.35
    return apex, 0.0
