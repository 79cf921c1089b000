"""Which cells touch, over what area and at what distances."""

from typing import NamedTuple

import numpy as np

from ....kernels.faces import face_centres, face_vectors
from ....kernels.graphs.rows import find_rows, number_rows
from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.voronoi.diagram import Diagram, RestrictedVoronoi
from ....model.arrays import Floats, Ints, area_vectors, lengths, sums, unit_vectors
from ....model.polygons import Polygons
from ....model.voronoi_grid import Boundary, Connections
from .restricted import RegionCells, Shell

# Where the diagrams on the two sides of a surface agree, rounding still leaves slivers between
# neighbours. An overlap under this share of both cells' contact with the surface is no connection.
_SLIVER = 1e-4


class Contacts(NamedTuple):
    """Triangles that cover a region's shell, each within one cell, wound outwards."""

    corners: Floats  # (k, 3, 3)
    cell: Ints
    label: Ints  # the surface, or on the outside -1 - the side
    beyond: Ints  # the region, or -1
    distance: Floats  # from the cell's site to the nearest point of that surface or side

    def only(self, rows: np.ndarray) -> "Contacts":
        return Contacts(*(array[rows] for array in self))


def find_contacts(diagram: Diagram, sites: Floats, shell: Shell, label: Ints, beyond: Ints) -> Contacts:
    """`label` and `beyond` are given for the shell's triangles."""
    triangles, polygon = Polygons(diagram.starts, np.arange(len(diagram.vertices))).fans()
    labels, group = np.unique(label, return_inverse=True)
    wanted = np.column_stack([diagram.site, group[diagram.triangle]])
    first, pair = number_rows(wanted)
    shapes = index_shapes(shell.points, shell.triangles, group, len(labels))
    distance = nearest(shapes, sites[wanted[first, 0]], wanted[first, 1]).distance[pair[polygon]]
    under = diagram.triangle[polygon]
    return Contacts(diagram.vertices[triangles], diagram.site[polygon], label[under], beyond[under], distance)


def within_region(cells: RegionCells, sites: Floats) -> Connections:
    """These faces are bisectors, so they are orthogonal and halfway."""
    rows = np.flatnonzero(cells.cells[:, 1] >= 0)
    first, number = number_rows(cells.cells[rows])
    pairs, (triangles, face) = cells.cells[rows[first]], cells.faces.take(rows).fans()
    chord = sites[pairs[:, 1]] - sites[pairs[:, 0]]
    normal, middle, link = unit_vectors(chord), sites[pairs].mean(axis=1), number[face]
    weight = np.einsum("ij,ij->i", face_vectors(cells.points, triangles), normal.take(link, axis=0))
    area = np.bincount(link, weight, len(pairs)).astype(np.float64)
    moment = sums(link, weight[:, None] * (face_centres(cells.points, triangles) - middle[link]), len(pairs))
    real = area > (_SLIVER * lengths(chord)) ** 2 * _SLIVER
    centre, half = middle[real] + moment[real] / area[real, None], lengths(chord[real]) / 2
    return Connections(
        pairs[real], area[real], centre, normal[real], np.column_stack([half, half]), np.full(len(half), -1)
    )


def across_surfaces(facing: Contacts, own: Contacts, sites: Floats, first_cell: int) -> Connections:
    """Overlay the contacts of other regions that face one region with that region's diagram.

    Cells in `facing` and `own` are numbered over all regions; `sites` are the region's, from `first_cell`.
    """
    facing = facing.only(lengths(area_vectors(facing.corners)) > 0)
    points = facing.corners.reshape(-1, 3)
    diagram = RestrictedVoronoi(points, np.arange(len(points)).reshape(-1, 3), len(sites)).diagram(sites)
    under, mass = diagram.triangle, diagram.mass
    pieces = np.column_stack([facing.cell[under], diagram.site + first_cell])
    first, link = number_rows(pieces)
    vector = sums(link, mass[:, None] * unit_vectors(area_vectors(facing.corners))[under], len(first))
    pairs, area = pieces[first], lengths(vector)
    contact = np.minimum(*(np.bincount(cell, area)[cell] for cell in pairs.T))
    real = area > _SLIVER * contact
    centre = (
        sites[diagram.site[first[real]]]
        + (sums(link, diagram.moment, len(first))[real].T / np.bincount(link, mass)[real]).T
    )

    by_mass = np.lexsort((-mass, link))
    main = under[by_mass[np.searchsorted(link[by_mass], np.flatnonzero(real))]]
    surface = facing.label[main]
    rows = np.flatnonzero(own.label >= 0)
    row = find_rows(np.column_stack([own.cell, own.label])[rows], np.column_stack([pairs[real, 1], surface]))
    second = np.where(row >= 0, own.distance[rows[row]], lengths(centre - sites[pairs[real, 1] - first_cell]))
    distances = np.column_stack([facing.distance[main], second])
    return Connections(pairs[real], area[real], centre, unit_vectors(vector[real]), distances, surface)


def on_boundary(contacts: Contacts) -> Boundary:
    outer = contacts.only(contacts.beyond < 0)
    first, row = number_rows(np.column_stack([outer.cell, outer.label]))
    area = area_vectors(outer.corners)
    vector, mass = sums(row, area, len(first)), np.bincount(row, lengths(area), len(first))
    real = lengths(vector) > 0
    centre = sums(row, lengths(area)[:, None] * outer.corners.mean(axis=1), len(first))[real] / mass[real, None]
    first, vector = first[real], vector[real]
    side = -1 - outer.label[first]
    return Boundary(outer.cell[first], side, lengths(vector), centre, unit_vectors(vector), outer.distance[first])
