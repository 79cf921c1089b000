"""The audit: signs that a valid model has rock in the wrong place. None is proof, so each is a warning."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..kernels.faces import face_centres, face_vectors
from ..kernels.spatial.nearest import index_shapes, nearest
from ..kernels.spatial.rays import first_hits
from .arrays import Bools, Floats, Ints, lengths, sums, unit_vectors
from .errors import place_text
from .findings import Finding, RemarkKind
from .interfaces import CURVED
from .layering import NO_UNIT, Layering
from .model import Model
from .report import NOTABLE

# A fault spans a region if the rock beyond its free border is this share of its own area there: one that dies out
# leaves more. A wider opening counts if all of the fault's free border is a mere rim, this share of the diagonal wide.
_SLIT, _WIDE_SLIT, _RIM = 0.005, 0.25, 0.025
# A ramp is within 20 degrees of a fault, 25 degrees off its horizon as a whole, and this share of the diagonal away.
_PARALLEL, _ASTRAY, _BESIDE = np.cos(np.radians(20)), np.cos(np.radians(25)), 0.01
# A region with no horizon is queried if it is this share of the model, and this share of its faults faces other units.
_BLOCK, _DOUBTFUL = 0.01, 0.25
_RAMP_SHARE = 0.02  # of a horizon: a fold that a fault happens to touch stays under this


def audit(model: Model) -> list[Finding]:
    """What a geologist would query in a valid, welded model."""
    if not len(model.regions):
        return []
    layering = Layering(model, model.regions.sides, model.regions.volumes)
    return [
        *_against_ages(model, layering),
        *_outvoted(model, layering),
        *_idle_horizons(model, layering),
        *_missing_horizons(model, layering),
        *_bare_blocks(model, layering),
        *_slit_faults(model, layering),
        *_ramps(model, layering),
    ]


def layer_volumes(model: Model) -> dict[str, float]:
    """The volume of each layer: those of the column from the top down, and then the bodies."""
    volumes = model.regions.layer_volumes
    return {name: volumes[name] for name in (*(unit.name for unit in model.column), *volumes) if name in volumes}


def volumes_text(volumes: Mapping[str, float], unit: str) -> str:
    """As in "Sand 4e+08, Shale 3.5e+08 m3"."""
    return ", ".join(f"{name} {volume:.4g}" for name, volume in volumes.items()) + (f" {unit}3" if unit else "")


def _remark(model: Model, kind: RemarkKind, text: str, surfaces: list[int], rows: Ints) -> Finding:
    """`text` has "{0}" and "{1}" for the surfaces' names, and "{place}" for the middle of some triangles."""
    centres = face_centres(model.points, model.triangles[rows])
    x, y, z = centres[lengths(centres - np.average(centres, 0, model.areas[rows])).argmin()].tolist()
    names = tuple(model.names[index] for index in surfaces)
    return Finding(kind, text.format(*names, place=place_text((x, y, z))), names, rows, (x, y, z))


def _rows(layering: Layering, interfaces: Bools) -> Ints:
    return np.flatnonzero(interfaces[layering.interfaces.of])


def _against_ages(model: Model, layering: Layering) -> Iterator[Finding]:
    """Horizons that lie in another order everywhere than their ages say."""
    for upper in layering.order:
        lower = layering.horizons_of(upper)[1]
        if lower is not None and layering.ages[upper] > layering.ages[lower]:
            text = "Layers are out of order: {0!r} lies over {1!r} at {place}, but has the higher, older age rank"
            yield _remark(model, "out_of_order", text, [upper, lower], model.rows(upper))


def _outvoted(model: Model, layering: Layering) -> Iterator[Finding]:
    """Horizons beside a region whose unit cannot lie on that side of them."""
    own, unit = layering.interfaces, np.r_[np.where(layering.body < 0, layering.unit, NO_UNIT), NO_UNIT]
    wrong = np.zeros(len(own.area), bool)
    for fits, region in zip(layering.fits, (layering.below, layering.above), strict=True):
        wrong |= layering.on_horizon & own.parts & (unit[region] != NO_UNIT) & ~fits[own.surface, unit[region]]
    for surface in _notable(model, layering, wrong):
        text = "Layers are out of order beside {0!r} at {place}: the horizons around put the rock on its other side"
        yield _remark(model, "out_of_order", text, [surface], _rows(layering, wrong & (own.surface == surface)))


def _notable(model: Model, layering: Layering, interfaces: Bools) -> list[int]:
    """The surfaces of which some interfaces are a notable part."""
    own = layering.interfaces
    part, whole = np.bincount(own.surface, own.area * interfaces), np.bincount(own.surface, own.area)
    return np.flatnonzero(part > NOTABLE * whole).tolist()


