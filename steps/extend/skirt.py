"""The infill that carries a surface from its outer borders to the sides of a convex domain."""

import numpy as np
from scipy.spatial import ConvexHull

from ...kernels.fitting.trimming import trimmed
from ...kernels.graphs.components import components
from ...kernels.graphs.edges import edge_keys, side_ends
from ...kernels.planar import regions
from ...kernels.planar.delaunay import TangledError, side_pairs, triangulate_region
from ...meshing.heights import PLAN
from ...meshing.infill.heaves import heave_triangles, measure_gap
from ...meshing.infill.joining import Infill
from ...meshing.infill.lifting import Guide, heights_at, support
from ...meshing.infill.rims import OpenSurface
from ...meshing.progress import Tick
from ...model.arrays import Floats, Ints, lengths
from ...model.errors import InvalidModelError, OptionError, place_text
from ...model.model import LAYERS

LEAST_NODES = 2_500  # across the domain: how large triangles may grow away from the old border
ON_THE_WALL = 1e-7  # of the domain's extent


def skirt_for(
    host: OpenSurface,
    frame: Floats,
    corners: Floats,
    kriging: bool,
    guides: list[Guide],
    tick: Tick,
) -> tuple[Infill, str]:
    """Mesh from the outer borders to an outline around both them and the domain, and cut it back to the domain."""
    rim, segments = _outer_borders(host, frame)
    local, shadow = host.points[rim] @ frame.T, regions.hull_of(corners @ frame[:2].T)
    edge = float(np.median(lengths(local[segments[:, 0], :2] - local[segments[:, 1], :2])))
    around = _around(host.surface.name, shadow, local[:, :2], edge)
    largest = max(edge, np.sqrt(regions.area_of(around) / LEAST_NODES))
    size_at = regions.graded_size(local[:, :2], segments, largest)
    outline = regions.divided(around, size_at)
    given = np.r_[local[:, :2], outline]
    try:
        closed = np.r_[segments, regions.loop_segments(len(outline), len(rim))]
        heaves = _heaves(host, frame, rim, given, closed)
        closed = _odd_edges(np.r_[closed, side_ends(heaves)], len(given))  # as if the heaves were part of the surface
        places, triangles = regions.mesh_region(given, closed, size_at, largest)
    except TangledError as error:
        raise InvalidModelError(
            f"{host.surface.name!r} cannot be extended: its border overlaps itself "
            f"at {place_text(host.points[rim[min(error.point, len(rim) - 1)]])}"
        ) from error
    # The step between a heave's lips, taken for a slope, would throw the heights far off.
    lips = rim[heaves] if len(np.unique(heaves)) < len(rim) - 2 else rim[:0]
    data = support(host.points[np.setdiff1d(host.used, lips)] @ frame.T, local[~np.isin(rim, lips)])
    walls = _walls(corners, shadow, frame)
    if frame is PLAN:  # cut first, so that a neighbour that ends on the walls covers every place
        flat, triangles = _cut_back(np.c_[places, np.zeros((len(places), 2))], triangles, len(rim), walls)
        places = flat[:, :2]
    heights, guide = heights_at(data, places[len(rim) :], kriging, guides, tick)
    variance = np.zeros(len(heights.values)) if heights.variance is None else heights.variance
    new = np.c_[np.c_[places[len(rim) :], heights.values] @ frame, variance]
    if frame is not PLAN:
        new, triangles = _cut_back(np.r_[np.c_[host.points[rim], np.zeros(len(rim))], new], triangles, len(rim), walls)
        new = new[len(rim) :]
    upright = host.facing @ frame[2] > 0
    return Infill(
        host.index, rim, new[:, :3], new[:, 3] if kriging else None, triangles if upright else triangles[:, ::-1]
    ), guide


