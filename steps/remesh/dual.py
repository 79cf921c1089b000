"""Build the new mesh at once, as the dual of the cells' connected components.

Both sides of a thin layer then get matching triangles, which surgery on each side would not find.
The dual guarantees nothing, so it is checked, and `reach` takes over where it falls short.
"""

import numpy as np

from ...kernels.spatial.nearest import nearest
from ...kernels.surgery.surgeon import Complex, Witnesses
from ...kernels.voronoi.dual import dual_polygons
from ...model.arrays import Floats, Ints, area_vectors, unit_vectors
from .gaps import fill_gaps
from .line_sites import sides_along
from .original import Original
from .sites import Cells
from .sizing import Sizing
from .vertices import Vertices

_FACING = 0.5  # cosine: a dual triangle that turns further from the surface is left to the gap filler
_MAX_GAPS = 0.7  # open edges for each triangle; beyond this the sites do not resolve the model


def dual_mesh(original: Original, sizing: Sizing, cells: Cells, vertices: Vertices) -> Complex | None:
    """The dual, closed up to the lines; None if its sheets do not come out with their topology."""
    domain, on_lines, count = sizing.domain, cells.on_lines, len(vertices.points)
    polygons = dual_polygons(cells.diagram)
    triangles, source = vertices.of_piece[cells.piece[polygons]], cells.diagram.triangle[polygons[:, 0]]
    up = unit_vectors(area_vectors(domain.points[domain.triangles[source]]))
    facing = np.einsum("ij,ij->i", unit_vectors(area_vectors(vertices.points[triangles])), up) > _FACING
    kept = facing & (triangles >= 0).all(axis=1)
    triangles, sheet = triangles[kept], domain.sheet[source[kept]]

    edge, side, forward = sides_along(domain, on_lines)
    rim = np.where(forward[:, None], on_lines.edges[edge], on_lines.edges[edge, ::-1])
    line_keys = _undirected(on_lines.edges, count)
    if len(np.unique(line_keys)) < len(line_keys):
        return None
    gaps = _open_edges(triangles, sheet, np.column_stack([domain.sheet[side // 3], rim]), line_keys, count)
    if gaps is None or len(gaps) > _MAX_GAPS * len(triangles):
        return None
    taken = set(np.r_[line_keys, _undirected(_sides(triangles), count)].tolist()) if len(gaps) else set()
    filled = fill_gaps(vertices.points, gaps, _normals(original, vertices.points, gaps), taken)
    if filled is None:
        return None
    triangles, sheet = np.concatenate([triangles, filled[:, 1:]]), np.r_[sheet, filled[:, 0]]

    order = np.argsort(line_keys)
    keys, known = _undirected(_sides(triangles), count), np.r_[line_keys[order], -1]
    place = np.searchsorted(known[:-1], keys)
    line = np.where(known[place] == keys, np.r_[on_lines.edge_group[order], -1][place], -1).reshape(-1, 3)
    dual = Complex(vertices.points, triangles, sheet, line, vertices.group < 0, domain.sheets, domain.groups)
    return dual if np.array_equal(_euler(dual), _euler(original.features)) else None


def witnesses_on(mesh: Complex, witnesses: Witnesses) -> Witnesses | None:
    """The witnesses hung on another mesh of the same groups; None if it is out of their reach."""
    found = nearest(mesh.shapes(), witnesses.points, witnesses.group)
    if (found.distance > witnesses.reach).any():
        return None
    return witnesses._replace(triangle=np.r_[np.arange(len(mesh.triangles)), mesh.line_sides() // 3][found.triangle])


def _sides(triangles: Ints) -> Ints:
    return np.column_stack([triangles.ravel(), triangles[:, [1, 2, 0]].ravel()])


def _undirected(ends: Ints, count: int) -> Ints:
    return np.minimum(ends[:, 0], ends[:, 1]) * count + np.maximum(ends[:, 0], ends[:, 1])


def _open_edges(triangles: Ints, sheet: Ints, rim: Ints, line_keys: Ints, count: int) -> Ints | None:
    """(k, 3) sheet, tail and head of the sides that are still missing; None if some are there twice.

    `rim` lists, in the same way, the sides that the lines call for.
    """
    sides = _sides(triangles)
    on_line = np.isin(_undirected(sides, count), line_keys)
    present = np.column_stack([np.repeat(sheet, 3), sides])
    needed = np.concatenate([rim, present[~on_line][:, [0, 2, 1]]])
    has, needs = ((rows[:, 0] * count + rows[:, 1]) * count + rows[:, 2] for rows in (present, needed))
    plain = np.sort(has[~on_line] % count**2)
    if (plain[1:] == plain[:-1]).any() or len(np.unique(has[on_line])) < on_line.sum():
        return None
    return needed[~np.isin(needs, has)] if np.isin(has[on_line], needs[: len(rim)]).all() else None


def _normals(original: Original, points: Floats, gaps: Ints) -> Floats:
    """The sheet's normal at the head of each open edge."""
    shapes = original.shapes
    under = nearest(shapes, points[gaps[:, 2]], gaps[:, 0]).triangle
    return unit_vectors(area_vectors(shapes.points[shapes.triangles[under]]))


def _euler(mesh: Complex) -> Ints:
    """Twice the Euler characteristic of each sheet without its lines."""
    inside = mesh.used() & ~mesh.pinned & ((group := mesh.point_groups()) < mesh.sheets)
    plain = np.bincount(np.repeat(mesh.sheet, 3)[mesh.line.ravel() < 0], minlength=mesh.sheets)
    return 2 * np.bincount(np.r_[group[inside], mesh.sheet], minlength=mesh.sheets) - plain
