"""A regular lattice of triangles or tetrahedra, on which a value at each node makes a continuous function."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from ...kernels.fitting.linear import sampled
from ...model.arrays import Floats, Ints

# Of a cell, along each axis. Walls, faults and beds at round coordinates then pass through no node.
_OFF_ROUND = np.array([0.0382, 0.0618, 0.3137])


@dataclass(frozen=True, eq=False)
class Lattice:
    """Every cell is cut alike about its long diagonal, in two dimensions or three."""

    origin: Floats  # (d,)
    axes: Floats  # (d, d): a row for each edge of a cell
    shape: tuple[int, ...]  # nodes along each axis

    @classmethod
    def around(cls, points: Floats, axes: Floats, node: Floats) -> "Lattice":
        """Covers some points with at least half a cell to spare, and has a node very near `node`."""
        anchor = node + _OFF_ROUND[: len(axes)] @ axes
        steps = (points - anchor) @ np.linalg.inv(axes)
        low, high = np.floor(steps.min(axis=0) - 0.5), np.ceil(steps.max(axis=0) + 0.5)
        return cls(anchor + low @ axes, axes, tuple(int(count) + 1 for count in high - low))

    @cached_property
    def nodes(self) -> Floats:
        return np.asarray(self.origin + np.indices(self.shape).reshape(len(self.shape), -1).T @ self.axes)

    @cached_property
    def simplices(self) -> Ints:
        """(m, d + 1) nodes. Triangles are all wound the way that the axes turn."""
        first = np.indices([count - 1 for count in self.shape]).reshape(len(self.shape), -1).T @ self._strides
        paths = np.array([np.r_[0, np.cumsum(order)] for order in permutations(self._strides)])
        if len(self.shape) == 2:
            paths[1] = paths[1, ::-1]
        return np.asarray((first[:, None, None] + paths).reshape(-1, len(self.shape) + 1))

    def steps(self, points: Floats) -> Floats:
        """Coordinates in cells."""
        return np.asarray((points - self.origin) @ self._inverse)

    def covers(self, points: Floats) -> np.ndarray:
        steps = self.steps(points)
        return np.asarray(((steps >= 0) & (steps <= np.array(self.shape) - 1)).all(axis=1))

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """The (n, d + 1) nodes around each point, and their weights. A point outside counts as on the border."""
        last = np.array(self.shape) - 1
        steps = np.clip(self.steps(points), 0, last)
        cell = np.minimum(steps.astype(np.int64), last - 1)
        share = steps - cell
        if len(last) == 2:  # the same as below, several times faster
            (u, v), first, stride = share.T, cell[:, 0] * self.shape[1] + cell[:, 1], self.shape[1]
            more, less = np.maximum(u, v), np.minimum(u, v)
            nodes = np.array([first, first + np.where(u >= v, stride, 1), first + stride + 1])
            return nodes.T, np.array([1 - more, more - less, less]).T
        order = np.argsort(-share, axis=1)
        falling = np.c_[np.ones(len(share)), np.take_along_axis(share, order, axis=1), np.zeros(len(share))]
        return np.cumsum(np.c_[cell @ self._strides, self._strides[order]], axis=1), -np.diff(falling, axis=1)

    def sample(self, values: Floats, points: Floats) -> Floats:
        """Values with a row for each node, at some points."""
        if len(self.shape) == 2:
            return sampled(values.reshape(*self.shape, -1), self.steps(points)).reshape(len(points), *values.shape[1:])
        nodes, weights = self.locate(points)
        return np.asarray(
            sum(values.take(own, axis=0).T * weight for own, weight in zip(nodes.T, weights.T, strict=True))
        ).T

    @cached_property
    def _strides(self) -> Ints:
        return np.cumprod([1, *self.shape[:0:-1]])[::-1]

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.inv(self.axes)


def smooth_step(share: Floats) -> Floats:
    """From exactly 0 at or under 0 to 1 at or over 1, level at both."""
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)
