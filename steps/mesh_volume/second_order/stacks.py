"""The sublayers of a stack of prisms must bend with its top and its base, or they would cut through them."""

import numpy as np

from ....kernels.graphs.components import components
from ....model.arrays import Bools, Floats, Ints
from ....model.volume_mesh import VolumeMesh


def pillar_links(mesh: VolumeMesh) -> Ints:
    """(k, 2) nodes that lie one over the other in a prism."""
    return np.unique(mesh.wedges[:, [[0, 3], [1, 4], [2, 5]]].reshape(-1, 2), axis=0)


def edge_links(mesh: VolumeMesh) -> Ints:
    """(k, 2) rows of `mesh.edges` that lie one over the other in a prism."""
    ring = np.array([[0, 1], [1, 2], [2, 0]])
    pairs = [mesh.edge_numbers(mesh.wedges[:, ring + first]).ravel() for first in (0, 3)]
    return np.unique(np.column_stack(pairs), axis=0)


def interpolated(values: Floats, known: Bools, links: Ints) -> Floats:
    """Rows that are linked to known ones, made the mean of their neighbours: along a chain, that is linear."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import splu

    count, chain = components(len(values), *links.T.copy())
    free = np.flatnonzero(~known & (np.bincount(chain, known & values.any(axis=1), count) > 0)[chain])
    if not len(free):
        return values
    graph = coo_matrix((np.ones(len(links)), tuple(links.T)), shape=(len(values), len(values)))
    balance, found = laplacian((graph + graph.T).tocsr()).tocsr()[free], values.copy()
    found[free] = 0.0
    found[free] = splu(balance[:, free].tocsc()).solve(-(balance @ found))
    return found
