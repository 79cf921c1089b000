"""The vertices of the new mesh: one for each connected component of a cell (Pellerin et al. 2014a, section 3.2)."""

import numpy as np

from ...kernels.graphs.components import first_of_each
from ...kernels.spatial.nearest import Shapes, barycentric, nearest
from ...meshing.claims import Targets
from ...meshing.sites import CentroidalDiagram
from ...meshing.size_field import CELL_AREA
from ...meshing.sizing import Sizing
from ...model.arrays import Ints, ranks_within

# A piece with less than this share of a cell's area is a corner of a cell that belongs to another
# sheet. A vertex for it would only make needles (the paper's section 3.3).
_SCRAP = 0.4


def vertices_of_pieces(cells: CentroidalDiagram, sizing: Sizing, reference: Shapes) -> tuple[Targets, Ints]:
    """The sites on lines, then a vertex for each other piece; and each piece's vertex.

    That is -1 for a scrap, and for a piece on several lines.
    """
    diagram, on_lines, domain = cells.diagram, cells.on_lines, sizing.domain
    piece, held = _held_line_sites(cells, domain.triangles)
    holds = np.bincount(piece, minlength=cells.pieces)
    of_piece = np.full(cells.pieces, -1)
    of_piece[piece] = np.where(holds[piece] == 1, held, -1)

    first = first_of_each(cells.piece, cells.pieces)
    mass = np.bincount(cells.piece, diagram.mass)
    moment = np.column_stack([np.bincount(cells.piece, axis) for axis in diagram.moment.T])
    triangles = domain.triangles[diagram.triangle[first]]
    size = sizing.size[triangles[:, 0]]
    if not sizing.uniform:
        weights = barycentric(domain.points[triangles], diagram.vertices[diagram.starts[first]])
        size = (weights * sizing.size[triangles]).sum(axis=1)
    whole = CELL_AREA * (cells.scale * size) ** 2 * (sizing.size.max() / size) ** 4
    site = diagram.site[first]
    by_mass = np.argsort(-mass, kind="stable")
    largest = by_mass[first_of_each(site[by_mass], len(cells.sites))[site]] == np.arange(cells.pieces)
    main = largest & (site > cells.line_site.max(initial=-1)) & (mass > 0)
    own = np.flatnonzero((holds == 0) & (main | (mass > _SCRAP * whole)))
    of_piece[own] = len(on_lines.points) + np.arange(len(own))

    sheet = domain.sheet[diagram.triangle[first[own]]]
    points = nearest(reference, cells.sites[site[own]] + moment[own] / mass[own, None], sheet).point
    vertices = Targets(
        np.concatenate([on_lines.points, points]),
        np.r_[on_lines.size, cells.scale * size[own]],
        np.r_[on_lines.group, sheet],
    )
    return vertices, of_piece


def _held_line_sites(cells: CentroidalDiagram, triangles: Ints) -> tuple[Ints, Ints]:
    """Pairs of a piece and a site of `on_lines` that lies on its border."""
    diagram, count = cells.diagram, len(cells.line_site)
    members = np.argsort(cells.line_site, kind="stable")
    starts = np.searchsorted(cells.line_site[members], np.arange(len(cells.sites) + 1))
    fixed = np.flatnonzero(diagram.site <= cells.line_site.max(initial=-1))
    run, rank = ranks_within(np.diff(starts)[diagram.site[fixed]])
    polygon = fixed[run]
    member = members[starts[diagram.site[polygon]] + rank]
    corners, ends = triangles[diagram.triangle[polygon]], cells.on_lines.between[member]
    on = np.logical_and(*((corners[:, 0] == end) | (corners[:, 1] == end) | (corners[:, 2] == end) for end in ends.T))
    return np.divmod(np.unique(cells.piece[polygon[on]] * count + member[on]), max(count, 1))
