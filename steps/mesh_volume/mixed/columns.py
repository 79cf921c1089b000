"""Table 1 of Pellerin et al. (2014b), on the diagram restricted to each region: where the columns stand.

    a component of a   that touches one patch   that touches two
    cell               is a vertex              is two vertices, and a column between them
    facet              is an edge               is a quadrilateral between two columns
    edge               is a triangle            is a stack: a prism, a pyramid or a tetrahedron, by its columns

Two things differ. Patches end at lines, so that a cell on a fault still sees the top and the base of its
layer as two, and does not pinch it. And two patches count only if they face each other.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.graphs.components import components
from ....kernels.graphs.rows import find_rows, number_rows
from ....kernels.voronoi.solid import SolidDiagram, restrict
from ....meshing.filling.sites import Seeds
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, sums, unit_vectors
from .sampling import Sampled, Sampling
from .stacks import PARALLEL, Surfaces


class Columns(NamedTuple):
    """The triangles that columns stand on."""

    triangle: Ints
    side: Ints
    opposite: Ints  # a triangle at their other end


# From surfaces and the sheet of each triangle to the columns, and the sites inside.
ColumnFinder = Callable[[Surfaces, Ints], tuple[Columns, Seeds]]


class _Patches(NamedTuple):
    """Patches as seen from one side. They are numbered like the faces of their first polygons."""

    of_face: Ints
    sheet: Ints
    normal: Floats  # into the piece

    def face_each_other(self, pairs: Ints) -> Bools:
        one, other = pairs.T
        opposed = np.einsum("ij,ij->i", self.normal[one], self.normal[other]) < -PARALLEL
        return np.logical_and(opposed, self.sheet[one] != self.sheet[other])


def find_columns(surfaces: Surfaces, sheet: Ints, sampling: Sampling, forbidden: Bools) -> Columns:
    found = [Columns(*np.empty((3, 0), np.int64))]
    for region, barred in zip(sampling.regions, forbidden, strict=True):
        if len(region.sites) and not barred:
            triangle, side, opposite = _in_region(
                surfaces.points, surfaces.triangles[region.rows], sheet[region.rows], region
            )
            found.append(Columns(region.rows[triangle], side, region.rows[opposite]))
    return Columns(*(np.concatenate(arrays) for arrays in zip(*found, strict=True)))


def _in_region(points: Floats, triangles: Ints, sheet: Ints, region: Sampled) -> Columns:
    wanted = (
        _between_sheets(points, triangles, sheet, region.sites) if region.like_nodes else np.arange(len(region.sites))
    )
    if not len(wanted):
        return Columns(wanted, wanted, wanted)
    diagram = restrict(region.walls, region.sites, wanted, np.full(len(wanted), -1))
    area, triangle = area_vectors(points[triangles]), np.repeat(diagram.polygons[:, 0], 2)
    side, share = np.arange(len(triangle)) % 2, np.repeat(diagram.areas, 2) / lengths(area)[triangle]
    patch = 2 * np.repeat(diagram.polygons[:, 1], 2) + side
    normal = unit_vectors(sums(patch, area[triangle] * (share * (1 - 2 * side))[:, None], len(patch)))
    partner = _partners(diagram, _Patches(patch, sheet[triangle], normal))[patch]

    faces = np.flatnonzero(partner >= 0)
    faces = faces[np.argsort(-share[faces], kind="stable")]
    _, largest, own = np.unique(2 * triangle[faces] + side[faces], return_index=True, return_inverse=True)
    faces = faces[largest[np.bincount(own, share[faces]) > 0.5]]
    return Columns(triangle[faces], side[faces], triangle[partner[faces]])


def _between_sheets(points: Floats, triangles: Ints, sheet: Ints, sites: Floats) -> Ints:
    """The cells worth cutting: those that hold nodes of two sheets, and the cells next to them."""
    used, corners = np.unique(triangles, return_inverse=True)
    site = cKDTree(sites, balanced_tree=False).query(points[used])[1][corners.reshape(-1, 3)]
    one_sheet = np.zeros(len(sites), np.int64)
    one_sheet[site] = sheet[:, None]
    several = np.bincount(site[one_sheet[site] != sheet[:, None]], minlength=len(sites)) > 0
    return np.unique(site[several[site].any(axis=1)])


def _partners(diagram: SolidDiagram, patches: _Patches) -> Ints:
    """For each patch, the one at the other end of its column, or -1.

    Columns that hang together by quadrilaterals stand if they make a stack somewhere. Without one they
    would give only the invalid cells of the paper's figure 8.
    """
    facet, ends = _quadrilaterals(diagram, patches)
    piece, beyond = diagram.facets[facet].T
    pair = np.sort(patches.sheet[ends], axis=1)
    keys = np.concatenate([np.column_stack([site, pair]) for site in (diagram.pieces[piece, 0], beyond)])
    first, column = number_rows(keys)
    _, group = components(len(first), *column.reshape(2, -1))

    through = diagram.edges[(diagram.edges[:, 3:] >= 0).all(axis=1)]
    through = through[patches.face_each_other(patches.of_face[through[:, 3:]])]
    stacks = np.column_stack([diagram.pieces[through[:, 0], 0], np.sort(patches.sheet[through[:, 3:]], axis=1)])
    stacked = find_rows(keys[first], stacks)
    standing = np.flatnonzero(np.isin(group[column[: len(facet)]], group[stacked[stacked >= 0]]))

    ends = ends[standing[np.argsort(-diagram.facet_areas[facet[standing]], kind="stable")]]
    patch, widest = np.unique(ends, return_index=True)
    partner = np.full(len(patches.of_face), -1)
    partner[patch] = ends[:, ::-1].ravel()[widest]
    return partner


def _quadrilaterals(diagram: SolidDiagram, patches: _Patches) -> tuple[Ints, Ints]:
    """The components of facets that touch two facing patches, and (k, 2) those patches."""
    touches = np.column_stack([diagram.contacts[:, 0], patches.of_face[diagram.contacts[:, 1]]])
    facet, patch = touches[number_rows(touches)[0]].T
    pairs = [np.empty((0, 2), np.int64)]
    for apart in range(1, np.bincount(facet).max(initial=0)):
        pairs.append(np.flatnonzero(facet[apart:] == facet[:-apart])[:, None] + [0, apart])
    rows = np.concatenate(pairs)
    rows = rows[patches.face_each_other(patch[rows])]
    return facet[rows[:, 0]], patch[rows]
