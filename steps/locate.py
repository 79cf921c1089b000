"""`locate`: the region that each point is in."""

from typing import Any

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from ..meshing.locate import regions_at_many, with_regions
from ..meshing.paths import unit_factor
from ..meshing.progress import Progress, reporting, silent, within
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints
from ..model.errors import OptionError
from ..model.located import Located
from ..model.model import MAX_COORDINATE, Model
from ..model.report import step_report
from ..model.survey import Survey
from ..model.wording import counted

_ROUNDING = 16 * np.finfo(float).eps  # of the largest coordinate: how far off a triangle a point computed on it may be


def locate(model: Model, points: Any, *, progress: Progress = silent) -> Located:
    """For each point, an index into `model.regions.names`, or -1 outside the model. Exact.

    points: (n, 3) with z up, or a `Survey`, whose point sets and then wells are taken in their order. A point on a
    surface gets the region just above it, or on a vertical surface the one to the east or north. The model's own outer
    surface counts as inside. The result is an array, which `write` makes a table of.

    Raises `InvalidModelError` for a model that is not sealed.
    """
    require_model(model, "locate")
    places, sets = _places(points, model.unit)
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        model = with_regions(model, "points are located in it")
        region = regions_at_many(model, places, within(tell, 0.1, 0.9))
        outside = np.flatnonzero(region < 0)
        region[outside] = _on_the_outside(model, places[outside])
        tell(1.0, "Done")
    return Located.of(
        region,
        regions=model.regions.labels().names,
        unit=model.unit,
        points=places,
        sets=sets,
        z_positive=getattr(points, "z_positive", "elevation"),
        report=_report(model, region),
    )


def _places(points: Any, unit: str) -> tuple[Floats, list[tuple[str, int]]]:
    if isinstance(points, Survey):
        parts: list[Any] = [*points.point_sets, *points.wells]
        places = np.concatenate([np.empty((0, 3)), *(own.points for own in parts)])
        return places * unit_factor(points, unit), [(own.name, len(own.points)) for own in parts]
    try:
        places = np.array(points, np.float64, ndmin=2, order="C")
    except (TypeError, ValueError):
        raise OptionError(f"points must be a Survey or rows of x, y, z, not a {type(points).__name__}") from None
    if places.size and places.shape[1:] != (3,):
        raise OptionError(f"points must be rows of x, y, z; their shape is {places.shape}")
    places = places.reshape(-1, 3)
    if not (sound := (np.abs(places) <= MAX_COORDINATE).all(axis=1)).all():
        raise OptionError(f"Point {sound.argmin() + 1}, counted from 1, is NaN or beyond {MAX_COORDINATE:g}")
    return places, []


def _on_the_outside(model: Model, places: Floats) -> Ints:
    """The region under each place that lies on the model's outer surface, and -1 for the others."""
    sides, reach = model.regions.sides, _ROUNDING * np.abs(model.bounds).max()
    skin, region = np.flatnonzero((sides < 0).sum(axis=1) == 1), np.full(len(places), -1)
    rows = np.flatnonzero(((places >= model.bounds[0] - reach) & (places <= model.bounds[1] + reach)).all(axis=1))
    if len(rows):
        found = nearest(index_shapes(model.points, model.triangles[skin]), places[rows])
        region[rows] = np.where(found.distance <= reach, sides[skin[found.triangle]].max(axis=1), -1)
    return region


def _report(model: Model, region: Ints) -> dict[str, Any]:
    outside, *counts = np.bincount(region + 1, minlength=len(model.regions) + 1).tolist()
    summary = f"Located {counted(len(region), 'point')} in {counted(np.count_nonzero(counts), 'region')}"
    facts = {"points": len(region), "outside": outside, "counts": dict(zip(model.regions.names, counts, strict=True))}
    missed = ["No point is in the model. z points up: is theirs a depth, or are they in another coordinate system?"]
    warnings = missed * (0 < outside == len(region))
    return step_report("locate", f"{summary}; {outside:,} outside the model", facts, warnings=warnings)
