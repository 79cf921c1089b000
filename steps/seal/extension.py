"""Strips that carry a border across its gap and a little beyond. What is beyond is trimmed afterwards."""

import numpy as np

from ...kernels.graphs.components import components, first_of_each
from ...model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from .borders import Borders
from .contacts import Plan
from .work import Addition

_SURPLUS = 1.3  # times the way to the target, since it may curve away between the samples
_MARGIN = 0.25  # of the gap, on top of that
_LONGEST = 2.0  # gaps: a border that must go further meets its target at a low angle, and is projected instead
_PAST = -0.2  # the cosine under which a target is behind the border
_STIFFNESS = 0.05  # how firmly a sharp corner keeps to its bisector
_MITRE = 3.0  # a corner moves at most this many times as far as its edges
_FORWARD = 0.3  # a projected strip leans this much outward, which keeps it clear of its own surface
_UNFOLDINGS = 6


def extensions(plan: Plan) -> Addition:
    """Continue in their own planes the raw borders that fall short."""
    borders, gap, ahead = plan.borders, plan.allowed[:, None], plan.borders.ahead
    short = borders.near(plan.allowed) & ~borders.outside & (borders.distance > 0) & (plan.target >= 0)[:, None]
    short &= (ahead > _PAST) | (borders.distance < plan.raw.least_gap)
    way = np.where(short, borders.distance, 0.0) / np.maximum(ahead, 0.1)
    reach = np.where(short, np.minimum(_SURPLUS * way + _margin(plan, borders)[:, None], _LONGEST * gap), 0.0)
    reach = reach.max(axis=1, initial=0.0)
    nodes, ends = borders.nodes()
    offsets = _offsets(ends, len(nodes), borders.outward, reach)
    # A resting edge with no gap of its own still tapers off its neighbour's strip.
    chosen = (reach > 0) | (
        (plan.target >= 0) & (lengths(offsets)[ends] > 0).any(axis=1) & _in_line(borders, ends, offsets)
    )
    return _strips(plan.raw.points, nodes, ends[chosen], offsets, borders.triangle[chosen])


def projections(plan: Plan, points: Floats, borders: Borders, parent: Ints, gap: Floats) -> Addition:
    """Turn borders straight towards their targets."""
    near = borders.near(gap)
    toward = unit_vectors(((borders.foot - borders.samples) * near[:, :, None]).sum(axis=1))
    reach = _SURPLUS * np.where(near, borders.distance, 0.0).max(axis=1) + _margin(plan, borders)
    nodes, ends = borders.nodes()
    offsets = _offsets(ends, len(nodes), unit_vectors(toward + _FORWARD * borders.outward), reach)
    return _strips(points, nodes, ends, offsets, parent)


def continuations(plan: Plan, points: Floats, borders: Borders, parent: Ints, way: Floats) -> Addition:
    """Continue borders in their own planes, past what is some way ahead of each."""
    nodes, ends = borders.nodes()
    offsets = _offsets(ends, len(nodes), borders.outward, _SURPLUS * way + _margin(plan, borders))
    return _strips(points, nodes, ends, offsets, parent)


def _margin(plan: Plan, borders: Borders) -> Floats:
    return np.minimum(_MARGIN * plan.gap, np.full(len(borders.ends), 0.01 * plan.raw.size))


def _in_line(borders: Borders, ends: Ints, offsets: Floats) -> Bools:
    """Whether the ends of each edge move outward rather than along it."""
    return np.einsum("ij,ij->i", unit_vectors(offsets[ends].sum(axis=1)), borders.outward) > 0.5


def _offsets(ends: Ints, count: int, direction: Floats, reach: Floats) -> Floats:
    """How each node must move for its edges to advance by `reach` along `direction`: a mitred corner."""
    node, direction, reach = ends.ravel(), np.repeat(direction, 2, axis=0), np.repeat(reach, 2)
    by_reach = np.argsort(-reach, kind="stable")
    lead = by_reach[first_of_each(node[by_reach], count)]
    # An edge that runs the same way as its neighbour advances as far, so that the node does not slide sideways.
    reach = np.maximum(reach, reach[lead][node] * np.einsum("ij,ij->i", direction, direction[lead][node]))
    advance, matrix = np.zeros((count, 3)), np.tile(_STIFFNESS * np.eye(3), (count, 1, 1))
    np.add.at(advance, node, reach[:, None] * direction)
    np.add.at(matrix, node, direction[:, :, None] * direction[:, None, :])
    advance += _STIFFNESS * reach[lead, None] * unit_vectors(advance)
    offsets = np.linalg.solve(matrix, advance[:, :, None])[:, :, 0]
    return unit_vectors(offsets) * np.minimum(lengths(offsets), _MITRE * reach[lead])[:, None]


def _strips(points: Floats, nodes: Ints, ends: Ints, offsets: Floats, parent: Ints) -> Addition:
    """Two triangles on each edge. Where a strip would fold over, its outer points become one."""
    base, moves = points[nodes], lengths(offsets) > 0
    outer, tip = base + offsets, np.arange(len(nodes))
    along, folded = base[ends[:, 1]] - base[ends[:, 0]], np.zeros(len(ends), bool)
    for _ in range(_UNFOLDINGS):
        kept = np.einsum("ij,ij->i", outer[tip[ends[:, 1]]] - outer[tip[ends[:, 0]]], along) > 0.1 * lengths(along) ** 2
        if (folded | kept | ~moves[ends].all(axis=1)).all():
            break
        folded |= ~kept & moves[ends].all(axis=1)
        count, tip = components(len(nodes), *ends[folded].T)
        outer = (
            np.column_stack([np.bincount(tip, axis, count) for axis in (base + offsets).T]) / np.bincount(tip)[:, None]
        )
    outer, same = np.unique(outer + 0.0, axis=0, return_inverse=True)
    (a, b), (far_a, far_b) = nodes[ends].T, np.where(moves, len(points) + same.ravel()[tip], nodes)[ends].T
    triangles = np.r_[np.c_[a, b, far_b], np.c_[a, far_b, far_a]]
    whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Addition(outer, triangles[whole], np.tile(parent, 2)[whole])
