"""The dual of the connected components of a restricted Voronoi diagram (Pellerin et al. 2014a, section 3.2)."""

import numpy as np
from numpy import ndarray

from ..graphs.keys import find_keys
from ..jit import kernel
from .diagram import Diagram


def dual_polygons(diagram: Diagram) -> ndarray:
    """(k, 3): the three polygons around each Voronoi vertex, in the order of the surface's winding.

    Put each polygon's component in its place, and these are the dual triangles.
    """
    span, wanted = int(max(diagram.site.max(), diagram.across.max())) + 1, np.empty((len(diagram.across), 3), np.int64)
    wanted = wanted[: _key_voronoi_vertices(diagram, span, wanted)]
    found = find_keys(diagram.triangle * span + diagram.site, wanted.ravel()).reshape(-1, 3)
    return found[np.minimum(found[:, 1], found[:, 2]) >= 0]


@kernel
def _key_voronoi_vertices(diagram: Diagram, span: int, keys: ndarray) -> int:
    """For each vertex between three cells, seen from the lowest, triangle * span + site of each. Returns how many."""
    count = 0
    for polygon in range(len(diagram.site)):
        own, base = diagram.site[polygon], diagram.triangle[polygon] * span
        arriving = diagram.across[diagram.starts[polygon + 1] - 1]
        for vertex in range(diagram.starts[polygon], diagram.starts[polygon + 1]):
            leaving = diagram.across[vertex]
            if own < min(arriving, leaving) and arriving != leaving:
                keys[count, 0], keys[count, 1], keys[count, 2] = base + own, base + arriving, base + leaving
                count += 1
            arriving = leaving
    return count
