"""Centroidal Voronoi tessellation: Lloyd steps, then L-BFGS (Liu et al. 2009).

The energy is the sum of the cells' second moments about their sites. Sites on lines are held fixed,
in place of the border term of Pellerin et al. (2014a): they then lie exactly on their lines, evenly
spaced, and the first row of free sites settles at the right distance from them.
"""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy import ndarray

from .diagram import RestrictedVoronoi

_MEMORY = 7  # pairs of steps that L-BFGS keeps
_LONGEST_STEP = 0.6  # of a cell's radius of gyration, so that no site leaps over its neighbours


def relax_sites(
    voronoi: RestrictedVoronoi,
    sites: ndarray,
    free: ndarray,
    steps: tuple[int, int],
    report: Callable[[float], object] = lambda fraction: None,
) -> ndarray:
    """Move the `free` sites towards their cells' centroids, by (Lloyd, L-BFGS) `steps`."""
    lloyd, total = steps[0], sum(steps)
    if not free.any() or not total:
        return sites
    history: deque[tuple[ndarray, ndarray, float]] = deque(maxlen=_MEMORY)
    cells = voronoi.moments(sites)
    for step in range(total):
        report(step / total)
        gradient = _gradient(cells, free)
        move = _capped(_direction(gradient, cells[:, 0], history), cells)
        if step == total - 1:
            return sites + move
        moved = voronoi.moments(sites + move)
        if history and moved[:, 4].sum() > cells[:, 4].sum():
            history.clear()  # the next step is Lloyd's, which always goes down
            continue
        change = _gradient(moved, free) - gradient
        if step >= lloyd - 1 and (curvature := _dot(move, change)) > 0:
            history.append((move, change, curvature))
        sites, cells = sites + move, moved
    return sites


def _gradient(cells: ndarray, free: ndarray) -> ndarray:
    return cells[:, 1:4] * (-2.0 * free)[:, None]


def _direction(gradient: ndarray, mass: ndarray, history: deque[tuple[ndarray, ndarray, float]]) -> ndarray:
    """The two-loop recursion. Scaled by cell mass, so that with no history it is Lloyd's step."""
    inverse = np.divide(0.5, mass, out=np.zeros_like(mass), where=mass > 0)[:, None]
    direction, shares = -gradient, []
    for move, change, curvature in reversed(history):
        shares.append(_dot(move, direction) / curvature)
        direction -= shares[-1] * change
    direction *= inverse
    if history:
        _, change, curvature = history[-1]
        direction *= curvature / max(_dot(change, inverse * change), 1e-300)
    for (move, change, curvature), share in zip(history, reversed(shares), strict=True):
        direction += (share - _dot(change, direction) / curvature) * move
    return direction


def _capped(move: ndarray, cells: ndarray) -> ndarray:
    length2 = np.einsum("ij,ij->i", move, move) * cells[:, 0]
    limit2 = _LONGEST_STEP**2 * cells[:, 4]
    return move * np.sqrt(np.divide(limit2, length2, out=(cells[:, 0] > 0) * 1.0, where=length2 > limit2))[:, None]


def _dot(a: ndarray, b: ndarray) -> float:
    """Not through BLAS, whose sums depend on its number of threads."""
    return float(np.einsum("ij,ij->", a, b))
