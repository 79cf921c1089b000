"""Close the gaps that the dual leaves: along lines, in thin strips, and where scraps of cells were left out."""

import heapq
import math

import numpy as np

from ...model.arrays import Floats, Ints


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
    position, up = points.tolist() if len(gaps) else [], normals.tolist()
    ears: list[tuple[float, int, int]] = []

    def consider(side: int) -> None:
        version[side] += 1
        a, b, c = position[tail[side]], position[head[side]], position[head[following[side]]]
        if _sine(a, b, c, up[side]) > 1e-3:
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
            consider(side)
            consider(preceding[side])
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


def _sine(a: list[float], b: list[float], c: list[float], up: list[float]) -> float:
    """The sine of the left turn at b, seen from `up`."""
    u, v = [q - p for p, q in zip(a, b, strict=True)], [q - p for p, q in zip(b, c, strict=True)]
    turn = sum(up[k] * (u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2]) for k in range(3))
    return turn / (math.hypot(*u) * math.hypot(*v) or 1.0)
