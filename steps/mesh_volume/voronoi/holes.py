"""Turn a face with holes into one polygon, since no file format takes holes."""

import numpy as np

from ....kernels.graphs.components import members
from ....model.arrays import Floats, Ints, lengths, sums, unit_vectors
from ....model.polygons import Polygons, concatenate_polygons


def bridged(points: Floats, rings: Polygons, face: Ints) -> tuple[Polygons, Ints]:
    """Join each hole to the ring around it by an edge there and back. Returns the polygons, and the face of each."""
    area = rings.area_vectors(points)
    normal = unit_vectors(sums(face, area, face.max() + 1))[face]
    is_hole = np.einsum("ij,ij->i", area, normal) < 0
    holed = np.isin(face, face[is_hole])
    if not holed.any():
        return rings, face
    rows = np.flatnonzero(holed)
    faces, group = np.unique(face[rows], return_inverse=True)
    made, made_face = [], []
    for own, number in zip(members(group, len(faces)), faces, strict=True):
        loops = {row: rings.nodes[rings.starts[row] : rings.starts[row + 1]] for row in rows[own]}
        outer = [loop for row, loop in loops.items() if not is_hole[row]]
        for row in rows[own][is_hole[rows[own]]]:
            hole = loops[row]
            around = int(np.argmax([_turning(points[loop] - points[hole].mean(axis=0), normal[row]) for loop in outer]))
            outer[around] = _spliced(points, outer[around], hole)
        made += outer
        made_face += [number] * len(outer)
    mended = Polygons(np.r_[0, np.cumsum([len(loop) for loop in made])], np.concatenate(made))
    return concatenate_polygons([rings.take(np.flatnonzero(~holed)), mended]), np.r_[face[~holed], made_face]


def _turning(spokes: Floats, normal: Floats) -> float:
    """The angle through which a ring turns about the origin."""
    after = np.roll(spokes, -1, axis=0)
    return float(np.arctan2(np.cross(spokes, after) @ normal, np.einsum("ij,ij->i", spokes, after)).sum())


def _spliced(points: Floats, ring: Ints, hole: Ints) -> Ints:
    i, j = divmod(int(lengths(points[ring, None] - points[hole]).argmin()), len(hole))
    return np.r_[ring[: i + 1], hole[j:], hole[: j + 1], ring[i:]]
