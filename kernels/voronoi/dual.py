"""The dual of the connected components of a restricted Voronoi diagram (Pellerin et al. 2014, section 3.2)."""

import numpy as np
from numpy import ndarray

from ..graphs.keys import find_keys
from .diagram import Diagram


def dual_polygons(diagram: Diagram) -> ndarray:
    """(k, 3): the three polygons around each Voronoi vertex, in the order of the surface's winding.

    Put each polygon's component in its place, and these are the dual triangles.
    """
    polygon = diagram.polygon
    previous = np.arange(len(polygon)) - 1
    previous[diagram.starts[:-1]] = diagram.starts[1:] - 1
    own, arriving, leaving = diagram.site[polygon], diagram.across[previous], diagram.across
    vertex = np.flatnonzero((own < arriving) & (own < leaving) & (arriving != leaving))
    sites = np.column_stack([own[vertex], arriving[vertex], leaving[vertex]])

    span = int(max(diagram.site.max(), diagram.across.max())) + 1
    keys, wanted = diagram.triangle * span + diagram.site, diagram.triangle[polygon[vertex], None] * span + sites
    found = find_keys(keys, wanted.ravel()).reshape(-1, 3)
    return found[(found >= 0).all(axis=1)]
