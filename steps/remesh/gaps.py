"""Close the gaps that the dual leaves: along lines, in thin strips, and where scraps of cells were left out."""

import heapq
import math

import numpy as np

from ...model.arrays import Floats, Ints

_STRAIGHT = 1e-9  # the sine of a turn that rounding can fake


def fill_gaps(points: Floats, gaps: Ints, normals: Floats, taken: set[int]) -> Ints | None:
    """Triangulate the loops of (k, 3) open sides (sheet, tail, head), shortest ear first.

    `normals` are the sheet's at each head. `taken` holds the edges in use, as low * len(points) + high.
    Returns rows of a sheet and three vertices, or None if a loop cannot be closed.
    """
    following = _successors(points, gaps, normals)
    if following is None:
        return None
    sheet, tail, head = (column.tolist() for column in gaps.T)
    preceding, version = np.argsort(following).tolist(), [0] * len(gaps)
    position, up = dict(zip(head, points[gaps[:, 2]].tolist(), strict=True)), normals.tolist()
    ears: list[tuple[float, int, int]] = []

    def consider(side: int) -> None:
        version[side] += 1
        a, b, c = position[tail[side]], position[head[side]], position[head[following[side]]]
        beside = {tail[preceding[side]], head[following[following[side]]]} - {tail[side], head[following[side]]}
        if _sine(a, b, c, up[side]) > _STRAIGHT and not any(_holds(a, b, c, position[v], up[side]) for v in beside):
            heapq.heappush(ears, (math.dist(a, c), side, version[side]))

    for side in range(len(gaps)):
        consider(side)
    triangles, left = [], len(gaps)
    while ears:
        _, side, seen = heapq.heappop(ears)
        second = following[side]
        a, b, c = tail[side], head[side], head[second]
        closes, key = following[following[second]] == side, min(a, c) * len(points) + max(a, c)
        if seen != version[side] or (key in taken and not closes):
            continue
        triangles.append((sheet[side], a, b, c))
        for gone in (side, second, following[second]) if closes else (second,):
            version[gone], left = -1, left - 1
        if not closes:
            taken.add(key)
            head[side], up[side], following[side] = c, up[second], following[second]
            preceding[following[side]] = side
            for near in {side, preceding[side], preceding[preceding[side]], following[side]}:
                consider(near)
    return None if left else np.array(triangles, np.int64).reshape(-1, 4)


def _successors(points: Floats, gaps: Ints, normals: Floats) -> list[int] | None:
    """The next side of each loop. Where several leave a vertex, it is the one that turns furthest left."""
    leaving: dict[tuple[int, int], list[int]] = {}
    rows = gaps.tolist()
    for side, (sheet, tail, _) in enumerate(rows):
        leaving.setdefault((sheet, tail), []).append(side)
    following = []
    for side, (sheet, tail, head) in enumerate(rows):
        options = leaving.get((sheet, head), [])
        if not options:
            return None
        if len(options) > 1:
            back, out = points[tail] - points[head], points[gaps[options, 2]] - points[head]
            turn = np.arctan2(np.cross(out, back) @ normals[side], out @ back) % (2 * np.pi)
            options = [options[np.where(gaps[options, 2] == tail, np.inf, turn).argmin()]]
        following.append(options[0])
    return following if len(set(following)) == len(following) else None


def _holds(a: list[float], b: list[float], c: list[float], point: list[float], up: list[float]) -> bool:
    return _sine(c, a, point, up) > _STRAIGHT and min(_sine(a, b, point, up), _sine(b, c, point, up)) > _STRAIGHT


def _sine(a: list[float], b: list[float], c: list[float], up: list[float]) -> float:
    """The sine of the left turn at b, seen from `up`."""
    ux, uy, uz, vx, vy, vz = b[0] - a[0], b[1] - a[1], b[2] - a[2], c[0] - b[0], c[1] - b[1], c[2] - b[2]
    turn = up[0] * (uy * vz - uz * vy) + up[1] * (uz * vx - ux * vz) + up[2] * (ux * vy - uy * vx)
    return turn / (math.dist(a, b) * math.dist(b, c) or 1.0)
