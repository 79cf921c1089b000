"""The domain of a model that comes without one: a box, or the outline that its horizons share."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ..kernels.planar.regions import hull_of, outward_normals
from ..model.arguments import require_model
from ..model.arrays import Floats
from ..model.closed import is_closed
from ..model.errors import OptionError
from ..model.excerpt import excerpt
from ..model.model import LAYERS, Model, Surface
from .arrangement import intersected
from .domain import Box, box_entry, is_within, outer_skin, prism_entry, turning
from .footprint import footprints, shared_footprint
from .outline import Loops, Prism, distance_outside
from .thickness import spread_probes

_MARGIN = 0.1  # of the extent: the room that a proposed box leaves around the surfaces
_INSET = 1e-4  # of the extent: a proposed wall stands this far within the horizons, clear of their rounded borders
_RAGGED = 0.02  # of the extent: a horizon that ends this close to a side is meant to reach it
_WORTH_TURNING = 0.97  # a turned box must be this much smaller than an upright one
_MOST = 0.5  # of the other surfaces: ore bodies hold far less of them, and a block of units nearly all
WIDEST_CHOSEN_GAP = 0.05  # of the diagonal: `seal` takes a horizon that ends this far from a side to fall short of it
_STATIONS = 64  # on each side of a box, where it is compared with an outline: closer together than _RAGGED


def default_domain(model: Model) -> tuple[Model | None, dict[str, Any]]:
    """Walls, and their entry in the report: the proposed box if the horizons fill it, or else their outline.

    Bodies with nothing else need no walls: they are the model. Units that share walls and hold the rest are its domain.
    """
    if model.of_kind("body").all():
        return None, {"source": "bodies", "box": None, "rotation": 0.0}
    if (walls := _walls_of_units(model)) is not None:
        return walls, {"source": "bodies", "box": None, "rotation": 0.0}
    box, horizons = propose_domain(model), _horizons(model)
    loops = _outline_within(model, horizons, box) if horizons else None
    if loops is None:
        return box.model(), box_entry(box, "proposed")
    prism = Prism(loops, box.bounds[4:])
    return prism.model(), prism_entry(prism, "outline")


def propose_domain(model: Model) -> Box:
    """The box that the horizons just span, with room above and below. Without horizons, a box around everything."""
    require_model(model, "propose_domain")
    layers = _horizons(model)
    low, bounds, rotation = model.bounds[0], room_around(model), 0.0
    if layers:
        outlines = [model.part(index)[0][:, :2] - low[:2] for index in layers]
        rotation = _best_rotation(np.concatenate(outlines))
        spans = np.array([_span(outline @ turning(-rotation)) for outline in outlines]) * (-1, 1)
        outer = spans.max(axis=0)
        extent = outer.sum(axis=1, keepdims=True)
        inner = (np.where(spans >= outer - _RAGGED * extent, spans, np.inf).min(axis=0) - _INSET * extent) * (-1, 1)
        if (extent > 0).all():
            middle = inner.mean(axis=1)
            bounds[:2] = inner + (low[:2] + middle @ turning(rotation) - middle)[:, None]
        bounds[2] = proposed_heights(model)
    return Box(tuple(bounds.ravel().tolist()), rotation)


def proposed_heights(model: Model) -> Floats:
    """Room above and below the horizons, but no more than the faults that pass them all can seal."""
    if not _horizons(model):
        return room_around(model)[2]
    spans = np.array([_span(model.part(index)[0][:, 2:])[0] for index in range(len(model.surfaces))]) * (-1, 1)
    is_fault = np.array([surface.kind == "fault" for surface in model.surfaces])
    extent = max(spans.max(axis=0).sum(), _MARGIN * _MARGIN * model.diagonal)
    others, faults = spans[~is_fault].max(axis=0), spans[is_fault]
    passing = np.where(faults > others + _RAGGED * extent, faults - _INSET * extent, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(passing), passing, spans.max(axis=0) + _MARGIN * extent) * (-1, 1)


def _walls_of_units(model: Model) -> Model | None:
    """The outside of several bodies, if they are one volume that holds most of the other surfaces."""
    is_body = np.array([own.kind == "body" for own in model.surfaces])
    if is_body.sum() < 2:
        return None
    cut, _ = intersected(excerpt(model, model.of_kind("body")))
    skin = cut.triangles[outer_skin(cut.points, cut.triangles)]
    others, area = np.flatnonzero(~is_body), np.bincount(model.surface, model.areas)
    held = [is_within(cut.points, skin, spread_probes(model, index)).mean() for index in others] if len(skin) else [0]
    if len(skin) == len(cut.triangles) or np.sum(held * area[others]) <= _MOST * area[others].sum():
        return None
    return Model.from_surfaces([(Surface("outline", "boundary"), cut.points, skin)])


def _horizons(model: Model) -> list[int]:
    layers = [index for index, surface in enumerate(model.surfaces) if surface.kind in LAYERS]
    return [index for index in layers if not is_closed(*model.part(index))]


def room_around(model: Model) -> Floats:
    """(3, 2): the model's bounds, with a margin."""
    low, high = model.bounds
    room = _MARGIN * np.maximum(high - low, _MARGIN * _MARGIN * model.diagonal)
    return np.column_stack([low - room, high + room])


def _outline_within(model: Model, horizons: list[int], box: Box) -> Loops | None:
    """The outline that the horizons share, or None if they all reach the sides of the box, but for ragged borders."""
    outlines, corners = footprints(model, horizons), box.outline()
    # Grids that end on the very same nodes were cut to that outline on purpose.
    alike = len(outlines) > 1 and len({np.unique(np.concatenate(loops), axis=0).tobytes() for loops in outlines}) == 1
    # Where a heave crosses a corner, an outline cuts that off. So what counts is that none of its points is inland.
    slack = (_INSET if alike else WIDEST_CHOSEN_GAP) * np.hypot(*(corners[2] - corners[0]))
    faulted = model.of_kind("fault").any()
    if faulted and outlines and all(_inland(corners, np.concatenate(own)).max() <= slack for own in outlines):
        return None
    try:  # where every horizon ends on something, each covers only a part, and together they cover the domain
        outlines = outlines or [[hull_of(np.concatenate([model.part(index)[0][:, :2] for index in horizons]))]]
    except QhullError:
        return None
    stations = np.linspace(corners, np.roll(corners, -1, axis=0), _STATIONS).reshape(-1, 2)
    if all(distance_outside(loops, stations).max() <= slack for loops in outlines):
        return None
    if not (loops := shared_footprint(outlines[:1] if alike else outlines)):
        names = ", ".join(repr(model.names[index]) for index in horizons)
        raise OptionError(f"No part of the map is covered by all of {names}. Give a box or a domain")
    return loops


def _inland(corners: Floats, places: Floats) -> Floats:
    """How far each place is within a convex polygon; negative outside it."""
    return np.einsum("ijk,jk->ij", corners - places[:, None], outward_normals(corners)).min(axis=1)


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
    areas = np.array([np.ptp(hull @ turning(-turn), axis=0).prod() for turn in turns])
    return float(turns[areas.argmin()]) if areas.min() < _WORTH_TURNING * areas[0] else 0.0
