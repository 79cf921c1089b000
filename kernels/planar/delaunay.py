"""Constrained Delaunay triangulation of a region: Qhull's, with missing edges put in as by Anglada (1997)."""

import numpy as np
from numpy import ndarray
from scipy.spatial import Delaunay, QhullError

from ..graphs.components import components
from ..graphs.edges import edge_keys, side_ends

_FRAME = 4.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # around the scaled points: no border is on the hull


class TangledError(ValueError):
    """The segments cross, or touch a point that is not their end."""

    def __init__(self, point: int) -> None:
        super().__init__(f"the border is tangled at point {point}")
        self.point = point


def triangulate_region(points: ndarray, segments: ndarray) -> ndarray:
    """Anticlockwise triangles of what closed loops of (s, 2) segments enclose an odd number of times."""
    low, high = points.min(axis=0), points.max(axis=0)
    scaled = np.r_[(points - (low + high) / 2) / ((high - low).max() / 2 or 1.0), _FRAME]
    try:
        triangles = Delaunay(scaled).simplices.astype(np.int64)
    except QhullError as error:
        raise TangledError(int(segments[0, 0])) from error
    if len(lost := np.setdiff1d(segments, triangles)):  # Qhull keeps one of two points at the same place
        raise TangledError(int(lost[0]))
    count = len(scaled)
    missing = segments[~np.isin(edge_keys(segments, count), edge_keys(side_ends(triangles), count))]
    if len(missing):
        mesh = _Mesh(scaled, triangles, segments)
        for start, end in missing.tolist():
            mesh.insert(start, end)
        triangles = mesh.triangles()
    return triangles[_inside(triangles, segments, count)]


def side_pairs(keys: ndarray) -> tuple[ndarray, ndarray]:
    """The sides that have the same key."""
    order = np.argsort(keys, kind="stable")
    twin = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    return order[twin], order[twin + 1]


def _inside(triangles: ndarray, segments: ndarray, count: int) -> ndarray:
    """Item 2 t is triangle t taken as outside and 2 t + 1 as inside; crossing a segment changes one into the other."""
    keys = edge_keys(side_ends(triangles), count)
    here, there = side_pairs(keys)
    one, other = 2 * (here // 3), 2 * (there // 3) + np.isin(keys[here], edge_keys(segments, count))
    label = components(2 * len(triangles), np.r_[one, one ^ 1], np.r_[other, other ^ 1])[1]
    if label[0] == label[1]:
        raise TangledError(int(segments[0, 0]))
    return np.asarray(label[::2] != label[2 * triangles.max(axis=1).argmax()])


class _Mesh:
    def __init__(self, points: ndarray, triangles: ndarray, segments: ndarray) -> None:
        self.points = (points[:, 0] + 1j * points[:, 1]).tolist()
        self.fixed = set(map(frozenset, segments.tolist()))
        self.apex: dict[int, dict[int, int]] = {}  # apex[a][b] completes the triangle on the left of ab
        for a, b, c in triangles.tolist():
            self._add(a, b, c)

    def triangles(self) -> ndarray:
        return np.array([(a, b, c) for a, fan in self.apex.items() for b, c in fan.items() if a < b and a < c])

    def insert(self, start: int, end: int) -> None:
        """Remove the triangles that the segment crosses, and fill the cavities on its two sides."""
        if end in self.apex[start]:
            return
        first = [
            (b, c) for b, c in self.apex[start].items() if self._turn(start, end, b) < 0 < self._turn(start, end, c)
        ]
        if not first:
            raise TangledError(start)
        right, left = ([point] for point in first[0])
        self._remove(start, right[0], left[0])
        while True:
            if frozenset((left[-1], right[-1])) in self.fixed or right[-1] not in self.apex[left[-1]]:
                raise TangledError(start)
            met = self.apex[left[-1]][right[-1]]
            self._remove(left[-1], right[-1], met)
            if met == end:
                break
            if not (turn := self._turn(start, end, met)):
                raise TangledError(start)
            (left if turn > 0 else right).append(met)
        self._fill(start, end, left)
        self._fill(end, start, right[::-1])

    def _fill(self, start: int, end: int, chain: list[int]) -> None:
        """The polygon left of an edge: its apex is the point that sees the edge under the widest angle."""
        waiting = [(start, end, chain)]
        while waiting:
            a, b, chain = waiting.pop()
            if chain:
                apexes = np.array([self.points[c] for c in chain])
                k = int(np.abs(np.angle((self.points[b] - apexes) * np.conj(self.points[a] - apexes))).argmax())
                self._add(a, b, chain[k])
                waiting += [(a, chain[k], chain[:k]), (chain[k], b, chain[k + 1 :])]

    def _turn(self, a: int, b: int, c: int) -> float:
        return float(((self.points[b] - self.points[a]).conjugate() * (self.points[c] - self.points[a])).imag)

    def _add(self, a: int, b: int, c: int) -> None:
        for p, q, r in ((a, b, c), (b, c, a), (c, a, b)):
            self.apex.setdefault(p, {})[q] = r

    def _remove(self, a: int, b: int, c: int) -> None:
        for p, q in ((a, b), (b, c), (c, a)):
            del self.apex[p][q]