def _outer_borders(host: OpenSurface, frame: Floats) -> tuple[Ints, Ints]:
    """The points and segments of the outer borders of all pieces, but for islands in holes."""
    outer = [loop for loop in host.loops if not loop.hole]
    starts = np.array([host.points[loop.points[:2]].mean(axis=0) for loop in outer]) @ frame[:2].T
    island = np.zeros(len(outer), bool)
    for hole in (loop for loop in host.loops if loop.hole and len(outer) > 1):
        inside = regions.encloses(host.points[hole.points] @ frame[:2].T, starts)
        island |= inside & np.array([loop.piece != hole.piece for loop in outer])
    ends = np.concatenate(
        [
            loop.points[regions.loop_segments(len(loop.points))]
            for loop, skip in zip(outer, island, strict=True)
            if not skip
        ]
    )
    rim, segments = np.unique(ends, return_inverse=True)
    return rim, segments.reshape(-1, 2)


def _around(name: str, shadow: Floats, rim: Floats, edge: float) -> Floats:
    """The domain's outline, widened where the surface touches or passes it."""
    normals = regions.outward_normals(shadow)
    beyond = regions.hull_of(rim) @ normals.T - np.einsum("ij,ij->i", shadow, normals)
    if (beyond.min(axis=0) > 0).any():
        raise OptionError(f"{name!r} lies wholly outside the domain. Are both in the same coordinates?")
    if (beyond < -edge / 100).all():
        return shadow
    return regions.widened(regions.hull_of(np.r_[shadow, rim]), edge)


def _heaves(host: OpenSurface, frame: Floats, rim: Ints, given: Floats, segments: Ints) -> Ints:
    """The triangles that span the heaves between the surface's pieces, and those that open on its border."""
    triangles = triangulate_region(given, segments)
    bays = np.flatnonzero(triangles.max(axis=1) < len(rim))
    if host.surface.kind not in LAYERS or not len(bays):
        return triangles[:0]
    local, normals = (values[rim] @ frame.T for values in (host.points, host.normals))
    gap = measure_gap(local, normals, triangles[bays], segments[segments.max(axis=1) < len(rim)])
    others = np.delete(np.arange(len(triangles)), bays[heave_triangles(gap, triangles[bays])])
    # What heaves cut off from the outline, such as their own tips, is part of them.
    here, there = side_pairs(edge_keys(side_ends(triangles[others]), len(given)))
    piece = components(len(others), here // 3, there // 3)[1]
    return np.delete(triangles, others[np.isin(piece, piece[triangles[others].max(axis=1) >= len(rim)])], axis=0)


def _odd_edges(ends: Ints, count: int) -> Ints:
    keys, uses = np.unique(edge_keys(ends, count), return_counts=True)
    return np.column_stack(np.divmod(keys[uses % 2 == 1], count))


def _walls(corners: Floats, shadow: Floats, frame: Floats) -> Floats:
    """Rows of an outward normal and a point on the wall. A horizon is not cut by the top or the bottom."""
    if frame is PLAN:
        level = np.zeros((len(shadow), 1))
        return np.hstack([regions.outward_normals(shadow), level, shadow, level])
    hull = ConvexHull(corners - corners[0])
    distinct = np.unique(hull.equations[:, :3].round(9) + 0.0, axis=0, return_index=True)[1]
    return np.hstack([hull.equations[distinct, :3], corners[hull.simplices[distinct, 0]]])


def _cut_back(points: Floats, triangles: Ints, old: int, walls: Floats) -> tuple[Floats, Ints]:
    """Keep what is within all walls. The first `old` points stay: outside a wall, they count as on it."""
    tolerance = ON_THE_WALL * float(np.ptp(walls[:, 3:], axis=0).max())
    for normal, corner in zip(walls[:, :3], walls[:, 3:], strict=True):
        depth = (corner - points[:, :3]) @ normal
        depth[np.abs(depth) < tolerance] = 0
        depth[:old] = np.maximum(depth[:old], 0)
        count = len(points)
        points, triangles = trimmed(points, triangles, depth)
        on_wall = np.r_[old + np.flatnonzero(depth[old:] == 0), count : len(points)]
        points[on_wall, :3] += ((corner - points[on_wall, :3]) @ normal)[:, None] * normal  # exact on an upright box
    used = np.union1d(np.arange(old), triangles)
    return points[used], np.searchsorted(used, triangles)
