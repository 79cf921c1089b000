"""Where the vertices of one side of a thin layer should have their partners on the other."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_rows, number_rows
from ....kernels.spatial.nearest import Nearest, index_shapes, nearest
from ....kernels.surgery.surgeon import Complex
from ....meshing.original import Original
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, sums, unit_vectors
from .facing import Links

# A column may lean to reach a line: by this many times the thickness (a fault that dips 35 degrees),
# and this share of an edge.
_LEAN, _SLACK = 1.4, 0.35
_CLEAR = 0.2  # in edge lengths: a free partner keeps this far from the target's lines
_OFF_PILLARS = 0.6  # in edge lengths: prisms from fault to fault keep this far from the thin layers that cross them
_SPREAD = 20  # rounds in which the lean of the columns at a wall spreads to those behind them


class Images(NamedTuple):
    """One row for each link and vertex of its source."""

    link: Ints
    vertex: Ints
    place: Floats  # on the target
    group: Ints  # the target's sheet or line there; -1 if there is no room for a partner
    given: Ints  # the partner that a pillar has given it, or -1
    triangles: Ints  # (k, 3) rows: the source's triangles, facing the target


def find_images(original: Original, mesh: Complex, size: Floats, links: Links, wave: int, ruled: Ints) -> Images:
    """`ruled` has the link and the two ends of each column that stands already."""
    link, corners = _source_triangles(original, mesh, links, wave, ruled)
    rows = np.column_stack([np.repeat(link, 3), corners.ravel()])
    first, row = number_rows(rows)
    (link, vertex), triangles = rows[first].T, row.reshape(-1, 3)
    start, target, size = mesh.points[vertex], links.target[link], size[vertex]
    given = np.r_[ruled[:, 2], -1][find_rows(np.ascontiguousarray(ruled[:, :2]), rows[first])]
    normal = unit_vectors(sums(triangles.ravel(), np.repeat(area_vectors(start[triangles]), 3, axis=0), len(start)))
    foot = _straight_across(original, start, normal, target)

    features = original.features
    sides = np.flatnonzero(features.line.ravel() >= 0)
    if not len(sides) or not len(vertex):
        return Images(link, vertex, foot.point, target, given, triangles)
    ends = features.side_ends(sides)[:, [0, 1, 1]]
    lines = index_shapes(features.points, ends, features.sheet[sides // 3], features.sheets)
    beside_pillars = _leaning(start, normal, mesh.points[given] - start, given >= 0, triangles)
    on_line = nearest(lines, start + beside_pillars, target)
    bound = (mesh.point_groups()[vertex] >= mesh.sheets) & (
        lengths(on_line.point - foot.point - beside_pillars) < _LEAN * foot.distance + _SLACK * size
    )
    bound |= given >= 0
    on_line.point[given >= 0] = mesh.points[given[given >= 0]]
    lean = _leaning(start, normal, on_line.point - start, bound, triangles)
    place = nearest(original.shapes, start + foot.distance[:, None] * normal + lean, target).point
    place[bound] = on_line.point[bound]
    group = np.where(nearest(lines, place, target).distance < _CLEAR * size, -1, target)
    group[bound] = features.line.ravel()[sides[on_line.triangle[bound]]]
    on_fault = np.array([surface.kind == "fault" for surface in original.model.surfaces])[original.sheet_surface]
    barred = (on_fault[links.source[link]] | on_fault[target]) & (given < 0)
    barred[barred] = (
        _near(mesh.points[ruled[:, 1:].ravel()], start[barred], place[barred]) < _OFF_PILLARS * size[barred]
    )
    return Images(link, vertex, place, np.where(barred, -1, group), given, triangles[~barred[triangles].any(axis=1)])


def _near(pillars: Floats, start: Floats, place: Floats) -> Floats:
    """The distance from either end of each column to a node of a pillar."""
    tree = cKDTree(pillars)
    return np.minimum(tree.query(start)[0], tree.query(place)[0])


def _straight_across(original: Original, start: Floats, normal: Floats, target: Ints) -> Nearest:
    """Along the source's normals. The nearest points would crowd on the edges of a coarse, convex target."""
    gap = nearest(original.shapes, start, target).distance
    return nearest(original.shapes, start + gap[:, None] * normal, target)._replace(distance=gap)


def _leaning(start: Floats, normal: Floats, columns: Floats, bound: Bools, triangles: Ints) -> Floats:
    """How far each partner is from the point straight across, given the `columns` that are `bound` to a wall.

    Close neighbours weigh most, so that a narrow row of cells keeps its width from the top of a pile to its base.
    """
    here, there = np.concatenate([side_ends(triangles), side_ends(triangles[:, ::-1])]).T
    weight = 1 / lengths(start[here] - start[there]) ** 2
    weight /= np.bincount(here, weight)[here]
    given = columns - normal * np.einsum("ij,ij->i", columns, normal)[:, None]
    lean = given * bound[:, None]
    for _ in range(_SPREAD):
        lean = np.where(bound[:, None], given, sums(here, weight[:, None] * lean[there], len(start)))
    return lean


def _source_triangles(original: Original, mesh: Complex, links: Links, wave: int, ruled: Ints) -> tuple[Ints, Ints]:
    """The link and the corners of the thin triangles of this wave's sources, and of those that touch them.

    The latter are the ones beside a leaning wall, which look at the wall and not at the target.
    """
    link_of = np.full(mesh.sheets, -1)
    link_of[links.source[links.wave == wave]] = np.flatnonzero(links.wave == wave)
    rows = np.flatnonzero(link_of[mesh.sheet] >= 0)
    link, corners = link_of[mesh.sheet[rows]], mesh.triangles[rows]
    under = nearest(original.shapes, mesh.points[corners].mean(axis=1), mesh.sheet[rows]).triangle
    key, links_out, corners_out = link[:, None] * len(mesh.points) + corners, [], []
    for side, winding in enumerate(([0, 1, 2], [0, 2, 1])):
        touching = np.isin(key, key[links.of_face[under, side] == link])
        on_line = mesh.point_groups()[corners] >= mesh.sheets
        on_pillar = np.isin(key, ruled[:, 0] * len(mesh.points) + ruled[:, 1]).any(axis=1)
        kept = touching.any(axis=1) & (touching | on_line).all(axis=1)
        kept |= on_pillar & (original.sheet_sides[mesh.sheet[rows], side] == links.region[link])
        links_out.append(link[kept])
        corners_out.append(corners[kept][:, winding])
    return np.concatenate(links_out), np.concatenate(corners_out)
