"""Tell the gap that a fault's heave leaves in a horizon from a gap in the data.

Across a heave the horizon steps: seen from one side the other lies above, and seen from that one the
first lies below. Across a gap in a fold, each side sees the other on the same side of its tangent plane.
"""

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.planar.delaunay import edge_keys, side_pairs, sides_of
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths

LEAST_STEP = (
    0.08  # throw over width: that of a fault that dips 5 degrees, or a steeper one with blanked nodes beside it
)
LEAST_LENGTH = 1.4  # in widths; a circle has 0.8
STEP_BY_LENGTH = 0.5  # the shorter a gap, the greater the step that shows it to be a heave
LEAST_TRIANGLES = 6  # in a run of stepping triangles; fewer are the roughness of a border


def is_heave(local: Floats, normals: Floats, triangles: Ints) -> bool:
    """For a hole that `triangles` span with no new point. Points and normals are in a frame that faces the surface."""
    steps, widths = _steps(local, normals, triangles)
    areas = np.abs(area_vectors(local[triangles])[:, 2])
    step, width = (_weighted_quantile(values, areas, share) for values, share in ((steps, 0.5), (widths, 0.75)))
    length = areas.sum() / width**2
    return bool(step > LEAST_STEP and length > LEAST_LENGTH and step * length > STEP_BY_LENGTH)


def heave_triangles(local: Floats, normals: Floats, triangles: Ints) -> Bools:
    """Which triangles, among those that span the bays and straits of an outer border, lie in a heave."""
    stepping = np.flatnonzero(_steps(local, normals, triangles)[0] > 2 * LEAST_STEP)
    here, there = side_pairs(edge_keys(sides_of(triangles[stepping]), len(local)))
    found = np.zeros(len(triangles), bool)
    run = components(len(stepping), here // 3, there // 3)[1]
    for number in np.flatnonzero(np.bincount(run) >= LEAST_TRIANGLES):
        rows = stepping[run == number]
        found[rows] = is_heave(local, normals, triangles[rows])
    return found


def _steps(local: Floats, normals: Floats, triangles: Ints) -> tuple[Floats, Floats]:
    """Along each triangle's middle side, which leads across the gap: the step over the width, and that width."""
    ends = sides_of(triangles).reshape(-1, 3, 2)
    offsets = local[ends[..., 1]] - local[ends[..., 0]]
    rows, middle = np.arange(len(triangles)), np.argsort(lengths(offsets[..., :2]), axis=1)[:, 1]
    offsets, tangent = offsets[rows, middle], normals[ends[rows, middle]]
    slopes = (tangent / np.copysign(np.maximum(np.abs(tangent[..., 2:]), 0.1), tangent[..., 2:])).mean(axis=1)
    widths = lengths(offsets[:, :2])
    return np.abs(np.einsum("ij,ij->i", offsets, slopes)) / widths, widths


def _weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), share * weights.sum())]])
