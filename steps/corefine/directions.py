"""The directions of projection: continuous normals, evened out where they would cross."""

import numpy as np

from ...kernels.overlay.averaging import CELLS, average
from ...kernels.overlay.normals import sum_normals
from ...model.arrays import Floats, Ints, unit_vectors
from ...model.sheet import Sheet


class Directions:
    """A unit vector at each point of a sheet, then one at the middle of each edge."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._count = sheet, len(sheet.points)
        total = np.zeros((self._count + len(sheet.ends), 3))
        sum_normals(sheet.points, sheet.triangles, sheet.edges, total[: self._count], total[self._count :])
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
        sheet, count = self._sheet, self._count
        sites = np.empty_like(self._vectors)
        points = np.subtract(sheet.points, [axis.min() for axis in sheet.points.T], out=sites[:count])
        tails, heads = (np.take(points / 2, end, axis=0) for end in sheet.ends.T)
        np.add(tails, heads, out=sites[count:])
        mass = np.r_[np.zeros(count), np.bincount(sheet.edges.ravel(), np.repeat(sheet.areas, 3))]
        level = np.floor(np.log2(np.clip(sheet.diagonal / widths, 1 / CELLS, CELLS / 4)))
        self._vectors, self.untouched = self._vectors.copy(), False  # earlier attempts keep theirs
        for own in np.unique(level)[::-1]:
            rows = triangles[level == own]
            centres = np.r_[sheet.triangles[rows].ravel(), count + sheet.edges[rows].ravel()]
            average(sites, float(2.0**own / sheet.diagonal), mass, centres, self._vectors)
