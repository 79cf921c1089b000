"""The zero set of a function, followed outwards from points on it, by marching tetrahedra (Bloomenthal 1994)."""

from collections.abc import Callable
from itertools import permutations

import numpy as np
from numpy import ndarray

_CORNERS = np.array([[k & 1, k >> 1 & 1, k >> 2] for k in range(8)])
# Six tetrahedra about the long diagonal. All cubes are cut alike, so they fit together.
_TETRAHEDRA = np.array([[0, 1 << a, 1 << a | 1 << b, 7] for a, b, _ in permutations(range(3))])
# By the number of negative corners, which are listed first: triangles, as the edges that their corners lie on.
CASES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}
_SIDE = 2**20  # nodes along an axis that a key has room for
_STRIDES = np.array([1, _SIDE, _SIDE**2])
_CLEAR = 0.01  # of an edge: how far a crossing keeps from its ends, so that no triangle is degenerate


def zero_set(
    function: Callable[[ndarray], ndarray], seeds: ndarray, step: float, allowed: Callable[[ndarray], ndarray]
) -> tuple[ndarray, ndarray]:
    """Points and triangles, in cubes of side `step` whose centres are `allowed`. Normals point to positive values."""
    origin = seeds.mean(axis=0) - step * (_SIDE // 2)

    def places(keys: ndarray) -> ndarray:
        return np.asarray(origin + step * (keys[..., None] // _STRIDES % _SIDE))

    cubes, nodes, values = _follow(
        function, np.unique(((seeds - origin) // step).astype(int) @ _STRIDES), places, allowed
    )
    tetrahedra = np.searchsorted(nodes, cubes[:, None] + _CORNERS @ _STRIDES)[:, _TETRAHEDRA].reshape(-1, 4)
    tetrahedra = np.take_along_axis(tetrahedra, np.argsort(values[tetrahedra] >= 0, axis=1, kind="stable"), axis=1)
    negatives = (values[tetrahedra] < 0).sum(axis=1)
    edges = np.concatenate([tetrahedra[negatives == count][:, case].reshape(-1, 3, 2) for count, case in CASES.items()])
    keys, triangles = np.unique(edges[..., 0] * len(nodes) + edges[..., 1], return_inverse=True)
    below, above = np.divmod(keys, len(nodes))
    rise = places(nodes[above]) - places(nodes[below])
    points = (
        places(nodes[below])
        + rise * np.clip(values[below] / (values[below] - values[above]), _CLEAR, 1 - _CLEAR)[:, None]
    )
    triangles = triangles.reshape(-1, 3)
    normals = np.cross(*(points[triangles[:, k]] - points[triangles[:, 0]] for k in (1, 2)))
    backwards = np.einsum("ij,ij->i", normals, rise[triangles[:, 0]]) < 0
    return points, np.where(backwards[:, None], triangles[:, ::-1], triangles)


def _follow(
    function: Callable[[ndarray], ndarray],
    front: ndarray,
    places: Callable[[ndarray], ndarray],
    allowed: Callable[[ndarray], ndarray],
) -> tuple[ndarray, ndarray, ndarray]:
    """The keys of the cubes met, the sorted keys of their nodes, and the values there."""
    cubes, nodes, values = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    while len(front):
        cubes = np.union1d(cubes, front)
        corners = front[:, None] + _CORNERS @ _STRIDES
        if len(fresh := np.setdiff1d(corners, nodes)):
            order = np.argsort(np.r_[nodes, fresh])
            nodes, values = np.r_[nodes, fresh][order], np.r_[values, function(places(fresh))][order]
        negative = values[np.searchsorted(nodes, corners)] < 0
        beyond = [
            front[negative[:, _CORNERS[:, axis] == end].sum(axis=1) % 4 > 0] + (2 * end - 1) * _STRIDES[axis]
            for axis in range(3)
            for end in (0, 1)
        ]
        front = np.setdiff1d(np.concatenate(beyond), cubes)
        front = front[allowed((places(front) + places(front + _STRIDES.sum())) / 2)]
    return cubes, nodes, values
