"""The directions of projection: continuous normals, evened out where they would cross."""

import numpy as np

from ...kernels.overlay.averaging import CELLS, average
from ...kernels.overlay.normals import sum_normals
from ...model.arrays import Floats, Ints, unit_vectors
from ...model.oriented_mesh import OrientedMesh


class Directions:
    """A unit vector at each point of a mesh, then one at the middle of each edge."""

    def __init__(self, mesh: OrientedMesh) -> None:
        self._mesh, self._count = mesh, len(mesh.points)
        total = np.zeros((self._count + len(mesh.ends), 3))
        sum_normals(mesh.points, mesh.triangles, mesh.edges, total[: self._count], total[self._count :])
        total[~total.any(axis=1), 2] = 1.0
        self._vectors, self.untouched = unit_vectors(total), True

    @property
    def at_points(self) -> Floats:
        return self._vectors[: self._count]

    @property
    def at_edges(self) -> Floats:
        return self._vectors[self._count :]

    def even_out(self, triangles: Ints, widths: Floats) -> None:
        """Average the directions over at least these widths, around these triangles."""
        mesh, count = self._mesh, self._count
        sites = np.empty_like(self._vectors)
        points = np.subtract(mesh.points, [axis.min() for axis in mesh.points.T], out=sites[:count])
        tails, heads = (np.take(points / 2, end, axis=0) for end in mesh.ends.T)
        np.add(tails, heads, out=sites[count:])
        mass = np.r_[np.zeros(count), np.bincount(mesh.edges.ravel(), np.repeat(mesh.areas, 3))]
        level = np.floor(np.log2(np.clip(mesh.diagonal / widths, 1 / CELLS, CELLS / 4)))
        self._vectors, self.untouched = self._vectors.copy(), False  # earlier trials keep theirs
        for own in np.unique(level)[::-1]:
            rows = triangles[level == own]
            centres = np.r_[mesh.triangles[rows].ravel(), count + mesh.edges[rows].ravel()]
            average(sites, float(2.0**own / mesh.diagonal), mass, centres, self._vectors)
