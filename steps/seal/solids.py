"""The volume that each body claims, and which body has a volume that several claim."""

from typing import NamedTuple

import numpy as np

from ...meshing.solids import capped, is_well_within
from ...meshing.thickness import spread_probes
from ...model.arrays import Ints
from ...model.column import body_name
from ...model.model import Model

_NESTED = 0.95  # of a body's walls lie within another, or on it: a little may stick out, as two meshes differ


class Solid(NamedTuple):
    surface: int
    triangles: Ints  # closed, on the model's points
    is_open: bool  # whether it took caps to close them, as on a pit
    is_labelled: bool  # whether the model names its regions already


def ordered_solids(model: Model, bodies: list[int], ages: list[int | None], tolerance: float) -> list[Solid]:
    """Each solid wins over those before it: it is younger, or else within them, or given later."""
    dated = iter(sorted((index for index in bodies if ages[index] is not None), key=lambda index: -(ages[index] or 0)))
    solids = [_solid(model, index if ages[index] is None else next(dated)) for index in bodies]
    ordered: list[Solid] = []
    for solid in solids:
        held = (place for place, earlier in enumerate(ordered) if _gives_room(model, solid, earlier, tolerance))
        ordered.insert(next(held, len(ordered)), solid)
    return ordered


def _solid(model: Model, index: int) -> Solid:
    """In a sealed model, a body's walls may be anybody's: its regions then say what it is."""
    rows, labels = model.rows(index), model.labels
    is_labelled = labels is not None and bool((labels.sides[rows] >= 0).any())
    if labels is not None and is_labelled:
        inside = np.array([*(own.layer == body_name(model.surfaces[index]) for own in labels.names), False])[
            labels.sides
        ]
        rows = np.flatnonzero(inside[:, 0] != inside[:, 1]) if inside.any() else rows
    triangles = capped(model.points, model.triangles[rows])
    return Solid(index, triangles, len(triangles) > len(rows), is_labelled)


def _gives_room(model: Model, outer: Solid, inner: Solid, tolerance: float) -> bool:
    """Whether one body lies within another that would wipe it out, and no given ages ask for that."""
    ages = {model.surfaces[own.surface].age for own in (outer, inner)}
    if None not in ages and len(ages) == 2:
        return False

    def holds(one: Solid, other: Solid) -> bool:
        within = is_well_within(model.points, one.triangles, spread_probes(model, other.surface), -tolerance)
        return bool(within.mean() >= _NESTED)

    return holds(outer, inner) and not holds(inner, outer)
