"""The points that `fit_to_points` takes, in any of their forms, as markers by surface."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...kernels.graphs.components import components
from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from ...model.arguments import wrong_sort
from ...model.arrays import Bools, Floats, lengths, sums
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.survey import PointSet, Survey, Well

MAX_MARKERS = 2000  # on one surface: they are solved for together
_STEEP = 3.0  # a horizon is lifted straight up to a marker, unless that is this many times the shortest way
_MARGIN = 1e-3  # of the diagonal
_CLIFF = 2.0  # the difference of two displacements, for each unit of the distance between them


class Markers(NamedTuple):
    labels: list[str]
    points: Floats  # (k, 3) where the surface is to pass
    starts: Floats | None = None  # (k, 3) the points of it that are to go there, if they were given


def gather(
    model: Model, points: Any, surface: str | None, by: ArrayLike | None
) -> tuple[dict[str, Markers], list[str]]:
    """The markers of each surface, and the names of those that fit no surface."""
    if isinstance(points, PointSet | Well):
        points = Survey((points,)) if isinstance(points, PointSet) else Survey(wells=(points,))
    if isinstance(points, Survey | Mapping) and by is not None:
        raise OptionError("`by` goes with an array of points and a `surface`")
    if isinstance(points, Survey):
        found, unmatched = _of_survey(model, points, surface)
    elif isinstance(points, Mapping):
        found, unmatched = {name: _of_array(name, own, None) for name, own in points.items()}, []
    elif isinstance(points, str | Model) or hasattr(points, "__fspath__"):
        raise wrong_sort(points, "fit_to_points takes a Survey, an array, or arrays by surface")
    elif surface is None:
        raise OptionError(f"Say which `surface` is to pass through the points. The model has: {', '.join(model.names)}")
    else:
        found, unmatched = {surface: _of_array(surface, points, by)}, []
    if not found:
        named = f" They are named {', '.join(unmatched)}." if unmatched else ""
        raise OptionError(f"No marker bears the name of a surface.{named} The model has: {', '.join(model.names)}")
    for name, markers in found.items():
        if len(markers.points) > MAX_MARKERS:
            raise OptionError(
                f"{name!r} has {len(markers.points):,} markers; the limit is {MAX_MARKERS:,}. "
                "Make a new surface from so many, with `fit_surface`"
            )
    return found, unmatched


def feet_under(model: Model, name: str, points: Floats) -> Floats:
    """The points of a surface that are to go to some markers."""
    index = model.index(name)
    shapes = index_shapes(model.points, model.triangles[model.rows(index)])
    found = nearest(shapes, points)
    if model.surfaces[index].kind == "fault":
        return found.point
    ups = np.tile([0.0, 0.0, 1.0], (len(points), 1))
    above, below = (first_hits(shapes, points, way, np.full(len(points), -1))[1] for way in (ups, -ups))
    rise = np.where(above < below, above, -below)
    upright = np.abs(rise) <= _STEEP * found.distance
    return np.where(upright[:, None], points + np.where(upright, rise, 0.0)[:, None] * ups, found.point)


def beyond_reach(model: Model, name: str, points: Floats) -> Bools:
    """The markers outside the box of the model, for a surface that lies within its regions."""
    if (model.regions.sides[model.rows(model.index(name))] < 0).any():
        return np.zeros(len(points), bool)
    return lengths(points - np.clip(points, *model.bounds)) > _MARGIN * model.diagonal


def reconciled(feet: Floats, points: Floats) -> Floats:
    """Where the feet are to go. Markers that only a cliff between them would satisfy share their mean displacement."""
    by = points - feet
    pairs = cKDTree(feet).query_pairs(2 * lengths(by).max() / _CLIFF, output_type="ndarray")
    one, other = pairs.T
    at_odds = lengths(by[one] - by[other]) > _CLIFF * lengths(feet[one] - feet[other])
    count, group = components(len(by), one[at_odds], other[at_odds])
    size = np.bincount(group)[:, None]
    mean = sums(group, by, count) / size
    return np.where(size[group] > 1, feet + mean[group], points)


def _of_array(name: str, points: ArrayLike, by: ArrayLike | None) -> Markers:
    try:
        places = np.atleast_2d(np.array(points, float))
        shifts = None if by is None else np.broadcast_to(np.array(by, float), places.shape)
    except (TypeError, ValueError):
        raise OptionError(f"The points of {name!r} must be (n, 3) numbers, and `by` one vector or one each") from None
    places = PointSet(str(name), places).points
    labels = [str(number) for number in range(len(places))]
    return (
        Markers(labels, places) if shifts is None else Markers(labels, PointSet("by", places + shifts).points, places)
    )


def _of_survey(model: Model, survey: Survey, surface: str | None) -> tuple[dict[str, Markers], list[str]]:
    if survey.unit and model.unit and survey.unit != model.unit:
        raise OptionError(f"The markers are in {survey.unit}, and the model is in {model.unit}")
    picks = [
        (each.name, f"{each.name} {number}", point)
        for each in survey.point_sets
        for number, point in enumerate(each.points)
    ]
    picks += [(name, well.name, _along(well, name)) for well in survey.wells for name in well.markers]
    names = list(dict.fromkeys(name for name, _, _ in picks))
    folded = {name.casefold().strip(): name for name in model.names}
    home = {name: name if name in model.names else folded.get(name.casefold().strip()) for name in names}
    if surface is not None:
        model.index(surface)
        home = {name: surface if own == surface or len(names) == 1 else None for name, own in home.items()}
    found = {}
    for target in dict.fromkeys(filter(None, home.values())):
        own = [(label, point) for name, label, point in picks if home[name] == target]
        found[target] = Markers([label for label, _ in own], np.array([point for _, point in own]))
    return found, [name for name in names if home[name] is None and (surface is None or not found)]


def _along(well: Well, marker: str) -> Floats:
    depth, known = well.markers[marker], well.measured_depth
    if not known.min() <= depth <= known.max():
        raise OptionError(
            f"The marker {marker!r} of well {well.name!r} is at a measured depth of {depth:g}, but its path "
            f"runs from {known.min():g} to {known.max():g}, and ends at {place_text(well.points[-1])}"
        )
    order = np.argsort(known, kind="stable")
    return np.array([np.interp(depth, known[order], axis[order]) for axis in well.points.T])
