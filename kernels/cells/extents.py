"""How small cells are: what an explicit solver's time step goes by."""

import math

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..threads import in_chunks
from ..vectors import at, cross, distance2, norm, sub
from .shapes import FACE_COUNT, face_nodes


def areas_and_shortest_edges(points: ndarray, nodes: ndarray, shapes: ndarray) -> tuple[ndarray, ndarray]:
    """The area of all faces of each cell, and its shortest edge."""
    areas, shortest = np.empty((2, len(nodes)))
    in_chunks(_measure_faces, len(nodes), points, nodes, shapes, areas, shortest)
    return areas, shortest


@kernel
def _measure_faces(
    points: ndarray, nodes: ndarray, shapes: ndarray, areas: ndarray, shortest: ndarray, start: int, stop: int
) -> None:
    for cell in range(start, stop):
        area, least = 0.0, np.inf
        for face in range(FACE_COUNT[shapes[cell]]):
            i, j, k, m = face_nodes(nodes, cell, shapes[cell], face)
            a, b, c, d = at(points, i), at(points, j), at(points, k), at(points, m if m >= 0 else k)
            area += norm(cross(sub(c, a), sub(d, b))) / 2
            least = min(least, distance2(a, b), distance2(b, c), distance2(d, a), distance2(c, d) if m >= 0 else least)
        areas[cell], shortest[cell] = area, math.sqrt(least)
