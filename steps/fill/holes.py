"""Fill one hole: span it in a plane, then lift the new points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.planar import regions
from ...kernels.planar.delaunay import TangledError, triangulate_region
from ...meshing.heights import PLAN, frame_facing
from ...meshing.infill.heaves import is_heave, measure_gap
from ...meshing.infill.joining import Infill
from ...meshing.infill.lifting import Guide, heights_at, support
from ...meshing.infill.rims import FACING, GENTLE, Loop, OpenSurface, spanned
from ...meshing.progress import Tick
from ...model.arrays import Floats, Ints, lengths, unit_vectors
from ...model.model import LAYERS

SUPPORT = 0.5  # of a hole's width: how far around it the surface is consulted
MAX_NEW_POINTS = 20_000  # in one hole; beyond it, triangles grow away from the rim


class Span(NamedTuple):
    """A hole as seen along the third axis of `frame`, from where its rim does not cross itself."""

    frame: Floats
    rim: Ints  # points of the model, those of islands included
    segments: Ints  # into `rim`
    triangles: Ints  # into `rim`
    faces_surface: bool  # false if the hole can only be seen edge-on to the surface, as a fault's throw is
    is_first_view: bool  # false if the rim overlapped itself from the side that suits the surface best


def span_of(host: OpenSurface, loop: Loop, from_above: bool) -> Span | None:
    """From above if the surface is gentle there or `from_above` asks, or else along its normal, or else the rim's."""
    normal = unit_vectors(host.normals[loop.points].mean(axis=0))
    frames = [PLAN] if abs(normal[2]) > (FACING if from_above else GENTLE) else []
    opening = spanned(host.points[loop.points])
    frames += [frame_facing(each) for each in (normal, -opening) if each.any()]
    for frame in frames:
        if (opening @ frame[2]) * (normal @ frame[2]) > 0 or abs(unit_vectors(opening) @ frame[2]) < 1e-3:
            continue  # seen from here, the two lips overlap
        loops = [loop.points, *_islands(host, loop, frame)]
        rim = np.unique(np.concatenate(loops))
        segments = np.searchsorted(rim, np.concatenate([each[regions.loop_segments(len(each))] for each in loops]))
        try:
            triangles = triangulate_region(host.points[rim] @ frame[:2].T, segments)
        except TangledError:
            continue
        faces_surface = abs(normal @ frame[2]) > (FACING if frame is PLAN else 0.99)
        return Span(frame, rim, segments, triangles, faces_surface, frame is frames[0])
    return None


def spans_a_heave(host: OpenSurface, span: Span | None) -> bool:
    if host.surface.kind not in LAYERS:
        return False
    if span is None or not span.faces_surface:
        return True
    local, normals = (values[span.rim] @ span.frame.T for values in (host.points, host.normals))
    return is_heave(measure_gap(local, normals, span.triangles, span.segments))


def infill_for(
    host: OpenSurface,
    loop: Loop,
    span: Span,
    kriging: bool,
    guides: Sequence[Guide] | None,
    tick: Tick,
) -> tuple[Infill, str]:
    """The infill, and the horizon that it follows. With None for `guides`, only the rim shapes it."""
    rim = host.points[span.rim] @ span.frame.T
    area = regions.area_of(host.points[loop.points] @ span.frame[:2].T)
    edges = lengths(rim[span.segments[:, 0], :2] - rim[span.segments[:, 1], :2])
    largest = max(float(np.median(edges)), np.sqrt(abs(area) / MAX_NEW_POINTS))
    size_at = regions.graded_size(rim[:, :2], span.segments, largest)
    places, triangles = regions.mesh_region(rim[:, :2], span.segments, size_at, largest)
    around = span.rim
    if guides is not None and len(places) > len(rim):
        normal = span.frame[2] * -np.sign(area)
        around = host.around(loop.points, SUPPORT * max(2 * np.sqrt(abs(area) / np.pi), 4 * largest), normal)
    data = support(host.points[around] @ span.frame.T, rim)
    heights, guide = heights_at(
        data, places[len(rim) :], kriging, guides if guides and span.frame is PLAN else (), tick
    )
    points = np.c_[places[len(rim) :], heights.values] @ span.frame
    # The surface is on the left of its rim, so the infill must be on the right.
    return Infill(host.index, span.rim, points, heights.variance, triangles[:, ::-1] if area > 0 else triangles), guide


def _islands(host: OpenSurface, hole: Loop, frame: Floats) -> list[Ints]:
    """The outer borders of other pieces of the surface that lie within the hole, and not within one another."""
    others = [loop.points for loop in host.loops if not loop.hole and loop.piece != hole.piece]
    if not others:
        return []
    ring, starts = (
        host.points[hole.points] @ frame.T,
        np.array([host.points[each[:2]].mean(axis=0) for each in others]) @ frame.T,
    )
    near = np.abs(starts[:, 2] - ring[:, 2].mean()) < np.ptp(ring, axis=0).max() / 2
    inside = np.flatnonzero(near & regions.encloses(ring[:, :2], starts[:, :2]))
    nested = np.zeros(len(inside), bool)
    for k in inside:
        nested |= regions.encloses(host.points[others[k]] @ frame[:2].T, starts[inside, :2]) & (inside != k)
    return [others[k] for k in inside[~nested]]
