"""Outlines on the map: polygons, what several have in common, and the prism that vertical walls make of one.

An outline is a list of loops, each (n, 2), whose last point joins its first. A place is within it if it is
within an odd number of them, so that a loop within another is a hole.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.faces import face_vectors
from ..kernels.graphs.cycles import simple_loops
from ..kernels.graphs.edges import edge_keys, side_ends
from ..kernels.intersection.arrangement import arrange
from ..kernels.planar.delaunay import TangledError, triangulate_region
from ..kernels.planar.regions import area_of, loop_segments
from ..kernels.spatial.crossings import triangles_above
from ..kernels.spatial.nearest import index_segments, nearest
from ..model.arrays import Bools, Floats, Ints
from ..model.errors import OptionError, place_text
from ..model.model import MAX_COORDINATE, Model, Surface
from ..model.survey import Survey

Loops = list[Floats]

_SPIKE = 1e-7  # of the extent: far under the least gap, so that `seal` closes whatever dropping such a corner opens


class Prism(NamedTuple):
    """Vertical walls on an outline, between two levels."""

    loops: Loops
    heights: Sequence[float]

    def model(self) -> Model:
        """The surfaces `outline`, `box_bottom` and `box_top`. Normals point out."""
        corners, segments = _segments(self.loops)
        floor = _triangulated(corners, segments)
        against = ~np.isin(segments @ (len(corners), 1), side_ends(floor) @ (len(corners), 1))
        points, walls = _curtains(corners, np.where(against[:, None], segments[:, ::-1], segments), self.heights)
        parts = {"outline": walls, "box_bottom": floor[:, ::-1], "box_top": floor + len(corners)}
        return Model.from_surfaces((Surface(name, "boundary"), points, own) for name, own in parts.items())


def polygon_of(polygon: Survey | ArrayLike) -> Loops:
    """The outline that an array of x, y gives, or a survey's closed lines. Lines that touch are merged."""
    loops = [_checked_loop(ring) for ring in (_rings(polygon) if isinstance(polygon, Survey) else [polygon])]
    if len(loops) > 1:
        loops = _overlaid([[loop] for loop in loops], lambda within: within.sum(axis=0) % 2 == 1)
    if not loops:
        raise OptionError("The domain's polygons cancel each other: is the same one there twice?")
    return loops


def shared_loops(outlines: list[Loops]) -> Loops:
    """What is within all of some outlines. The loop of a hole runs clockwise."""
    return _overlaid(outlines, lambda within: within.all(axis=0))


def within_loops(loops: Loops, places: Floats) -> Bools:
    """Whether each of the (k, 2) places is within an outline."""
    points, triangles = _curtains(*_segments(loops), (-1.0, 1.0))
    # With y and z exchanged, a ray that goes up runs north across the map.
    probes = np.c_[places[:, 0], np.zeros(len(places)), places[:, 1]]
    hits = triangles_above(np.ascontiguousarray(points[:, [0, 2, 1]]), triangles, probes)
    return np.bincount(hits[:, 0], minlength=len(places)) % 2 == 1


def distance_outside(loops: Loops, places: Floats) -> Floats:
    """How far each of the (k, 2) places is from an outline; zero within it."""
    corners, segments = _segments(loops)
    corners, flat = (np.c_[own, np.zeros(len(own))] for own in (corners, places))
    return nearest(index_segments(corners, segments), flat).distance * ~within_loops(loops, places)


def _rings(survey: Survey) -> list[Floats]:
    """Its closed lines; failing those, its one line or its one list of points, which files often leave open."""
    drawn = survey.outlines
    rings = [ring for line in drawn if line.closed for ring in (line.points, *line.holes)]
    lines = [line.points for line in drawn] or [
        own.points[line] for own in survey.point_sets for line in own.lines or [np.arange(len(own.points))]
    ]
    rings = rings or [line for line in lines if len(lines) == 1 or np.array_equal(line[0, :2], line[-1, :2])]
    if not rings:
        raise OptionError(f"The domain {survey.name!r} has no closed line. Give a polygon, or a closed mesh")
    return rings


