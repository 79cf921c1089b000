"""Tell the gap that a fault's heave leaves in a horizon from a gap in the data.

Across a heave the horizon steps: seen from one side the other lies above, and seen from that one the
first lies below. Across a gap in a fold, each side sees the other on the same side of its tangent plane.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.graphs.edges import edge_keys, side_ends
from ...kernels.planar.delaunay import side_pairs
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths

# Throw over width: that of a fault that dips 5 degrees, or a steeper one with blanked nodes beside it.
LEAST_STEP = 0.08
LEAST_LENGTH = 1.4  # in widths; a circle has 0.8
STEP_BY_LENGTH = 0.5  # the shorter a gap, the greater the step that shows it to be a heave
LEAST_TRIANGLES = 4  # in a run of stepping triangles; fewer are the roughness of a border


class Gap(NamedTuple):
    """For each triangle that spans a gap with no new point, measured from a side on the rim to the opposite corner."""

    steps: Floats  # the height gained beyond what the surface's own slope gives, over the width
    widths: Floats
    areas: Floats


def measure_gap(local: Floats, normals: Floats, triangles: Ints, segments: Ints) -> Gap:
    """Points and normals are in a frame that faces the surface. `segments` are those of the rim."""
    corners, sides = local[triangles], local[triangles[:, [1, 2, 0]]] - local[triangles]
    on_rim = np.isin(edge_keys(side_ends(triangles), len(local)), edge_keys(segments, len(local))).reshape(-1, 3)
    rows, base = np.arange(len(triangles)), np.lexsort((lengths(sides[..., :2]), ~on_rim))[:, 0]
    side, to_apex = sides[rows, base], corners[rows, (base + 2) % 3] - corners[rows, base]
    along = np.clip(np.einsum("ij,ij->i", to_apex[:, :2], side[:, :2]) / lengths(side[:, :2]) ** 2, 0, 1)[:, None]
    across = to_apex - along * side
    slopes = normals / np.copysign(np.maximum(np.abs(normals[:, 2:]), 0.1), normals[:, 2:])
    tail, head, apex = (slopes[triangles[rows, (base + k) % 3]] for k in range(3))
    rise = np.einsum("ij,ij->i", across, ((1 - along) * tail + along * head + apex) / 2)
    widths = np.maximum(lengths(across[:, :2]), np.finfo(float).eps * lengths(side))
    return Gap(np.abs(rise) / widths, widths, np.abs(area_vectors(corners)[:, 2]))


def is_heave(gap: Gap) -> bool:
    step, width = _weighted_quantile(gap.steps, gap.areas, 0.5), _weighted_quantile(gap.widths, gap.areas, 0.75)
    length = gap.areas.sum() / width**2
    return bool(step > LEAST_STEP and length > LEAST_LENGTH and step * length > STEP_BY_LENGTH)


def heave_triangles(gap: Gap, triangles: Ints) -> Bools:
    """Which triangles, among those that span the bays and straits of an outer border, lie in a heave."""
    # Where a throw dies out there is no step, but the gap is narrower than the rim's edges are long.
    candidates = np.flatnonzero((gap.steps > 2 * LEAST_STEP) | (gap.widths**2 < gap.areas))
    here, there = side_pairs(edge_keys(side_ends(triangles[candidates]), triangles.max() + 1))
    found = np.zeros(len(triangles), bool)
    run = components(len(candidates), here // 3, there // 3)[1]
    for number in np.flatnonzero(np.bincount(run) >= LEAST_TRIANGLES):
        rows = candidates[run == number]
        found[rows] = is_heave(Gap(*(values[rows] for values in gap)))
    return found


def _weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), share * weights.sum())]])
