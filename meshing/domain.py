"""The volume of interest: a box, a closed mesh, a model's own boundary, or a proposal."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ..kernels.spatial.crossings import triangles_above
from ..model.arguments import require_model
from ..model.arrays import Bools, Floats, Ints
from ..model.closed import is_closed
from ..model.errors import OptionError
from ..model.excerpt import only
from ..model.model import LAYERS, MAX_COORDINATE, Model, Surface
from ..model.regions import enclosed_volumes
from .arrangement import intersected

# Corner 4 i + 2 j + k of a box is at its i-th x, j-th y and k-th z. Normals point out.
_SIDES = {
    "west": (0, 1, 3, 2),
    "east": (4, 6, 7, 5),
    "south": (0, 4, 5, 1),
    "north": (2, 3, 7, 6),
    "bottom": (0, 2, 6, 4),
    "top": (1, 5, 7, 3),
}
_MARGIN = 0.1  # of the extent: the room that a proposed box leaves around the surfaces
_INSET = 1e-4  # of the extent: a proposed wall stands this far within the horizons, clear of their rounded borders
_RAGGED = 0.02  # of the extent: a horizon that ends this close to a side is meant to reach it
_WORTH_TURNING = 0.97  # a turned box must be this much smaller than an upright one


class Box(NamedTuple):
    """A box, turned anticlockwise by `rotation` degrees about the vertical through its centre."""

    bounds: tuple[float, ...]  # x0, x1, y0, y1, z0, z1
    rotation: float = 0.0

    def model(self) -> Model:
        """Six surfaces, one for each side."""
        corners = np.array(list(itertools.product(*np.reshape(self.bounds, (3, 2)))))
        if self.rotation % 360:
            centre = corners[:, :2].mean(axis=0)
            corners[:, :2] = centre + (corners[:, :2] - centre) @ _turning(self.rotation)
        return Model.from_surfaces(
            (Surface(f"box_{name}", "boundary"), corners, [[a, b, c], [a, c, d]])
            for name, (a, b, c, d) in _SIDES.items()
        )


def propose_domain(model: Model) -> Box:
    """The box that the horizons just span, with room above and below. Without horizons, a box around everything."""
    require_model(model, "propose_domain")
    layers = [index for index, surface in enumerate(model.surfaces) if surface.kind in LAYERS]
    layers = [index for index in layers if not is_closed(*model.part(index))]
    low, high = model.bounds
    room = _MARGIN * np.maximum(high - low, _MARGIN * _MARGIN * model.diagonal)
    bounds, rotation = np.column_stack([low - room, high + room]), 0.0
    if layers:
        outlines = [model.part(index)[0][:, :2] - low[:2] for index in layers]
        rotation = _best_rotation(np.concatenate(outlines))
        spans = np.array([_span(outline @ _turning(-rotation)) for outline in outlines]) * (-1, 1)
        outer = spans.max(axis=0)
        extent = outer.sum(axis=1, keepdims=True)
        inner = (np.where(spans >= outer - _RAGGED * extent, spans, np.inf).min(axis=0) - _INSET * extent) * (-1, 1)
        if (extent > 0).all():
            middle = inner.mean(axis=1)
            bounds[:2] = inner + (low[:2] + middle @ _turning(rotation) - middle)[:, None]
        bounds[2] = _height_range(model)
    return Box(tuple(bounds.ravel().tolist()), rotation)


def _height_range(model: Model) -> Floats:
    """Room above and below the horizons, but no more than the faults that pass them all can seal."""
    spans = np.array([_span(model.part(index)[0][:, 2:])[0] for index in range(len(model.surfaces))]) * (-1, 1)
    is_fault = np.array([surface.kind == "fault" for surface in model.surfaces])
    extent = max(spans.max(axis=0).sum(), _MARGIN * _MARGIN * model.diagonal)
    others, faults = spans[~is_fault].max(axis=0), spans[is_fault]
    passing = np.where(faults > others + _RAGGED * extent, faults - _INSET * extent, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(passing), passing, spans.max(axis=0) + _MARGIN * extent) * (-1, 1)


def chosen_domain(box: Sequence[float] | None, rotation: float, domain: Model | None) -> tuple[Model | None, dict]:
    """The walls that the options ask for, if any, and their entry in the report."""
    if box is not None and domain is not None:
        raise OptionError("Give a box or a domain, not both")
    if box is None and rotation:
        raise OptionError("A rotation needs a box to turn")
    if domain is not None:
        return _skin(domain), {"source": "mesh", "box": None, "rotation": 0.0}
    if box is None:
        return None, {"source": "boundary", "box": None, "rotation": 0.0}
    checked = _checked_box(box, rotation)
    return checked.model(), box_entry(checked, "box")


def box_entry(box: Box, source: str) -> dict[str, Any]:
    return {"source": source, "box": list(box.bounds), "rotation": box.rotation}


def outer_skin(points: Floats, triangles: Ints) -> Bools:
    """The triangles between the volume that all of them enclose and the outside."""
    if not len(triangles):
        return np.zeros(0, bool)
    outside = enclosed_volumes(Model.single(Surface("walls"), points, triangles))[0] < 0
    return outside[:, 0] != outside[:, 1]


def is_within(points: Floats, skin: Ints, probes: Floats) -> Bools:
    """Whether each probe is inside a closed surface."""
    hits = triangles_above(points, skin, np.ascontiguousarray(probes))
    return np.bincount(hits[:, 0], minlength=len(probes)) % 2 == 1


def _skin(domain: Model) -> Model:
    if not isinstance(domain, Model):
        raise OptionError(f"The domain must be a Model, not {type(domain).__name__}")
    cut, _ = intersected(domain)
    skin = outer_skin(cut.points, cut.triangles)
    if not skin.any():
        raise OptionError(f"The domain {domain.name!r} encloses no volume. Close it first, with `seal`")
    walls = only(cut, skin)
    return walls.replace(surfaces=tuple(replace(surface, kind="boundary", age=None) for surface in walls.surfaces))


def _checked_box(box: Sequence[float], rotation: float) -> Box:
    if isinstance(box, Box):
        rotation, box = rotation + box.rotation, box.bounds
    try:
        bounds, turn = np.array(box, float).reshape(3, 2), float(rotation)
    except (TypeError, ValueError):
        raise OptionError(f"The box is {box!r}; it must be six numbers: x0, x1, y0, y1, z0, z1") from None
    if not (np.abs(np.r_[bounds.ravel(), turn]) <= MAX_COORDINATE).all():
        raise OptionError("The box and its rotation must be finite")
    for axis, (low, high) in zip("xyz", bounds, strict=True):
        if low >= high:
            raise OptionError(f"The box runs from {low:g} to {high:g} in {axis}; the first must be lower (z points up)")
    return Box(tuple(bounds.ravel().tolist()), turn)


def _turning(degrees: float) -> Floats:
    """Row vectors times this turn anticlockwise."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cosine, sine], [-sine, cosine]])


def _span(points: Floats) -> Floats:
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def _best_rotation(points: Floats) -> float:
    """The turn, within 45 degrees, of the smallest rectangle around points of the plane."""
    try:
        hull = points[ConvexHull(points).vertices]
    except QhullError:
        return 0.0
    along = np.roll(hull, -1, axis=0) - hull
    turns = np.r_[0.0, (np.degrees(np.arctan2(along[:, 1], along[:, 0])) + 45) % 90 - 45]
    areas = np.array([np.ptp(hull @ _turning(-turn), axis=0).prod() for turn in turns])
    return float(turns[areas.argmin()]) if areas.min() < _WORTH_TURNING * areas[0] else 0.0
