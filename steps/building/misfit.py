"""How far each datum is from the finished model, and which were set aside."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import Shapes, barycentric, index_shapes, nearest
from ...kernels.threads import in_parallel
from ...meshing.domain import is_within
from ...model.arrays import Bools, Floats, Ints, area_vectors, unit_vectors
from ...model.errors import place_text
from ...model.model import LAYERS, Model, Property
from ...model.wording import counted
from .assembly import Field
from .coverage import Coverage, poorly_covered
from .faults import Fault
from .inputs import Inputs, Observed, Part
from .network import is_cut_off, sides_at
from .series import Horizon
from .stack import Stack
from .volume import Volume

MISFIT = "misfit"  # the property: that of the nearest datum, positive where it is above or in the hanging wall
_SHOWN = 1.5  # in triangles: how far around a datum its misfit is shown
# A datum contradicts others if it is off by more than all of these: what a triangle could miss, and the usual misfit.
_OFF_BY_SIZE, _OFF_BY_QUARTILES = 0.15, 20.0
_CLIFF = 4.0  # picks of one block that are this steeply above each other contradict each other too
_OFF_BY_DEGREES = 20.0  # the same for a dip. Beds measured at an outcrop scatter by about ten


class _Fit(NamedTuple):
    misfit: Floats  # for each point; NaN for one that is not in the model or was set aside
    triangle: Ints  # the nearest
    distance: Floats  # from that
    turns: Floats  # for each dip, the degrees between it and the surface


def with_misfits(
    model: Model, fields: Sequence[Field], faults: Sequence[Fault], inputs: Inputs, volume: Volume
) -> tuple[Model, dict[str, Any], list[str]]:
    """The model with the property, the entries of the report, and the warnings."""
    shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
    surfaces, entries, warnings = list(model.surfaces), [], []
    coverages = []
    horizons = [*_of_horizons(fields, faults), *_of_faults(faults)]

    def measured(pair: tuple[Horizon, Bools]) -> tuple[Bools, _Fit | None]:
        (horizon, excused), data = pair, pair[0].data
        present = ~excused & _is_in_the_rock(model, data.points, inputs.whole)
        if data.name not in model.names:
            return present, None
        index = model.index(data.name)
        return present, _measured(model, shapes, index, data, present & horizon.used, volume.size, fields, faults)

    for (horizon, _), (present, fit) in zip(horizons, in_parallel(measured, horizons), strict=True):
        data, wanted = horizon.data, present & horizon.used
        if fit is None:
            lost = f"Nothing is left of {data.name!r}, which has data at {place_text(data.points[wanted.argmax()])}"
            warnings += [f"{lost}. Other surfaces cut it off or take its place: check their order"] * bool(wanted.any())
            continue
        index = model.index(data.name)
        if data.kind in LAYERS:
            rows = wanted | (present & horizon.near_fault & ~horizon.on_unconformity)
            coverages.append(Coverage(fit.triangle[rows], fit.distance[rows], ~wanted[rows]))
        properties = {**_carried(model, index, data), MISFIT: _property(model, index, data, fit, volume.size)}
        surfaces[index] = replace(surfaces[index], properties=properties)
        entries.append(_entry(horizon, fit))
        warnings += _contradictions(data, fit, volume)
    warnings += [text for field in fields if isinstance(field, Stack) for text in (*_cliffs(field), *_crossings(field))]
    empty, unseen = poorly_covered(model, coverages, volume.grain)
    result = model.replace(surfaces=tuple(surfaces))
    result.adopt_derived(model)
    return result, {"data": entries, "blocks_without_data": empty}, warnings + unseen


def _of_horizons(fields: Sequence[Field], faults: Sequence[Fault]) -> list[tuple[Horizon, Bools]]:
    """Each with the nodes of its grids that an unconformity cuts away, as is only to be expected of a grid."""
    result = []
    for place, field in enumerate(fields):
        for horizon in field.series.horizons:
            points, gone = horizon.data.points, np.zeros(len(horizon.used), bool)
            for other, cutter in enumerate(fields):
                if cutter.series.erodes and other != place and len(horizon.data.triangles):
                    above = cutter.above(points, sides_at(faults, points))[:, -1] > 0
                    gone |= above if other < place else ~above & (not field.series.erodes)
            result.append((horizon, gone & horizon.data.is_node))
    return result


def _of_faults(faults: Sequence[Fault]) -> list[tuple[Horizon, Bools]]:
    """Each with its points that overshoot what it ends on."""
    result = []
    for index, fault in enumerate(faults):
        none = np.zeros(len(fault.data.points), bool)
        result.append((Horizon(fault.data, none, none, ~none, {}), is_cut_off(faults, index, fault.data.points)))
    return result


def _is_in_the_rock(model: Model, points: Floats, whole: Sequence[Part] = ()) -> Bools:
    """Within the model or on its skin, and in no body."""
    skin = model.triangles[(model.regions.sides < 0).sum(axis=1) == 1]
    inside = is_within(model.points, skin, points)
    inside[~inside] = nearest(index_shapes(model.points, skin), points[~inside]).distance < 1e-4 * model.diagonal
    for surface, nodes, triangles in whole:
        if surface.kind != "boundary":
            inside &= ~is_within(nodes, triangles, points)
    return inside


def _measured(
    model: Model,
    shapes: Shapes,
    index: int,
    data: Observed,
    wanted: Bools,
    size: float,
    fields: Sequence[Field],
    faults: Sequence[Fault],
) -> _Fit:
    found = nearest(shapes, data.points, np.full(len(data.points), index))
    normals = unit_vectors(area_vectors(model.points[model.triangles[found.triangle]]))
    misfit = np.copysign(found.distance, np.einsum("ij,ij->i", data.points - found.point, normals))
    # Where a layer pinches out, its top is its base, or the floor; and sticks may go on where a fault was eroded.
    own = [field.above(data.points, sides_at(faults, data.points))[:, field.series.names.index(data.name)]
           for field in fields if data.name in field.series.names and data.kind in LAYERS]  # fmt: skip
    if own and len(far := np.flatnonzero(wanted & (found.distance > np.abs(own[0]) + 1e-3 * size))):
        others = [nearest(shapes, data.points[far], np.full(len(far), other)).distance
                  for other, each in enumerate(model.surfaces) if each.kind in (*LAYERS, "boundary")]  # fmt: skip
        misfit[far] = np.copysign(np.maximum(np.min(others, axis=0), np.abs(own[0][far])), own[0][far])
    for fault in (each for each in faults if each.name == data.name):
        misfit = fault.sheet.level(data.points)
    beside = nearest(shapes, data.dip_places, np.full(len(data.normals), index)).triangle
    planes = unit_vectors(area_vectors(model.points[model.triangles[beside]]))
    turns = np.degrees(np.arccos(np.minimum(np.abs(np.einsum("ij,ij->i", planes, data.normals)), 1)))
    if len(turns):
        turns[~_is_in_the_rock(model, data.dip_places)] = np.nan
    return _Fit(np.where(wanted, misfit, np.nan), found.triangle, found.distance, turns)


def _property(model: Model, index: int, data: Observed, fit: _Fit, size: float) -> Property:
    rows, (points, triangles) = np.flatnonzero(np.isfinite(fit.misfit)), model.part(index)
    near = cKDTree(data.points[rows]).query(points, distance_upper_bound=_SHOWN * size)[1]
    return Property(np.r_[fit.misfit[rows], np.nan][near][triangles][..., None], model.unit)


def _carried(model: Model, index: int, data: Observed) -> dict[str, Property]:
    """The properties of the given surface, from its nearest place."""
    if not data.properties:
        return {}
    corners, given = model.points[model.triangles[model.rows(index)]], index_shapes(data.points, data.triangles)
    row, middle = (nearest(given, places).triangle for places in (corners.reshape(-1, 3), corners.mean(axis=1)))
    weights = barycentric(data.points[data.triangles[row]], corners.reshape(-1, 3))
    return {
        name: Property(
            np.einsum("nc,nck->nk", weights, own.values[row]).reshape(len(corners), 3, -1)
            if own.on_points
            else own.values[middle],
            own.unit,
        )
        for name, own in data.properties.items()
    }


def _listed(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.round(6).tolist()]


def _entry(horizon: Horizon, fit: _Fit) -> dict[str, Any]:
    data, known = horizon.data, fit.misfit[np.isfinite(fit.misfit)]
    return {
        "surface": data.name,
        "kind": data.kind,
        "points": len(data.points),
        "misfit_rms": float(np.sqrt(np.mean(known**2))) if len(known) else None,
        "misfit_max": float(np.abs(known).max()) if len(known) else None,
        "misfit": _listed(fit.misfit),
        "dip_misfit": _listed(fit.turns),
        "set_aside": np.flatnonzero(horizon.near_fault | horizon.on_unconformity).tolist(),
        "clearance": horizon.clearances,
    }


def _contradictions(data: Observed, fit: _Fit, volume: Volume) -> list[str]:
    away, turns, warnings = np.abs(np.nan_to_num(fit.misfit)), np.nan_to_num(fit.turns), []
    if away.any():
        usual = np.quantile(away[np.isfinite(fit.misfit)], 0.75) if len(away) > 100 else 0.0
        is_pick = data.kind in LAYERS and not data.is_node[away.argmax()]  # a grid may have detail under an edge
        least = _OFF_BY_SIZE * (volume.grain if is_pick else volume.size)
        limit = np.clip(_OFF_BY_QUARTILES * usual, least, volume.size)
        if count := int((away > limit).sum()):
            warnings.append(
                f"{data.name!r} misses {counted(count, 'point')} by more than {limit:.3g}, and the one at "
                f"{place_text(data.points[away.argmax()])} by {away.max():.3g}. The data contradict each other there, "
                "or a fault or an unconformity is missing"
            )
    if count := int((turns > _OFF_BY_DEGREES).sum()):
        warnings.append(
            f"{data.name!r} misses {counted(count, 'dip')} by more than {_OFF_BY_DEGREES:g} degrees, and the one at "
            f"{place_text(data.dip_places[turns.argmax()])} by {turns.max():.0f}. The data contradict each other there"
        )
    return warnings


def _cliffs(stack: Stack) -> Iterator[str]:
    """A wild pick can be honoured, by a spike."""
    series, grain = stack.series, stack.series.volume.grain
    for index, horizon in enumerate(series.horizons):
        points, _, sides = series.samples.take(series.samples.horizon == index)
        if horizon.data.is_node.all() or len(points) < 2:
            continue
        places = np.c_[points[:, :2], series.volume.extent * sides]
        away, near = (each[:, 0] for each in cKDTree(places).query(places, [2]))
        rise = np.abs(points[near, 2] - points[:, 2])
        if (excess := rise - np.maximum(_CLIFF * away, _OFF_BY_SIZE * grain)).max() > 0:
            row = excess.argmax()
            yield (
                f"Two points of {horizon.data.name!r} near {place_text(points[row])} are {away[row]:.3g} apart on the "
                f"map and {rise[row]:.3g} in height. They contradict each other, or a fault is missing"
            )


def _crossings(stack: Stack) -> Iterator[str]:
    """Horizons that would have crossed by far, where both have data. That they were merged there is a guess."""
    series, samples = stack.series, stack.series.samples
    inside = series.volume.holds(samples.points)
    points, horizon, sides = samples.take(inside)
    nodes, weights = series.volume.plan.locate(points[:, :2])
    free = sum(weights[:, k, None] * stack.unordered(nodes[:, k], sides) for k in range(3))
    for upper, overlap in enumerate(np.diff(free, axis=1).T):
        rows = np.flatnonzero(np.isin(horizon, (upper, upper + 1)) & (overlap > _OFF_BY_SIZE * series.volume.grain))
        if len(set(horizon[rows])) == 2:
            row, (young, old) = rows[overlap[rows].argmax()], series.names[upper : upper + 2]
            yield (
                f"The data put {young!r} up to {overlap[row]:.3g} under {old!r}, at {place_text(points[row])}, so the "
                f"two were merged there. Check their order, and whether {young!r} is an unconformity"
            )
