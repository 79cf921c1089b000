"""The facets of the Voronoi cells in a box, on shared vertices.

Each cell is cut on its own. A vertex is named by what meets there, four sites or sides of the box, and takes its
position from the lowest of those sites. So two cells that disagree by rounding are seen to.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..threads import in_chunks
from ..vectors import add, at, put
from .neighbours import Neighbours, find_neighbours
from .polyhedron import (
    FAULT,
    FULL,
    NEXT,
    PLANES,
    VERTICES,
    Cell,
    cut_by_listed,
    cut_by_the_rest,
    new_cell,
    slot_of,
)

_LISTED = 22  # neighbours: a cell of the body-centred lattice needs 14, and one beside a surface a few more
_ROOM = 1024  # planes and vertices of a cell, at first
_POINTS, _FACETS, _CORNERS = range(3)
_ROWS_A_CELL = np.array([12, 12, 64])  # nearly twice those of random sites

Name = tuple[int, int, int, int]  # in falling order, so the sides of the box, which are below 0, come last


class Facets(NamedTuple):
    """Those between two sites, wound out of the first."""

    points: ndarray  # (v, 3)
    cells: ndarray  # (f, 2) the lower first
    starts: ndarray  # (f + 1,) into `nodes`
    nodes: ndarray
    third: ndarray  # for each of `nodes`: the third site on the edge to the next, or a side of the box (below 0)


class _Lists(NamedTuple):
    points: ndarray
    names: ndarray  # (v, 4) of the points
    facets: ndarray  # (f, 3) two sites, and the number of corners
    corners: ndarray  # (c, 5) the name, and the third site


def find_facets(sites: ndarray, box: ndarray) -> Facets | None:
    """`box` is (2, 3), around the sites. None if they are so near a tie that rounding decides."""
    parts = in_chunks(_list_stretch, len(sites), find_neighbours(sites, _LISTED), box, grain=512)
    if any(part is None for part in parts):
        return None
    points, names, facets, corners = (np.concatenate(tables) for tables in zip(*parts, strict=True))
    first = np.searchsorted(np.where(names < 0, len(sites), names).min(axis=1), np.arange(len(sites) + 1))
    nodes = np.empty(len(corners), np.int64)
    in_chunks(_find_named, len(corners), names, first, corners, nodes, grain=16384)
    if (nodes < 0).any():
        return None
    return Facets(points, facets[:, :2], np.r_[0, np.cumsum(facets[:, 2])], nodes, corners[:, 4].copy())


def _list_stretch(near: Neighbours, box: ndarray, start: int, stop: int) -> _Lists | None:
    room, rows = _ROOM, (stop - start + 8) * _ROWS_A_CELL
    while True:
        names, facets, corners = (np.empty(shape, np.int64) for shape in zip(rows, (4, 3, 5), strict=True))
        out, counts = _Lists(np.empty((len(names), 3)), names, facets, corners), np.zeros(len(rows), np.int64)
        cell = new_cell(room, 0)
        _list_cells(near, box, cell, out, counts, start, stop)
        if cell.counts[FAULT] == FULL:
            room *= 4
        elif cell.counts[FAULT]:
            return None
        elif (counts > rows).any():
            rows = np.maximum(rows, counts)
        else:
            return _Lists(*(table[:count] for table, count in zip(out, counts[[_POINTS, *range(3)]], strict=True)))


@kernel
def _list_cells(
    near: Neighbours, box: ndarray, cell: Cell, out: _Lists, counts: ndarray, start: int, stop: int
) -> None:
    """Stops at a fault, but counts on when `out` is full."""
    for site in range(start, stop):
        cut_by_the_rest(cell, near, site, cut_by_listed(cell, near, site, box))
        if cell.counts[FAULT]:
            return
        for plane in range(cell.counts[PLANES]):
            cell.fan[plane] = -1
        for vertex in range(cell.counts[VERTICES]):
            for k in range(3):
                cell.fan[cell.links[vertex, k]] = vertex
            name, row = _name(cell, site, vertex), counts[_POINTS]
            if _owner(name) == site:
                counts[_POINTS] += 1
                if row < len(out.names):
                    put(out.points, row, add(at(cell.vertices, vertex), at(near.sites, site)))
                    _put_name(out.names, row, name)
        for plane in range(cell.counts[PLANES]):
            if cell.fan[plane] >= 0 and cell.other[plane] > site:
                _list_facet(cell, site, plane, out, counts)


@inner
def _list_facet(cell: Cell, site: int, plane: int, out: _Lists, counts: ndarray) -> None:
    """`cell.fan` holds a vertex of each facet."""
    vertex, first = cell.fan[plane], counts[_CORNERS]
    for row in range(first, first + cell.counts[VERTICES]):
        k = (slot_of(cell.links, vertex, plane) + 2) % 3
        if row < len(out.corners):
            _put_name(out.corners, row, _name(cell, site, vertex))
            out.corners[row, 4] = _beyond(cell, vertex, k)
        vertex, counts[_CORNERS] = cell.links[vertex, NEXT + k], row + 1
        if vertex == cell.fan[plane]:
            break
    row = counts[_FACETS]
    if row < len(out.facets):
        out.facets[row, 0], out.facets[row, 1], out.facets[row, 2] = site, cell.other[plane], counts[_CORNERS] - first
    counts[_FACETS] += 1


@leaf
def _beyond(cell: Cell, vertex: int, k: int) -> int:
    plane = cell.links[vertex, k]
    return int(cell.other[plane] if cell.other[plane] >= 0 else -1 - plane)


@inner
def _name(cell: Cell, site: int, vertex: int) -> Name:
    b, c, d = _beyond(cell, vertex, 0), _beyond(cell, vertex, 1), _beyond(cell, vertex, 2)
    a, b, c, d = max(site, b), min(site, b), max(c, d), min(c, d)
    return max(a, c), max(min(a, c), max(b, d)), min(min(a, c), max(b, d)), min(b, d)


@leaf
def _owner(name: Name) -> int:
    return name[3] if name[3] >= 0 else (name[2] if name[2] >= 0 else (name[1] if name[1] >= 0 else name[0]))


@leaf
def _name_at(table: ndarray, row: int) -> Name:
    return table[row, 0], table[row, 1], table[row, 2], table[row, 3]


@leaf
def _put_name(table: ndarray, row: int, name: Name) -> None:
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = name


@kernel
def _find_named(names: ndarray, first: ndarray, corners: ndarray, nodes: ndarray, start: int, stop: int) -> None:
    """The row of `names` at each corner, or -1. Those of site s start at first[s]."""
    for corner in range(start, stop):
        name, nodes[corner] = _name_at(corners, corner), -1
        for row in range(first[_owner(name)], first[_owner(name) + 1]):
            if _name_at(names, row) == name:
                nodes[corner] = row
                break
