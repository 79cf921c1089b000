"""The faces of whole Voronoi cells, from pyvoro (Voro++, Rycroft 2009), with each vertex named by its four sites."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import find_rows, number_rows
from ....model.arrays import Floats, Ints
from ....model.errors import StratameshError
from ....model.polygons import Polygons

_SITES_A_BLOCK = 5  # what Voro++ advises for its search grid
_MAX_BLOCKS = 100  # along an axis


class Degenerate(Exception):
    """The sites are so near a tie that two computations disagree. Shaking them cures it."""


class WholeCells(NamedTuple):
    """The faces between two sites. Those that reach far are cut off outside the region."""

    points: Floats
    faces: Polygons  # wound out of the first cell
    cells: Ints  # (f, 2), the lower first
    third: Ints  # for each entry of `faces.nodes`: the third site on the edge to the next, or a wall (below 0)


def whole_cells(sites: Floats, bounds: Floats) -> WholeCells:
    """`bounds` is (2, 3), a box around the region."""
    cells, scale = _from_pyvoro(sites, bounds)
    faces = [face for cell in cells for face in cell["faces"]]
    owner = np.repeat(np.arange(len(cells)), [len(cell["faces"]) for cell in cells])
    other = np.array([face["adjacent_cell"] for face in faces], np.int64)
    starts = np.r_[0, np.cumsum([len(face["vertices"]) for face in faces])]
    offsets = np.r_[0, np.cumsum([len(cell["vertices"]) for cell in cells])]
    points = np.fromiter(chain.from_iterable(chain.from_iterable(cell["vertices"] for cell in cells)), float)
    points = points.reshape(-1, 3) * scale
    nodes = np.fromiter(chain.from_iterable(face["vertices"] for face in faces), np.int64)
    nodes += np.repeat(offsets[owner], np.diff(starts))
    if (np.bincount(nodes, minlength=len(points)) != 3).any():
        raise Degenerate

    rings = Polygons(starts, nodes)
    toward = np.where((other >= 0)[:, None], sites[np.maximum(other, 0)] - sites[owner], 0.0)
    inward = np.einsum("ij,ij->", rings.area_vectors(points), toward) < 0
    rings = rings.take(np.arange(len(owner)), np.full(len(owner), inward))
    face, ends = rings.polygon, np.column_stack([rings.nodes, rings.nodes[rings.following]])
    around = face[np.argsort(rings.nodes, kind="stable")].reshape(-1, 3)
    first, vertex = number_rows(np.sort(np.column_stack([owner[around[:, 0]], other[around]]), axis=1))
    third, kept = other[face[find_rows(ends, ends[:, ::-1])]], other > owner
    shared = Polygons(rings.starts, vertex[rings.nodes]).take(np.flatnonzero(kept))
    return WholeCells(points[first], shared, np.column_stack([owner, other])[kept], third[kept[face]])


def _from_pyvoro(sites: Floats, bounds: Floats) -> tuple[list[dict], float]:
    """Cells in units of the returned length, since the tolerance of Voro++ is absolute."""
    try:
        import pyvoro
    except ImportError as error:
        raise StratameshError(
            "Voronoi cells need the Python package `pyvoro-rimoli`, which is not installed"
        ) from error
    extent = bounds[1] - bounds[0]
    margin = 0.01 * extent.max()
    block = max(np.cbrt(np.prod(extent + 2 * margin) * _SITES_A_BLOCK / len(sites)), extent.max() / _MAX_BLOCKS)
    limits = (bounds + [[-margin], [margin]]).T / block
    limits[:, 1] = np.maximum(limits[:, 1], limits[:, 0] + 1.01)  # at least one block
    try:
        cells: list[dict] = pyvoro.compute_voronoi((sites / block).tolist(), limits.tolist(), 1.0)
    except pyvoro.voroplusplus.VoronoiPlusPlusError as error:
        raise Degenerate from error
    return cells, float(block)