def _idle_horizons(model: Model, layering: Layering) -> Iterator[Finding]:
    own = layering.interfaces
    idle = layering.on_horizon & ~own.parts
    text = "{0!r} has the same region on both sides at {place}"
    if model.of_kind("fault")[model.topology.free_sides // 3].any():
        text += ": the layers join around a fault that it rests on"
    for surface in np.unique(own.surface[idle]):
        yield _remark(model, "parts_nothing", text, [surface], _rows(layering, idle & (own.surface == surface)))


def _missing_horizons(model: Model, layering: Layering) -> Iterator[Finding]:
    """Horizons that belong in a region, though they are nowhere seen to pinch out or to thin away."""
    own, floors, precedes = layering.interfaces, layering.floors > 0, layering.precedes
    lacking = np.zeros_like(floors)
    for region in np.flatnonzero((layering.body < 0) & (layering.unit != NO_UNIT)):
        unit = layering.unit[region]
        top, base = layering.horizons_of(unit)
        if floors[region].any():
            lacking[region] = (
                layering.fits[1][:, unit] & precedes[:, floors[region]].all(axis=1) & ~layering.pinches_out
            )
        elif top is not None and base is not None and not layering.erodes[top]:
            lacking[region, base] = layering.is_too_thick(region, top)
    lacking &= (layering.volumes > NOTABLE * layering.volumes.mean())[:, None]
    for surface in np.flatnonzero(lacking.any(axis=0)):
        if layering.thins_away(surface):
            continue
        region = np.argmax(layering.volumes * lacking[:, surface])
        walls = (own.regions == region).any(axis=1)
        rows = _rows(layering, walls & layering.on_horizon if (walls & layering.on_horizon).any() else walls)
        text = "{0!r} is missing from the block at {place}, so the layers on its two sides are one there"
        yield _remark(model, "missing_horizon", text, [surface], rows)


def _bare_blocks(model: Model, layering: Layering) -> Iterator[Finding]:
    """Regions that no horizon places in the column, and that face several units across their faults."""
    own, unit = layering.interfaces, np.r_[np.where(layering.body < 0, layering.unit, NO_UNIT), NO_UNIT]
    bare = layering.is_bare & (unit[:-1] != NO_UNIT)
    facing = (layering.kinds == "fault")[own.surface] & own.parts & (unit[own.regions] != NO_UNIT).all(axis=1)
    for region in np.flatnonzero(bare & (layering.volumes > _BLOCK * layering.volumes.sum())):
        walls = facing & (own.regions == region).any(axis=1)
        others = walls & (unit[own.regions] != unit[region]).any(axis=1)
        if own.area[others].sum() > _DOUBTFUL * own.area[walls].sum():
            fault = int(own.surface[np.argmax(own.area * others)])
            text = (
                "No horizon parts the block beside {0!r} at {place}, so its layer is a guess. "
                "Add its horizons, or assign it a layer with `rename`"
            )
            yield _remark(model, "missing_horizon", text, [fault], _rows(layering, walls & (own.surface == fault)))


def _slit_faults(model: Model, layering: Layering) -> Iterator[Finding]:
    """Faults that all but part a region."""
    own, free = layering.interfaces, model.topology.free_sides
    free = free[model.regions.front[free // 3] >= 0]
    if not len(free):
        return
    length, reach = _openings(model, free)
    of = own.of[free // 3]
    opening = np.bincount(of, length * reach, len(own.area))
    dies_out = np.isin(own.surface, own.surface[of[reach > _RIM * model.diagonal]])
    slit = (opening > 0) & (opening < np.where(dies_out, _SLIT, _WIDE_SLIT) * own.area)
    for surface in _notable(model, layering, slit):
        sides = slit[of] & (own.surface[of] == surface)
        text = (
            f"{{0!r}} stops {reach[sides].max():.3g} short of parting the rock at {{place}}, so one region lies on "
            "both its sides. If it goes through, seal with a gap wider than that"
        )
        yield _remark(model, "region_across_fault", text, [surface], np.unique(free[sides] // 3))


def _openings(model: Model, free: Ints) -> tuple[Floats, Floats]:
    """The length of some free sides, and how far their fault would have to go on to end on something."""
    row, corner = np.divmod(free, 3)
    tail, head, apex = (model.points[model.triangles[row, (corner + step) % 3]] for step in range(3))
    outward = unit_vectors(np.cross(head - tail, np.cross(head - tail, apex - tail)))
    ends = np.flatnonzero(~model.of_kind("horizon") | (model.regions.sides < 0).any(axis=1))
    shapes = index_shapes(model.points, model.triangles[ends])
    reach = first_hits(shapes, (tail + head) / 2, outward, np.searchsorted(ends, row))[1]
    return lengths(head - tail), np.minimum(reach, model.diagonal)


def _ramps(model: Model, layering: Layering) -> Iterator[Finding]:
    """Horizons that were interpolated through a fault, and follow it from one side's level to the other's."""
    own, faults = layering.interfaces, np.flatnonzero(model.of_kind("fault"))
    if not len(faults) or not layering.order:
        return
    rows = _rows(layering, layering.on_horizon)
    upward = np.where(own.turned[rows] == (layering.above == own.regions[:, 0])[own.of[rows]], -1.0, 1.0)
    normal, surface = face_vectors(model.points, model.triangles[rows]) * upward[:, None], model.surface[rows]
    whole = sums(surface, normal)
    has_attitude, normal = lengths(whole) > CURVED * np.bincount(surface, model.areas[rows]), unit_vectors(normal)
    astray = (np.einsum("ij,ij->i", normal, unit_vectors(whole)[surface]) < _ASTRAY) & has_attitude[surface]
    rows, normal = rows[astray], normal[astray]
    if not len(rows):
        return
    centres = face_centres(model.points, model.triangles[rows])
    found = nearest(index_shapes(model.points, model.triangles[faults]), centres)
    across = unit_vectors(face_vectors(model.points, model.triangles[faults[found.triangle]]))
    along = (np.abs(np.einsum("ij,ij->i", normal, across)) > _PARALLEL) & (found.distance < _BESIDE * model.diagonal)
    rows, fault = rows[along], model.surface[faults[found.triangle[along]]]
    for horizon, other in np.unique(np.c_[model.surface[rows], fault], axis=0):
        ramp = rows[(model.surface[rows] == horizon) & (fault == other)]
        if model.areas[ramp].sum() > _RAMP_SHARE * model.areas[model.rows(horizon)].sum():
            text = "{0!r} runs along the fault {1!r} at {place}, as if interpolated through it, which smears the throw"
            yield _remark(model, "along_fault", text, [horizon, other], ramp)