def _checked_loop(ring: ArrayLike) -> Floats:
    try:
        points = np.array(ring, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise OptionError(
            f"The domain must be a Model, a Survey with a closed line, or rows of x and y, not {type(ring).__name__}"
            + (f" of shape {points.shape}" if points.size else "")
        )
    loop = points[:, :2] + 0.0
    if not (np.abs(loop) <= MAX_COORDINATE).all():
        raise OptionError("The corners of the domain's polygon must be finite")
    loop = _without_spikes(loop, _SPIKE * np.ptp(loop, axis=0).max()) if len(loop) else loop
    if len(loop) < 3:
        raise OptionError("The domain's polygon encloses no area: it needs three corners that are not in line")
    _triangulated(loop, loop_segments(len(loop)))
    return loop


def _triangulated(corners: Floats, segments: Ints) -> Ints:
    try:
        return triangulate_region(corners, segments)
    except TangledError as error:
        raise OptionError(
            f"The domain's outline crosses or touches itself near {place_text(corners[error.point])}. "
            "Its points must follow each other around it"
        ) from None


def _segments(loops: Loops) -> tuple[Floats, Ints]:
    """The distinct corners, and the (s, 2) sides between them."""
    starts = np.cumsum([0, *map(len, loops)])
    corners, same = np.unique(np.concatenate(loops), axis=0, return_inverse=True)
    sides = [loop_segments(len(loop), start) for loop, start in zip(loops, starts, strict=False)]
    return corners, same.ravel()[np.concatenate(sides)]


def _curtains(corners: Floats, segments: Ints, heights: Sequence[float]) -> tuple[Floats, Ints]:
    """Two upright triangles on each segment, facing to its right. The lower points come first."""
    points = np.concatenate([np.c_[corners, np.full(len(corners), float(z))] for z in heights])
    (a, b), up = segments.T, len(corners)
    return points, np.r_[np.c_[a, b, b + up], np.c_[a, b + up, a + up]]


def _overlaid(outlines: list[Loops], chosen: Callable[[Bools], Bools]) -> Loops:
    """Cut a floor by walls on all outlines, and go around the pieces that are chosen by which they are within."""
    corners, segments = _segments([loop for loops in outlines for loop in loops])
    extent = float(np.ptp(corners, axis=0).max())
    points, walls = _curtains(corners, np.unique(np.sort(segments), axis=0), (0.0, extent))
    floor = np.c_[corners.min(axis=0) + extent * np.array([[-1, -1], [5, -1], [-1, 5]]), np.zeros(3)]
    triangles = np.r_[[len(points) + np.arange(3)], walls]
    cut = arrange(np.r_[points, floor], triangles, np.arange(len(triangles)))
    pieces = cut.triangles[cut.parent == 0]
    pieces = np.where(face_vectors(cut.points, pieces)[:, 2:] < 0, pieces[:, ::-1], pieces)
    centres = cut.points[pieces].mean(axis=1)[:, :2]
    sides = side_ends(pieces[chosen(np.array([within_loops(loops, centres) for loops in outlines]))])
    _, edge, uses = np.unique(edge_keys(sides, len(cut.points)), return_inverse=True, return_counts=True)
    loops = [_without_spikes(cut.points[path, :2], _SPIKE * extent) for path in simple_loops(sides[uses[edge] == 1])]
    return [loop for loop in loops if len(loop) > 2 and abs(area_of(loop)) > _SPIKE * extent**2]


def _without_spikes(loop: Floats, tolerance: float) -> Floats:
    """Drop repeated corners, and those where the line goes back the way it came."""
    while len(loop) > 2:
        before, after = loop - np.roll(loop, 1, axis=0), np.roll(loop, -1, axis=0) - loop
        reach, length = np.hypot(*before.T), np.hypot(*after.T)
        turn = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        gone = length <= tolerance
        if not gone.any():
            gone = ((before * after).sum(axis=1) < 0) & (turn <= tolerance * np.maximum(reach, length))
        if not gone.any():
            break
        loop = loop[~gone]
    return loop
