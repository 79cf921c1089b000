"""Where a plane crosses faces.

Each point is in front of the plane or behind it, never in it: those within a slack are put on one side, as if the
plane lay a hair to the other. So a closed solid always gives closed loops. A crossing is named by the two nodes of its
edge, and loops are joined by those names, never by distance.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.graphs.keys import first_equal
from ...model.arrays import Floats, Ints
from ...model.outlines import Outlines
from ...model.polygons import Polygons
from ...model.section import Leg


class Faces(NamedTuple):
    polygons: Polygons  # wound out of their owners
    owner: Ints


class Crossing(NamedTuple):
    edges: Outlines
    nodes: Ints  # (n, 2) the ends of the edge that each point lies on
    share: Floats  # of the way from the first of those to the second
    touches: bool  # whether a node lies in the plane


def offsets(points: Floats, nodes: Ints, leg: Leg) -> Floats:
    """How far some nodes lie in front of a leg's plane. Each gets the same bits wherever it is listed."""
    few = nodes.size < len(points)
    (x, y, z), (a, b, c) = (points.take(nodes.ravel(), axis=0) if few else points).T, leg.normal
    away = x * a + y * b + z * c - leg.origin @ leg.normal
    return away.reshape(nodes.shape) if few else away.take(nodes)


def crossed(points: Floats, faces: Faces, leg: Leg, slack: float, side: int) -> Crossing:
    """The edges that the faces leave in a plane a hair in front (`side` 1) or behind."""
    nodes, following = faces.polygons.nodes, faces.polygons.following
    away = offsets(points, nodes, leg)
    in_front = away > slack if side > 0 else away >= -slack
    corner = np.flatnonzero(in_front != in_front[following])
    face, sinks = faces.polygons.polygon[corner], in_front[corner]
    front, back = np.where(sinks, corner, following[corner]), np.where(sinks, following[corner], corner)
    leader = first_equal(nodes[front] * len(points) + nodes[back])
    is_first = leader == np.arange(len(leader))
    point, front, back = (np.cumsum(is_first) - 1)[leader], front[is_first], back[is_first]
    near, far = (np.where(np.abs(away[end]) <= slack, 0.0, away[end]) for end in (front, back))
    axes, share = np.array([leg.right, leg.up]).T, (near / (near - far))[:, None]
    one, other = ((points.take(nodes[end], axis=0) - leg.origin) @ axes for end in (front, back))
    flat = one * (1 - share) + other * share  # exactly at a node that lies in the plane
    order = _along_faces(face, flat, point)
    tails, heads = order[sinks[order]], order[~sinks[order]]
    edges = Outlines(flat, point[tails], point[heads], faces.owner[face[tails]])
    return Crossing(
        edges, np.column_stack([nodes[front], nodes[back]]), share[:, 0], bool((np.abs(away) <= slack).any())
    )


def _along_faces(face: Ints, flat: Floats, point: Ints) -> Ints:
    """The crossings in an order in which each face's k-th way down pairs with its k-th way up.

    A face that is not convex can be crossed more than twice. Its crossings are sorted along the line that they lie on.
    """
    order = np.arange(len(face))
    if (face[2:] == face[:-2]).any():
        many = np.flatnonzero(np.bincount(face)[face] > 2)
        _, starts, own = np.unique(face[many], return_index=True, return_inverse=True)
        places = flat[point[many]]
        longer = (np.maximum.reduceat(places, starts) - np.minimum.reduceat(places, starts)).argmax(axis=1)
        order[many] = many[np.lexsort((places[np.arange(len(many)), longer[own]], own))]
    return order
